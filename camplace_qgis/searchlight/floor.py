"""The floor to sweep: the site's open ground as polygons whose every edge is a wall."""

from __future__ import annotations

import numpy as np
import shapely

from ..arrays import Array
from ..placement.gallery.outline import Outline
from ..site.model import Site
from ..site.shapes import merged, polygons
from .margins import grown, wider_than

#: The metres of thickness that a wall line gets, and a point at which two walls touch.
THICKNESS = 0.002
#: Cracks and bends of fewer metres than this, between rooms that share a wall, are rounding.
_CRACK = 1e-5
_STRAIGHT = 1e-10


def floor_of(site: Site) -> Array:
    """Return the parts of the floor, smallest first. No two rings touch."""
    floor, lines = site.ground, site.blockers.shape[~site.blockers.solid]
    half = THICKNESS / 2
    if len(lines):
        floor = grown(grown(np.array([floor]), _CRACK), -_CRACK)[0]
        # A line along the edge of the floor adds nothing to the wall that is there.
        inner = shapely.intersection(lines, floor.buffer(-half / 2, join_style="mitre"))
        walls = shapely.buffer(inner, half, cap_style="square", join_style="mitre")
        floor = floor.difference(merged(walls)).simplify(_CRACK)
    parts = []
    for part in polygons(floor):
        outline = Outline.of(part)
        pinches = outline.xy[outline.shared]
        plugs = merged(shapely.box(*(pinches - half).T, *(pinches + half).T))
        parts += list(polygons(part.difference(plugs) if len(pinches) else part))
    found = wider_than(shapely.simplify(parts, _STRAIGHT), half)
    return np.asarray(found[np.argsort(shapely.area(found), kind="stable")])
