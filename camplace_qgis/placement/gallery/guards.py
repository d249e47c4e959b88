"""The fewest guards that see a whole room.

Covering a few witnesses is easier than covering the room, so the fewest guards for them, from
candidates that stand for every allowed position, are a lower bound. Where those guards leave
ground blind, it gets new witnesses, and those give new candidates. Meanwhile each set of
candidates is made to cover the whole room, which gives plans. The search ends when a plan meets
the bound. This is the method of Tozoni, de Rezende and de Souza.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry

from ...arrays import Array
from ...cover import Optimiser, Problem
from ...progress import SILENT, Progress
from ...site.shapes import polygons
from ...visibility.fans import Fans
from .candidates import Rules, candidates, positions
from .room import Guards, Room, joined
from .triangulation import triangulate
from .witnesses import blind_witnesses, first_witnesses, sightings


@dataclass(frozen=True)
class Plan:
    """Guards that see the whole room, and a number that no allowed plan has fewer than."""

    guards: Guards
    bound: int

    @property
    def proven(self) -> bool:
        """Whether no plan has fewer guards."""
        return len(self.guards) <= self.bound


class Search:
    """The search for the fewest guards of one room. It keeps its witnesses between calls."""

    def __init__(self, room: Room, optimiser: Optimiser) -> None:
        self.room, self.optimiser = room, optimiser
        #: The witnesses whose overlay gives the candidates.
        self.witnesses = first_witnesses(room)
        #: Further witnesses, which only test plans and so cost far less.
        self.checks = self.witnesses[:0]

    def _problem(self, witnesses: Fans, guards: Guards) -> Problem:
        return Problem.from_matrix(sightings(self.room, witnesses, guards))

    def cover(self, guards: Guards, fewer_than: float = np.inf) -> Plan | None:
        problem = self._problem(joined([self.witnesses, self.checks]), guards)
        chosen, bound = np.zeros(0, dtype=int), 0
        while True:
            found = self.optimiser.cheapest(problem, start=chosen, share=0.3)
            chosen, bound = found.chosen, max(bound, round(found.bound))
            if len(chosen) >= fewer_than:
                return None
            blind = blind_witnesses(self.room, guards[chosen])
            if not len(blind):
                return Plan(guards[chosen], bound)
            self.checks = joined([self.checks, blind])
            problem = problem.extended(self._problem(blind, guards))

    def fewest(self, rules):
        plan = self.cover(self.room.corner_guards)
        if rules.finite:
            return plan
        best, bound = plan.guards, 1
        while len(best) > bound and self.optimiser.searches:
            tried = Guards.join([best, candidates(self.room, self.witnesses, rules)])
            found = self.optimiser.cheapest(self._problem(self.witnesses, tried), share=0.3)
            bound = max(bound, round(found.bound))
            if bound >= len(best):
                break
            blind = blind_witnesses(self.room, tried[found.chosen])
            if not len(blind):
                best = min(best, tried[found.chosen], key=len)
            self.witnesses = joined([self.witnesses, blind])
            plan = self.cover(tried, len(best))
            if plan:
                best = plan.guards
        return Plan(best, bound)


def boundary_guards(polygon: Geometry, optimiser: Optimiser, progress: Progress = SILENT) -> Array:
    """Return the positions of the fewest guards on the boundary that see a whole polygon.

    Each is a vertex exactly, or on a wall to within rounding. If the optimiser's time runs out
    they still see everything, but may not be the fewest.
    """
    return Search(Room(polygon, progress), optimiser).fewest(Rules("boundary")).guards.xy
