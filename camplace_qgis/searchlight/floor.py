"""The floor to sweep: the art gallery's polygons, with every hairline gap between walls shut."""

from __future__ import annotations

import numpy as np
import shapely
from shapely import Geometry

from ..arrays import Array
from ..placement.gallery.floor import THICKNESS, enclosed
from ..placement.gallery.room import Room
from ..progress import Progress
from ..site.model import Site
from ..site.shapes import merged, polygons
from .margins import wider_than

#: Walls that come within these metres of each other touch.
_NECK = 1e-4
#: A corner that juts out fewer metres than this is rounding, or was left by a repair.
_SLIGHT = 1e-5


def _plugged(part: Geometry, progress: Progress) -> Geometry:
    """Return a polygon with a small plug wherever a corner touches a wall that is not its own."""
    room = Room(part, progress)
    at = room.outline
    corner, wall = room.walls.tree.query(shapely.points(at.xy), "dwithin", _NECK)
    beside = np.stack([at.previous[at.previous], at.previous, np.arange(len(at)), at.following])
    necks = at.xy[corner[(beside[:, corner] != wall).all(axis=0)]]
    if not len(necks):
        return part
    near = shapely.box(*(necks - THICKNESS / 2).T, *(necks + THICKNESS / 2).T)
    # The hull of the walls there only blunts the corners of the floor, so it casts no shadow.
    plugs = shapely.convex_hull(shapely.intersection(part.boundary, near))
    plugs = shapely.buffer(plugs, _SLIGHT / 10, join_style="mitre")
    return part.difference(merged(plugs)).simplify(_SLIGHT)


def floor_of(site: Site, progress: Progress) -> Array:
    """Return the parts of the floor, smallest first. Every edge is a wall, and none touches."""
    parts = shapely.simplify(polygons(enclosed(site, progress).area), _SLIGHT)
    parts = wider_than(polygons([_plugged(part, progress) for part in parts]), THICKNESS / 2)
    return np.asarray(parts[np.argsort(shapely.area(parts), kind="stable")])
