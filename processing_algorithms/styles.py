"""Names and styles for the layers that a run loads into the project."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingLayerPostProcessorInterface
from qgis.PyQt.QtXml import QDomDocument

from camplace_qgis.jobs.spec import Output
from camplace_qgis.styles.looks import look_of
from camplace_qgis.styles.qml import qml

from .compat import tr
from .timeline import set_up_controller

#: QGIS does not keep a Python post-processor alive, so each waits here until it has run.
_WAITING: set[_Styler] = set()


class _Styler(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, output: Output) -> None:
        super().__init__()
        self._output = output

    def postProcessLayer(self, layer: Any, _context: Any, _feedback: Any) -> None:
        style, look = qml(self._output), look_of(self._output)
        # A layer in a GeoPackage has loaded its style already, which may be the user's own.
        if style and ".gpkg" not in layer.source().lower():
            document = QDomDocument()
            document.setContent(style)
            layer.importNamedStyle(document)
            layer.triggerRepaint()
        if look and look.temporal:
            set_up_controller(layer)
        _WAITING.discard(self)


def style_on_load(context: QgsProcessingContext, name: str, output: Output) -> None:
    """Have an output named and styled, if it is to be opened after the run."""
    if not context.willLoadLayerOnCompletion(name):
        return
    details, styler, look = (
        context.layerToLoadOnCompletionDetails(name),
        _Styler(output),
        look_of(output),
    )
    details.name, details.forceName = details.name or tr(output.label), True
    if hasattr(details, "layerSortKey"):
        details.layerSortKey = max(look.height, 0) + (look.height < 0) if look else 1
    _WAITING.add(styler)
    details.setPostProcessor(styler)
