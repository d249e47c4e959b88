"""From a site to the one polygon that its guards must see."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from ...progress import Progress
from ...site.model import Site
from ...site.shapes import areal, merged
from ...site.walls import Walls
from .room import Room

#: Metres of thickness that a wall drawn as a line gets, so that its two faces are two walls.
THICKNESS = 0.002
#: Metres within which a wall line runs along the outline.
_ON_OUTLINE = 1e-5
#: Metres that a georeferenced point may move on its way to a file and back.
_REPROJECTED = 3e-8


def enclosed(site: Site, progress: Progress) -> Site:
    """Return a site whose area is its open ground, with no wall but that area's outline."""
    lines, ground = site.blockers.shape[~site.blockers.solid], site.ground
    if not site.sealed:
        progress.log("Only openings in inner walls count: guards never look through the outline.")
        lines = shapely.difference(lines, site.area.boundary.buffer(_ON_OUTLINE, quad_segs=1))
    lines = lines[shapely.intersects(ground, lines)]
    if len(lines):
        progress.log(f"Walls that are lines are taken to be {1000 * THICKNESS:g} mm thick.")
        thick = shapely.buffer(lines, THICKNESS / 2, cap_style="square", join_style="mitre")
        ground = areal(ground.difference(merged(thick)))
    walls = Walls.around(ground)
    return replace(site, area=ground, blockers=site.blockers[:0], walls=walls, sealed=True)


def room_of(site: Site, progress: Progress) -> Room:
    """Return the room of an enclosed site."""
    return Room(site.ground, progress, 10 * _REPROJECTED * (clearance(site) > 1e-10))


def clearance(site: Site) -> float:
    """Return how far off a wall a guard must stand for rounding not to put it behind the wall."""
    plane = site.plane
    if plane.local is not None:
        return _REPROJECTED
    largest = np.abs(plane.origin).max() * plane.scale + np.abs(site.area.bounds).max()
    return float(np.clip(16 * np.spacing(largest), 1e-11, _REPROJECTED))
