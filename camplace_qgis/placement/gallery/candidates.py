"""The guards worth trying for some witnesses: their positions and, at 180 degrees, headings."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import Array, azimuth_of, norm, offsets
from ...cover.reduce import distinct_rows
from ...visibility.fans import TOUCH, Fans
from .overlay import light_corners
from .room import Guards, Room
from .witnesses import sightings

#: Degrees by which two directions can differ through rounding.
_ROUNDING = 1e-7


@dataclass(frozen=True)
class Rules:
    """Where guards may stand ("vertices", "boundary" or "anywhere"), and if they see only half."""

    where: str = "vertices"
    half: bool = False

    @property
    def finite(self) -> bool:
        """Whether the candidates are the same for any witnesses."""
        return self.where == "vertices" and not self.half


def positions(room: Room, witnesses: Fans, where: str) -> Guards:
    """Return all-round guards, one of which sees whichever witnesses any allowed position does.

    The middle of each face of the overlay comes before its corners, so that it wins a tie.
    """
    if where == "vertices":
        return room.corner_guards
    corners = Guards.at(light_corners(room, witnesses, on_walls=where == "boundary"))
    if not len(corners):
        return room.corner_guards
    seen = sightings(room, witnesses, corners)
    wall = [room.wall_at(corners.xy)] if where == "boundary" else []
    first, face = distinct_rows(seen, *wall)
    size = np.bincount(face)
    sums = np.column_stack([np.bincount(face, each) for each in corners.xy.T])
    middles, own = Guards.at(sums / size[:, None])[size > 1], seen[first[size > 1]]
    # Round a hole, two faces can see the same witnesses, and the point between them none.
    same = (sightings(room, witnesses, middles) != own).getnnz(axis=1) == 0
    return Guards.join([middles[same], room.corner_guards, corners])


def _starts(angles: Array, span: float) -> Array:
    """Return where half turns start that hold as many of some directions as any can.

    Directions are in degrees from the start of a wedge of `span`, which the half turns stay in.
    """
    first = np.sort(np.where(angles > (span + 360) / 2, 0, angles))
    around = np.concatenate([first, first + 360]) if span == 360 else first
    last = np.searchsorted(around, first + 180 + _ROUNDING, "right") - 1
    gains = np.diff(last, prepend=-1) > 0
    early, late = around[last[gains]] - 180, first[gains]
    if span < 360:
        early, late = np.clip([early, late], 0, span - 180)
        return np.concatenate([[0, span - 180], (early + late) / 2, early, late])
    return np.asarray((early + late) / 2)


def halved(room: Room, witnesses: Fans, guards: Guards) -> Guards:
    """Return guards of 180 degrees at the positions of some others, with every useful heading.

    On a wall or in a convex corner, one sees all that an all-round guard does.
    """
    wedges = room.wedges(guards)
    narrow = wedges.span <= 180 + _ROUNDING
    whole, wide = wedges[narrow], wedges[~narrow]
    found = [Guards.at(whole.xy, whole.start + whole.span / 2 - 90, 180)]
    seen = sightings(room, witnesses, wide).tocoo()
    offset = witnesses.eyes.xy[seen.col] - wide.xy[seen.row]
    apart = norm(offset) > TOUCH
    angles = ((azimuth_of(offset) - wide.start[seen.row]) % 360)[apart]
    bounds = offsets(np.bincount(seen.row[apart], minlength=len(wide)))
    for index, (xy, start, span) in enumerate(zip(wide.xy, wide.start, wide.span)):
        room.progress.check()
        starts = _starts(angles[bounds[index] : bounds[index + 1]], span)
        starts = starts[np.sort(np.unique(starts, return_index=True)[1])]
        found.append(Guards.at(np.tile(xy, (len(starts), 1)), start + starts, 180))
    return Guards.join(found)


def candidates(room: Room, witnesses: Fans, rules: Rules) -> Guards:
    """Return the guards to try. Together they see the whole room."""
    placed = positions(room, witnesses, rules.where)
    return halved(room, witnesses, placed) if rules.half else placed
