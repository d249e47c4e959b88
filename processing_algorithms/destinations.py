"""Writes a result where Processing wants it: to memory, a database or, all or nothing, to files."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
import shapely
from osgeo import gdal, gdal_array, ogr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsDataSourceUri,
    QgsFeature,
    QgsFields,
    QgsGeometry,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsVectorFileWriter,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from camplace_qgis.errors import CamPlaceError
from camplace_qgis.files.geopackage import store_style
from camplace_qgis.files.sources import Source, check_destinations
from camplace_qgis.files.staging import Stage
from camplace_qgis.jobs.spec import POLYGONS, Job, Kind, Output
from camplace_qgis.layers import Raster
from camplace_qgis.progress import Progress
from camplace_qgis.tables.delimited import without_formulas

from . import compat
from .styles import style_on_load
from .values import is_unset

_SPREADSHEETS = (".csv", ".xlsx", ".ods")


def _attribute(cell: Any) -> Any:
    """Return a cell in a type that a sink takes; it drops NumPy's and Python's dates silently."""
    if pd.isna(cell):
        return None
    if isinstance(cell, pd.Timestamp):
        time = QTime(cell.hour, cell.minute, cell.second, cell.microsecond // 1000)
        return QDateTime(QDate(cell.year, cell.month, cell.day), time, Qt.TimeSpec.UTC)
    return cell.item() if hasattr(cell, "item") else cell


def _schema(
    table: pd.DataFrame, output: Output
) -> tuple[QgsFields, Any, QgsCoordinateReferenceSystem]:
    fields, crs = QgsFields(), QgsCoordinateReferenceSystem()
    for name, dtype in table.dtypes.drop("geometry", errors="ignore").items():
        fields.append(compat.make_field(name, dtype.kind))
    if output.shape and table.crs is not None:
        code = table.crs.to_authority(min_confidence=100)
        crs = QgsCoordinateReferenceSystem(":".join(code) if code else f"WKT:{table.crs.to_wkt()}")
    return fields, compat.WKB_TYPES[output.shape], crs


def _fill(
    sink: Any, table: pd.DataFrame, output: Output, fields: QgsFields, progress: Progress
) -> None:
    shapes = shapely.to_wkb(table.geometry.to_numpy()) if output.shape else [None] * len(table)
    for row, wkb in zip(zip(*(table[name] for name in fields.names())), shapes):
        progress.check()
        feature = QgsFeature(fields)
        feature.setAttributes([_attribute(cell) for cell in row])
        if wkb is not None:
            geometry = QgsGeometry()
            geometry.fromWkb(wkb)
            if output.shape == POLYGONS:
                geometry.convertToMultiType()
            feature.setGeometry(geometry)
        if not sink.addFeature(feature):
            raise CamPlaceError(f"{output.id} could not be written: {sink.lastError()}")


def _restore_milliseconds(table: pd.DataFrame, path: Path, name: str) -> None:
    """Write a layer's times again through OGR, since QGIS 3.22 cuts them to whole seconds."""
    times = table.select_dtypes("datetime")
    if times.empty:
        return
    file = ogr.Open(str(path), 1)
    layer = file.GetLayerByName(name)
    layer.StartTransaction()
    for number, row in enumerate(times.itertuples(index=False), 1):
        feature = layer.GetFeature(number)
        for field, moment in zip(times.columns, row):
            feature.SetField(field, moment.isoformat(timespec="milliseconds") + "Z")
        layer.SetFeature(feature)
    layer.CommitTransaction()


def _write_raster(raster: Raster, path: Path) -> None:
    count, rows, columns = raster.bands.shape
    kind = gdal_array.NumericTypeCodeToGDALTypeCode(raster.bands.dtype.type)
    options = ["COMPRESS=DEFLATE", "INTERLEAVE=BAND", "PHOTOMETRIC=MINISBLACK"]
    file = gdal.GetDriverByName("GTiff").Create(str(path), columns, rows, count, kind, options)
    if file is None:
        raise CamPlaceError(f"{path.name} could not be written: {gdal.GetLastErrorMsg()}")
    file.SetGeoTransform(raster.transform)
    if raster.crs is not None:
        file.SetProjection(raster.crs.to_wkt())
    for index, (values, name) in enumerate(zip(raster.bands, raster.names)):
        band = file.GetRasterBand(index + 1)
        band.SetNoDataValue(raster.nodata)
        band.SetDescription(name)
        band.WriteRaster(0, 0, columns, rows, values.tobytes())
    file.FlushCache()


def _layers_in(path: Path) -> list[str]:
    file = ogr.Open(str(path)) if path.is_file() and path.stat().st_size else None
    names = [layer.GetName() for layer in file] if file else []
    return [name for name in names if name != "layer_styles"]


@dataclass
class Destinations:
    """Where the outputs of one run go."""

    algorithm: QgsProcessingAlgorithm
    job: Job
    parameters: dict[str, Any]
    context: QgsProcessingContext

    def __post_init__(self) -> None:
        self.wanted = [
            o for o in self.job.outputs if o.is_file and not is_unset(self.parameters.get(o.id))
        ]
        found = {output.id: self._file(output) for output in self.wanted}
        self.files = {name: source for name, source in found.items() if source}
        for name, source in list(self.files.items()):
            if source.is_geopackage and not source.layer:
                # As in QGIS, a layer is named after its file; where the file holds others, after
                # its output.
                shared = sum(other.path == source.path for other in self.files.values()) > 1
                alone = not shared and set(_layers_in(source.path)) <= {source.path.stem}
                self.files[name] = Source(source.path, source.path.stem if alone else name.lower())

    def _file(self, output: Output) -> Source | None:
        """Return the file that an output goes to, or None if it goes to memory or a database."""
        value = self.parameters[output.id]
        arguments = (self.parameters, output.id, self.context)
        if output.kind in (Kind.RASTER, Kind.HTML):
            path = Path(self.algorithm.parameterAsFileOutput(*arguments))
            if output.kind is Kind.RASTER and path.suffix.lower() not in (".tif", ".tiff"):
                raise CamPlaceError(
                    f"{output.id} is written as a GeoTIFF. Name a file that ends in .tif."
                )
            if output.kind is Kind.HTML and path.suffix.lower() not in (".html", ".htm", ""):
                raise CamPlaceError(f"{output.id} is an HTML page. Name a file that ends in .html.")
            return Source(path)
        if isinstance(value, QgsProcessingOutputLayerDefinition):
            if value.useRemapping():
                return None
            value = value.sink
        text = (
            value
            if isinstance(value, str)
            else value.valueAsString(self.context.expressionContext())[0]
        )
        if text.startswith("ogr:"):
            uri = QgsDataSourceUri(text[4:])
            return Source(Path(uri.database()), uri.table()) if uri.database() else None
        if text == "TEMPORARY_OUTPUT" or re.match(r"\w{3,}:", text):
            return None
        source = Source.parse(text)
        return (
            source
            if source.path.suffix
            else Source(source.path.with_name(f"{source.path.name}.gpkg"))
        )

    def check(self, inputs: list[tuple[str, Source]]) -> None:
        """Refuse outputs that would replace an input or each other."""
        check_destinations(self.files, inputs)

    def _to_file(self, table: pd.DataFrame, output: Output, path: Path, progress: Progress) -> None:
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName = QgsVectorFileWriter.driverForExtension(path.suffix)
        options.fileEncoding, options.layerName = "UTF-8", self.files[output.id].layer or path.stem
        if not options.driverName:
            raise CamPlaceError(f"{output.id}: no format ends in {path.suffix}. Use .gpkg.")
        if path.exists():
            options.actionOnExistingFile = (
                QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
            )
        if options.driverName == "CSV":
            options.layerOptions = ["GEOMETRY=AS_WKT"] * bool(output.shape) + ["WRITE_BOM=YES"]
        table = without_formulas(table) if path.suffix.lower() in _SPREADSHEETS else table
        schema = _schema(table, output)
        writer = QgsVectorFileWriter.create(
            str(path), *schema, self.context.transformContext(), options
        )
        try:
            if writer.errorMessage():
                raise CamPlaceError(f"{output.id} could not be written: {writer.errorMessage()}")
            _fill(writer, table, output, schema[0], progress)
        finally:
            del writer  # which closes the file
        if options.driverName == "GPKG":
            _restore_milliseconds(table, path, options.layerName)

    def write(self, output: Output, value: Any, stage: Stage, progress: Progress) -> str:
        """Write one output, and return the string by which Processing knows it."""
        source = self.files.get(output.id)
        if source is None:
            schema = _schema(value, output)
            sink, name = self.algorithm.parameterAsSink(
                self.parameters, output.id, self.context, *schema
            )
            _fill(sink, value, output, schema[0], progress)
            style_on_load(self.context, name, output, value)
            return str(name)
        path = stage.path(source.path)
        if output.kind is Kind.HTML:
            path.write_text(value, encoding="utf-8")
        elif output.kind is Kind.RASTER:
            _write_raster(value, path)
        else:
            self._to_file(value, output, path, progress)
            store_style(path, source.layer, output)
        name = str(source.path)
        if source.layer and (source.layer != source.path.stem or len(_layers_in(path)) > 1):
            name += f"|layername={source.layer}"
        if output.kind is not Kind.HTML:
            self._load_later(output, name)
            style_on_load(self.context, name, output, value)
        return name

    def _load_later(self, output: Output, name: str) -> None:
        """Have a file opened in the project after the run, if the user asked for that."""
        value = self.parameters[output.id]
        if isinstance(value, QgsProcessingOutputLayerDefinition) and value.destinationProject:
            label = value.destinationName or compat.tr(output.label)
            details = QgsProcessingContext.LayerDetails(label, value.destinationProject, output.id)
            self.context.addLayerToLoadOnCompletion(name, details)
