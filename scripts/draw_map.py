"""Draws a plan with QGIS, in its GeoPackage's own styles: draw_map.py GPKG PNG TITLE."""

from __future__ import annotations

import os
import sys
import tempfile
from typing import Any

from qgis import core
from qgis.PyQt.QtGui import QFont

PAGE = (260, 165)


def place(layout: Any, item: Any, *frame: float) -> Any:
    """Put an item on the page at x and y, with a width and height if given, in millimetres."""
    layout.addLayoutItem(item)
    item.attemptMove(core.QgsLayoutPoint(*frame[:2]))
    if frame[2:]:
        item.attemptResize(core.QgsLayoutSize(*frame[2:]))
    return item


def draw(package: str, picture: str, title: str) -> None:
    """Lay out the map with its legend, scale bar and north arrow, and export it."""
    project = core.QgsProject.instance()
    names = ("cameras", "blind", "views", "site")
    layers = [core.QgsVectorLayer(f"{package}|layername={n}", n.capitalize()) for n in names]
    project.addMapLayers(layers)
    project.setCrs(layers[0].crs())
    layout = core.QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.pageCollection().page(0).setPageSize(core.QgsLayoutSize(*PAGE))

    view = core.QgsLayoutItemMap(layout)
    view.setRect(0, 0, 200, 150)
    view.setLayers(layers)
    view.zoomToExtent(layers[-1].extent().buffered(2))
    place(layout, view, 2, 12, 200, 150)
    legend = place(layout, core.QgsLayoutItemLegend(layout), 203, 14)
    legend.setLinkedMap(view)
    legend.setLegendFilterByMapEnabled(True)
    for node in project.layerTreeRoot().children():
        node.setCustomProperty("legend/title-style", "hidden")
    bar = place(layout, core.QgsLayoutItemScaleBar(layout), 203, 148)
    bar.setLinkedMap(view)
    bar.applyDefaultSize()
    bar.setNumberOfSegmentsLeft(0)
    bar.setNumberOfSegments(2)
    bar.setUnitsPerSegment(20)
    bar.attemptMove(core.QgsLayoutPoint(203, 148))
    arrow = place(layout, core.QgsLayoutItemPicture(layout), 206, 128, 12, 14)
    arrow.setPicturePath(":/images/north_arrows/layout_default_north_arrow.svg")
    heading = place(layout, core.QgsLayoutItemLabel(layout), 5, 4, 252, 10)
    heading.setText(title)
    heading.setFont(QFont("DejaVu Sans", 10))

    if not core.QgsLayoutExporter(layout).renderPageToImage(0, dpi=130).save(picture):
        sys.exit(f"QGIS could not write {picture}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as profile:
        os.environ.update(
            QT_QPA_PLATFORM="offscreen", QGIS_CUSTOM_CONFIG_PATH=profile, XDG_RUNTIME_DIR=profile
        )
        application = core.QgsApplication([], True)
        application.initQgis()
        draw(*sys.argv[1:])
        application.exitQgis()
