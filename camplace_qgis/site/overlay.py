"""Overlays of views, on a grid of a nanometre.

Views that end on the same wall share edges to within rounding. On those, GEOS's floating-point
overlay now and then returns a wrong face without any error. Snap-rounding cannot.
"""

from __future__ import annotations

import shapely
from shapely import Geometry

from ..arrays import Array
from .shapes import POLYGON, explode

GRID = 1e-9
_MULTI = (shapely.MultiPoint, shapely.MultiLineString, shapely.MultiPolygon)


def only(shape: Geometry, dimension: int = POLYGON) -> Geometry:
    """Keep the parts of one dimension, as a multi-part shape."""
    return _MULTI[dimension](list(explode(shape).of(dimension).shape))


def united(shapes: Array | list[Geometry]) -> Geometry:
    """Return the union of some polygons."""
    return only(shapely.union_all(shapes, grid_size=GRID))


def common(shape: Geometry, region: Geometry, dimension: int = POLYGON) -> Geometry:
    """Return the part of a shape that lies in a polygon."""
    return only(shapely.intersection(shape, region, grid_size=GRID), dimension)


def without(shape: Geometry, region: Geometry, dimension: int = POLYGON) -> Geometry:
    """Return the part of a shape that lies outside a polygon."""
    return only(shapely.difference(shape, region, grid_size=GRID), dimension)
