"""A room's outline as linked corners, and the exact test of which way three points turn."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
import shapely
from shapely import Geometry

from ...arrays import Array, azimuth_of, dot
from ...site.shapes import oriented_segments

#: Relative error of a cross product of differences in doubles, with a margin.
ROUNDING = 1e-15

Point = Sequence[float]


def turn(a: Point, b: Point, c: Point) -> int:
    """Return 1 if `c` is left of the line from `a` to `b`, -1 if right, and 0 if exactly on it."""
    left, right = (b[0] - a[0]) * (c[1] - a[1]), (b[1] - a[1]) * (c[0] - a[0])
    if abs(left - right) >= ROUNDING * (abs(left) + abs(right)):
        return int(left > right) - int(left < right)
    ax, ay, bx, by, cx, cy = map(Fraction, (*a, *b, *c))
    exact = (bx - ax) * (cy - ay) - (by - ay) * (cx - ax)
    return (exact > 0) - (exact < 0)


@dataclass(frozen=True)
class Outline:
    """Corners, each joined by a wall to the `following` one, with the room to the wall's left.

    Where rings touch, each wedge of the room that meets there is a corner of its own.
    """

    xy: Array
    following: Array

    @classmethod
    def of(cls, room: Geometry) -> Outline:
        """Return the outline of a valid polygon or multipolygon."""
        a, b = _split_at_touches(*oriented_segments(room)[:2])
        leaving: dict[tuple[float, ...], list[int]] = {}
        for wall, start in enumerate(a.tolist()):
            leaving.setdefault(tuple(start), []).append(wall)
        out, back = azimuth_of(b - a), azimuth_of(a - b)
        following = np.empty(len(a), dtype=int)
        for wall, end in enumerate(b.tolist()):
            choices = leaving[tuple(end)]
            following[wall] = choices[int(np.argmin((out[choices] - back[wall]) % 360))]
        return cls(a, following)

    def __len__(self) -> int:
        return len(self.xy)

    @cached_property
    def previous(self) -> Array:
        """The corner before each one."""
        return np.argsort(self.following)

    @cached_property
    def start(self) -> Array:
        """The azimuth at which each corner's wedge starts, going clockwise."""
        return azimuth_of(self.xy[self.previous] - self.xy)

    @cached_property
    def angle(self) -> Array:
        """The degrees of each corner's wedge."""
        return np.asarray((azimuth_of(self.xy[self.following] - self.xy) - self.start) % 360)

    @cached_property
    def shared(self) -> Array:
        """Which corners lie at the same point as another."""
        _, point, count = np.unique(self.xy, axis=0, return_inverse=True, return_counts=True)
        return np.asarray(count[point.ravel()] > 1)

    def rings(self) -> list[Array]:
        """Return the corners of each closed walk along the walls, in order."""
        following, done, found = self.following.tolist(), [False] * len(self), []
        for corner in range(len(self)):
            ring = []
            while not done[corner]:
                done[corner] = True
                ring.append(corner)
                corner = following[corner]
            if ring:
                found.append(np.array(ring))
        return found


def _split_at_touches(a: Array, b: Array) -> tuple[Array, Array]:
    """Cut each wall wherever a vertex of another ring lies on it."""
    walls = shapely.STRtree(shapely.linestrings(np.stack([a, b], axis=1)))
    points = np.unique(a, axis=0)
    point, wall = walls.query(shapely.points(points), "intersects")
    order = np.lexsort([dot(points[point] - a[wall], (b - a)[wall]), wall])
    xy, wall = points[point[order]], wall[order]
    piece = np.flatnonzero(wall[:-1] == wall[1:])
    return xy[piece], xy[piece + 1]
