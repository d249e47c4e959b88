"""Geometry as it comes, taken apart into valid points, lines and polygons."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry

from ..arrays import Array, Rows
from ..errors import CamPlaceError
from ..layers import Layer
from ..progress import Progress
from .plane import Plane

POINT, LINE, POLYGON = 0, 1, 2
_NAMES = ("points", "lines", "polygons")
_FIRST_MULTI_TYPE = 4


@dataclass(frozen=True)
class Parts(Rows):
    """Single, valid shapes in the plane, each with the row of the layer that it came from."""

    shape: Array
    row: Array

    def of(self, dimension: int) -> Parts:
        """Keep the points, the lines or the polygons."""
        return self[shapely.get_dimensions(self.shape) == dimension]


def explode(shapes: Array | Geometry) -> Parts:
    """Take multi-parts and nested collections apart, and drop what is empty."""
    parts, rows = shapely.get_parts(shapes, return_index=True)
    while (shapely.get_type_id(parts) >= _FIRST_MULTI_TYPE).any():
        parts, inner = shapely.get_parts(parts, return_index=True)
        rows = rows[inner]
    return Parts(parts, rows)[~shapely.is_empty(parts)]


def polygons(shapes: Array | Geometry) -> Array:
    """Return the single polygons in any geometry."""
    return explode(shapes).of(POLYGON).shape


def areal(shape: Geometry) -> Geometry:
    """Return an overlay's result as a valid multipolygon, without its stray points and lines.

    Where two views share a wall to within rounding, GEOS can give a hole to the wrong shell,
    on which the next overlay would fail.
    """
    found = shapely.MultiPolygon(list(polygons(shape)))
    return (
        found if found.is_valid else shapely.MultiPolygon(list(polygons(shapely.make_valid(found))))
    )


def merged(shapes: Array | list[Geometry]) -> Geometry:
    """Return the union of some polygons as a multipolygon, which may be empty."""
    return areal(shapely.union_all(shapes))


def oriented_segments(shapes: Array | Geometry) -> tuple[Array, Array, Array]:
    """Return the start, end and shape index of every edge, with a polygon's inside to its left."""
    parts = explode(shapes)
    lines, solids = parts.of(LINE), parts.of(POLYGON)
    rings, ring_owner = shapely.get_rings(solids.shape, return_index=True)
    is_shell = np.diff(ring_owner, prepend=-1) != 0
    rings = np.where(shapely.is_ccw(rings) == is_shell, rings, shapely.reverse(rings))
    xy, line = shapely.get_coordinates(np.concatenate([rings, lines.shape]), return_index=True)
    edge = np.flatnonzero((line[:-1] == line[1:]) & (xy[:-1] != xy[1:]).any(axis=1))
    return xy[edge], xy[edge + 1], np.concatenate([solids.row[ring_owner], lines.row])[line[edge]]


def _repair(polygon: Geometry) -> Geometry:
    """Keep all that a shell winds round, less its holes; `make_valid` alone can punch new ones."""
    filled = [
        merged(polygons(shapely.polygonize(shapely.get_parts(shapely.union_all(ring)))))
        for ring in shapely.get_rings(polygon)
    ]
    return filled[0].difference(merged(filled[1:]))


def read_parts(
    layer: Layer,
    plane: Plane,
    progress: Progress,
    dimensions: tuple[int, ...] = (POINT, LINE, POLYGON),
) -> Parts:
    """Return a layer's shapes of the wanted dimensions, and log what was repaired or skipped."""
    parts = explode(plane.project(layer, progress))
    dimension = shapely.get_dimensions(parts.shape)
    invalid = ~shapely.is_valid(parts.shape)
    for index in np.flatnonzero(invalid):
        parts.shape[index] = _repair(parts.shape[index]) if dimension[index] == POLYGON else None
    wanted = np.isin(dimension, dimensions)
    pieces = explode(parts.shape[wanted])
    kept = Parts(pieces.shape, parts.row[wanted][pieces.row])
    kinds = " or ".join(_NAMES[each] for each in dimensions)
    if not wanted.all():
        others = " and ".join(_NAMES[each] for each in np.unique(dimension[~wanted]))
        if not wanted.any():
            raise CamPlaceError(f"{layer.label} holds {others}, but {kinds} are needed here.")
        progress.warn(f"{layer.label}: {(~wanted).sum()} {others} were left out; it takes {kinds}.")
    repaired = len(np.intersect1d(parts.row[invalid], kept.row))
    skipped = len(layer.frame) - len(np.union1d(kept.row, parts.row[~wanted]))
    # A stray scrap among footprints is common; a point without a position is a lost camera or pole.
    say = progress.warn if skipped and dimensions == (POINT,) else progress.log
    say(
        f"{layer.label}: {len(layer.frame)} features, {repaired} repaired, "
        f"{skipped} skipped for having no usable geometry."
    )
    if not len(kept):
        progress.warn(f"{layer.label} has no {kinds}. Check its filter and its selection.")
    return kept
