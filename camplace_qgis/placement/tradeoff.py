"""The job `pareto`: the best coverage for each cost, from one camera up (Groß and Hamacher)."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Array
from ..errors import CamPlaceError
from ..layers import Settings
from ..progress import Progress
from ..wording import amount, counted
from . import plans
from .coverage import Coverage
from .needs import Need
from .results import camera_layer
from .verify import Verifier


def knee(cost: Array, gain: Array) -> int:
    """Return the point that lies farthest above the straight line from the first to the last."""
    line = np.interp(cost, cost[[0, -1]], gain[[0, -1]])
    return int(np.argmax(gain - line)) if len(cost) > 2 else len(cost) - 1


def _share(coverage: Coverage, needs: list[Need], weights: list[float]) -> float:
    """Return the per cent of some needs that is met, by weight; 100 if there are none."""
    total = sum(weight * need.size for need, weight in zip(needs, weights))
    met = sum(weight * coverage.met(need).size for need, weight in zip(needs, weights) if weight)
    return min(100.0, 100 * met / total) if total else 100.0


def _undominated(scores: Array) -> list[int]:
    """Return the rows, in order of rising cost, that no cheaper row matches in every column."""
    kept: list[int] = []
    for row, score in enumerate(np.round(scores, 9)):
        if not (np.round(scores[kept], 9) >= score).all(axis=1).any():
            kept.append(row)
    return kept


def pareto(given: Settings, progress: Progress) -> dict[str, Any]:
    """Return the front of cost against coverage, and each of its plans."""
    study, budget = plans.study_of(given, progress), given["BUDGET"] or math.inf
    plans.check_budget(study, budget)
    needs, share = study.scene.needs, given["COVERAGE"] / 100
    with plans.optimiser_for(given, progress.part(plans.SEARCH[0], 0.7)) as optimiser:
        verifier = Verifier(study, share, optimiser, progress)
        top = verifier.cheapest(0.35).chosen
        if not len(top):
            raise CamPlaceError(
                "There is no trade-off to show, as no new camera is needed or of use. Raise "
                "COVERAGE, or add MOUNTS that can see what is still blind."
            )
        rungs = optimiser.front(verifier.rules, top, budget, 0.7)
        found = [rung.chosen for rung in rungs]
        # The verified plan stands in for its rung, whose best on the cells may not hold exactly.
        cost = study.problem.cost
        if cost[top].sum() <= budget:
            found = [plan for plan in found if cost[plan].sum() < cost[top].sum() - 1e-9] + [top]
        if not found:
            raise CamPlaceError("The BUDGET buys no camera that would see anything more. Raise it.")
        headroom = plans.headroom(study, optimiser, found, np.array([cost[p].sum() for p in found]))
        for row, rung in enumerate(rungs[: len(found)] if not study.scene.zones else ()):
            weight = study.problem.worth(study.problem.met(found[row]))
            if rung.cost >= cost[found[row]].sum():
                headroom[row] = min(headroom[row], rung.bound - weight)
    plans.log_ending(optimiser, progress)

    scores, enough = [], share * (study.done + study.open)
    weights, required = [need.weight for need in needs], [float(need.required) for need in needs]
    total = sum(need.weight * need.size for need in needs)
    for done, plan in enumerate(found):
        progress.part(0.7, 1).step(done / len(found))
        coverage = study.coverage(plan, progress.aside())
        weighted = _share(coverage, needs, weights) if study.scene.zones else coverage.covered
        scores.append((coverage.covered, weighted, _share(coverage, needs, required)))
        if weighted / 100 * total >= enough and scores[-1][2] > 99.999:
            break

    kept = _undominated(np.array(scores))
    covered, weighted, met = np.array(scores)[kept].T
    costs = np.array([round(cost[found[row]].sum(), 6) for row in kept])
    counts, bend = np.array([len(found[row]) for row in kept]), knee(costs, weighted)
    front = {
        "plan": np.arange(1, len(kept) + 1),
        "cameras": counts,
        "cost": costs,
        "covered": covered,
        "upper_bound": plans.ceiling(study, covered, headroom[kept]),
        "weighted": weighted,
        "required": met,
        "knee": np.arange(len(kept)) == bend,
    }

    def describe(row: int) -> str:
        price = f" costing {amount(costs[row])}" * plans.is_priced(study)
        return f"{counted(counts[row], 'camera')}{price} for {covered[row]:.1f} %"

    def cameras() -> pd.DataFrame:
        each = [
            camera_layer(study.coverage(found[row], progress.aside()), plan=plan + 1)
            for plan, row in enumerate(kept)
        ]
        every = pd.concat(each, ignore_index=True)
        every.attrs["shown"] = (
            f'"plan" = {bend + 1}'  # a filter for a map, where plans would pile up
        )
        return every

    return {
        "FRONT": pd.DataFrame(front),
        "CAMERAS": cameras,
        "SITE": study.scene.layer,
        "KNEE": bend + 1,
        "CAMERA_COUNT": int(counts[-1]),
        "COST": float(costs[-1]),
        "COVERED": float(covered[-1]),
        "REACHABLE": float(plans.ceiling(study, covered[-1], np.inf)),
        "STATUS": "optimal" if (front["upper_bound"] - covered < 1e-4).all() else "feasible",
        "VERDICT": f"The front ends at {describe(-1)} of the open ground; its knee is plan "
        f"{bend + 1}, with {describe(bend)}.",
    }
