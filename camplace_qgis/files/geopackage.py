"""Styles inside a GeoPackage, in the table where QGIS looks for them."""

from __future__ import annotations

import contextlib
import sqlite3
from pathlib import Path

from ..jobs.spec import Output
from ..styles.qml import qml

_TABLE = """
CREATE TABLE IF NOT EXISTS layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL,
    f_table_catalog TEXT(256), f_table_schema TEXT(256), f_table_name TEXT(256),
    f_geometry_column TEXT(256), styleName TEXT(30), styleQML TEXT, styleSLD TEXT,
    useAsDefault BOOLEAN, description TEXT, owner TEXT(30), ui TEXT(30),
    update_time DATETIME DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ', 'now'))
)"""
_LISTED = """
INSERT OR IGNORE INTO gpkg_contents (table_name, data_type, identifier, srs_id)
VALUES ('layer_styles', 'attributes', 'layer_styles', 0)"""
_FORGET = "DELETE FROM layer_styles WHERE f_table_name = ? AND styleName = 'CamPlace'"
_STYLE = """
INSERT INTO layer_styles (
    f_table_catalog, f_table_schema, f_table_name, f_geometry_column, styleName, styleQML,
    useAsDefault
)
SELECT '', '', table_name, column_name, 'CamPlace', ?, NOT EXISTS (
    SELECT 1 FROM layer_styles WHERE f_table_name = table_name AND useAsDefault
)
FROM gpkg_geometry_columns WHERE table_name = ?"""


def store_style(path: Path, layer: str | None, output: Output) -> None:
    """Save a layer's style. It becomes the default, unless the user has saved one of their own."""
    style = qml(output)
    if layer is None or style is None:
        return
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        database.execute(_TABLE)
        database.execute(_LISTED)
        database.execute(_FORGET, (layer,))
        database.execute(_STYLE, (style, layer))
