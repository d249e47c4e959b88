"""Frames and rasters from the engine, written with QGIS and GDAL."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import pandas as pd
import shapely
from osgeo import gdal, gdal_array
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFields,
    QgsGeometry,
    QgsProcessingContext,
    QgsVectorFileWriter,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from camplace_qgis.errors import CamPlaceError
from camplace_qgis.jobs.spec import POLYGONS, Output
from camplace_qgis.layers import Raster
from camplace_qgis.progress import Progress
from camplace_qgis.tables.delimited import without_formulas

from . import compat

_SPREADSHEETS = (".csv", ".xlsx", ".ods")


def _attribute(cell: Any) -> Any:
    """Return a cell in a type that a sink takes; it drops NumPy's and Python's dates silently."""
    if pd.isna(cell):
        return None
    if isinstance(cell, pd.Timestamp):
        time = QTime(cell.hour, cell.minute, cell.second, cell.microsecond // 1000)
        return QDateTime(QDate(cell.year, cell.month, cell.day), time, Qt.TimeSpec.UTC)
    return cell.item() if hasattr(cell, "item") else cell


def schema_of(
    table: pd.DataFrame, output: Output
) -> tuple[QgsFields, Any, QgsCoordinateReferenceSystem]:
    """Return the fields, the geometry type and the CRS that a sink takes."""
    fields, crs = QgsFields(), QgsCoordinateReferenceSystem()
    for name, dtype in table.dtypes.drop("geometry", errors="ignore").items():
        fields.append(compat.make_field(name, dtype.kind))
    if output.shape and table.crs is not None:
        code = table.crs.to_authority(min_confidence=100)
        crs = QgsCoordinateReferenceSystem(":".join(code) if code else f"WKT:{table.crs.to_wkt()}")
    return fields, compat.WKB_TYPES[output.shape], crs


def fill(
    sink: Any, table: pd.DataFrame, output: Output, fields: QgsFields, progress: Progress
) -> None:
    """Add every row to a sink."""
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


def write_raster(raster: Raster, path: Path) -> None:
    """Write a GeoTIFF."""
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


def write_table(
    table: pd.DataFrame,
    output: Output,
    path: Path,
    name: str,
    context: QgsProcessingContext,
    progress: Progress,
) -> None:
    """Write a layer or a table to a file. A GeoPackage keeps its other layers."""
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = QgsVectorFileWriter.driverForExtension(path.suffix)
    options.fileEncoding, options.layerName = "UTF-8", name
    if not options.driverName:
        raise CamPlaceError(f"{output.id}: no format ends in {path.suffix}. Use .gpkg.")
    if path.exists():
        options.actionOnExistingFile = (
            QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
        )
    if options.driverName == "CSV":
        options.layerOptions = ["GEOMETRY=AS_WKT"] * bool(output.shape) + ["WRITE_BOM=YES"]
    table = without_formulas(table) if path.suffix.lower() in _SPREADSHEETS else table
    schema = schema_of(table, output)
    writer = QgsVectorFileWriter.create(str(path), *schema, context.transformContext(), options)
    try:
        if writer.errorMessage():
            raise CamPlaceError(f"{output.id} could not be written: {writer.errorMessage()}")
        fill(writer, table, output, schema[0], progress)
    finally:
        del writer  # which closes the file
