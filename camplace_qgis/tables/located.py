"""A CSV file whose rows have positions, as a layer."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely.errors import ShapelyError

from ..errors import CamPlaceError
from ..layers import Layer
from . import values
from .fields import Fields

_AXES = [
    (["longitude", "lon", "lng", "long"], ["latitude", "lat"], "EPSG:4326"),
    (["x", "easting"], ["y", "northing"], None),
]


def located(table: pd.DataFrame, label: str) -> gpd.GeoDataFrame:
    """Give a table the geometry in its WKT column, or in its longitude and latitude, or x and y."""
    fields = Fields(Layer(label, table))

    def from_text(cell: str, _: float) -> shapely.Geometry:
        try:
            return shapely.from_wkt(cell)
        except ShapelyError:
            raise ValueError("write it as WKT, such as POINT (10 20)") from None

    if fields.has(["wkt"]):
        return gpd.GeoDataFrame(table, geometry=fields.read(["wkt"], from_text))
    for east, north, crs in _AXES:
        if fields.has(east) and fields.has(north):
            x, y = (fields.numbers(names, values.NUMBER, -np.inf) for names in (east, north))
            points = shapely.points(np.nan_to_num(np.c_[x, y]))
            points[np.isnan(x + y)] = None
            return gpd.GeoDataFrame(table, geometry=points, crs=crs)
    raise CamPlaceError(f"{label} has no positions. Give it columns x and y, lon and lat, or wkt.")
