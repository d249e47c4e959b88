"""Doors and windows: rectangles that are cut out of the walls they stand in."""

from __future__ import annotations

import numpy as np
import shapely

from ..arrays import Array, norm
from ..layers import Layer
from ..progress import Progress
from ..tables import values
from ..tables.fields import Fields, filled
from .blockers import Blockers
from .plane import Plane
from .shapes import LINE, POINT, POLYGON, merged, read_parts
from .walls import Walls

#: How far, in metres, a point or a line cuts to each side: through both faces of most walls.
DEPTH = 0.4
#: How far a point may lie from its wall.
_SNAP = 0.5
_MARGIN = 1e-3


def _along_walls(points: Array, widths: Array, walls: Walls) -> Array:
    """Turn points into lines along the nearest wall; None where there is no wall near."""
    lines = np.full(len(points), None, dtype=object)
    point, wall = walls.tree.query_nearest(points, max_distance=_SNAP, all_matches=False)
    feet = shapely.get_coordinates(shapely.shortest_line(walls.lines[wall], points[point]))[::2]
    along = walls.b[wall] - walls.a[wall]
    half = along * (widths[point] / 2 / norm(along))[:, None]
    lines[point] = shapely.linestrings(np.stack([feet - half, feet + half], axis=1))
    return lines


def _crosswise(lines: Array, walls: Walls) -> Array:
    """Tell which straight lines cross a wall rather than run along one, as a path does."""
    line, wall = walls.tree.query(lines, "intersects")
    ends = [shapely.get_coordinates(shapely.get_point(lines[line], end)) for end in (0, -1)]
    start, stop = (
        (walls.b - walls.a)[wall, 0] * (end - walls.a[wall])[:, 1]
        - (walls.b - walls.a)[wall, 1] * (end - walls.a[wall])[:, 0]
        for end in ends
    )
    apart = np.abs(start - stop) / norm((walls.b - walls.a)[wall])
    steep = (start * stop < 0) & (apart > 0.7 * shapely.length(lines[line]))
    middle = shapely.line_interpolate_point(lines[line], 0.5, normalized=True)
    steep &= shapely.distance(middle, walls.lines[wall]) < shapely.length(lines[line]) / 3
    return np.bincount(line[steep], minlength=len(lines)) > 0


def cut_openings(
    blockers: Blockers, layer: Layer, width: float, plane: Plane, progress: Progress
) -> Blockers:
    """Cut a layer of openings out of the blockers.

    A polygon cuts what it covers and a line cuts the wall along it. A point, or a line drawn
    across a wall, cuts `width` or its own `width` field.
    """
    parts = read_parts(layer, plane, progress)
    fields = Fields(layer)
    widths = filled(fields.numbers(["width"], values.LENGTH, above=True), width)[parts.row]
    fields.log(progress)
    built = blockers[~blockers.post]
    walls = Walls.of(built.shape, built.height)

    shapes = parts.shape
    across = np.flatnonzero(shapely.get_dimensions(shapes) == LINE)
    across = across[_crosswise(shapes[across], walls)]
    shapes[across] = shapely.line_interpolate_point(shapes[across], 0.5, normalized=True)
    point = shapely.get_dimensions(shapes) == POINT
    shapes[point] = _along_walls(shapes[point], widths[point], walls)
    margins = np.where(shapely.get_dimensions(shapes) == POLYGON, _MARGIN, DEPTH)
    cutters = shapely.buffer(shapes, margins, cap_style="flat", join_style="mitre")

    used = np.unique(walls.tree.query(cutters, "intersects")[0])
    progress.log(f"{layer.label}: {len(used)} openings cut out of walls.")
    if len(used) < len(cutters):
        row = np.delete(parts.row, used)[0]
        progress.warn(
            f"{len(cutters) - len(used)} openings touch no wall and cut nothing (the first is "
            f"{fields.where(row)}). Move them onto their walls."
        )
    rest = shapely.difference(built.shape, merged(cutters[used]))
    return Blockers.join([built.reshaped(rest), blockers[blockers.post]])
