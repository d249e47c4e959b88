"""Where Processing wants each output: in memory, in a database or, all or nothing, in files."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from osgeo import ogr
from qgis.core import (
    QgsDataSourceUri,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
)

from camplace_qgis.errors import CamPlaceError
from camplace_qgis.files.geopackage import finish_layer
from camplace_qgis.files.sources import Source, check_destinations
from camplace_qgis.files.staging import Stage
from camplace_qgis.jobs.spec import Job, Kind, Output
from camplace_qgis.progress import Progress

from . import compat
from .sinks import fill, schema_of, write_raster, write_table
from .styles import style_on_load
from .values import is_unset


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

    def write(self, output: Output, value: Any, stage: Stage, progress: Progress) -> str:
        """Write one output, and return the string by which Processing knows it."""
        source = self.files.get(output.id)
        if source is None:
            schema = schema_of(value, output)
            sink, name = self.algorithm.parameterAsSink(
                self.parameters, output.id, self.context, *schema
            )
            fill(sink, value, output, schema[0], progress)
            style_on_load(self.context, name, output, value)
            return str(name)
        path = stage.path(source.path)
        if output.kind is Kind.HTML:
            path.write_text(value, encoding="utf-8")
        elif output.kind is Kind.RASTER:
            write_raster(value, path)
        else:
            write_table(value, output, path, source.layer or path.stem, self.context, progress)
            finish_layer(path, source.layer, output, value)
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
