"""The jobs that plan cameras over ground: `mincameras` and `maxcoverage`."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Array
from ..cover import Optimiser
from ..cover.bits import WORD
from ..errors import CamPlaceError
from ..layers import Settings
from ..progress import Progress
from ..wording import amount, counted
from . import rasters
from .coverage import Coverage
from .privacy import intrusions
from .results import plan_outputs, zone_outputs
from .scene import read_scene
from .study import Study, prepare
from .verify import Plan, Verifier

#: The share of the progress bar that is filled when the search starts, and when it ends.
SEARCH = (0.4, 0.9)


def optimiser_for(given: Settings, progress: Progress) -> Optimiser:
    """Return the optimiser that the search parameters describe."""
    return Optimiser(given["TIME_LIMIT"], given["SEED"], given["SOLVER"], progress)


def study_of(given: Settings, progress: Progress) -> Study:
    """Read and prepare a site, and warn of ground that no candidate sees."""
    scene = read_scene(given, progress.part(0, 0.05))
    study = prepare(given, scene, progress.part(0.05, SEARCH[0]))
    ground = scene.sight.site.ground.area
    if (lost := ground - study.reachable.area) > 1e-3 * ground:
        helps = ["poles as MOUNTS"] + ["MOUNT_ON anywhere"] * (given["MOUNT_ON"] != "anywhere")
        if np.isfinite(scene.reach):
            helps.append(
                "a lower DENSITY or a longer lens" if given["CATALOGUE"] else "a longer RANGE"
            )
        helps += [f"less {key}" for key in ("PRIVACY", "NO_MOUNT") if given[key]]
        helps += ["more NETWORK points"] * bool(given["NETWORK"])
        progress.warn(
            f"No candidate camera can see {lost:,.0f} m² ({100 * lost / ground:.1f} % of the open "
            f"ground); BLIND marks it as unreachable. These would help: {', '.join(helps)}."
        )
    intrusions(scene.existing, scene.sight, scene.private, progress.aside())
    return study


def check_budget(study: Study, budget: float) -> None:
    """Refuse a budget that buys nothing."""
    cheapest = study.problem.cost.min(initial=np.inf)
    if np.isfinite(cheapest) and budget < cheapest:
        raise CamPlaceError(
            f"The BUDGET of {amount(budget)} buys no camera: the cheapest costs "
            f"{amount(cheapest)}. With a catalogue, the budget is money, not a count."
        )


def headroom(study: Study, optimiser: Optimiser, plans: list[Array], budgets: Array) -> Array:
    """Return the area of cells by which any plan could beat each of some plans, for its budget."""
    problem = study.problem
    area = np.zeros(len(problem.weight))
    area[study.cells.packing.slot // WORD] = study.scene.cell**2
    problem = replace(problem, weight=area, views=np.ones_like(problem.views))
    own = [problem.worth(problem.met(plan)) for plan in plans]
    return np.asarray(optimiser.ceilings(problem, plans, budgets) - own)


def ceiling(study: Study, covered: Array | float, more: Array | float) -> Array:
    """Return an upper bound on the per cent covered: a plan's own, and `more` square metres."""
    ground = study.scene.sight.site.ground.area
    most = np.minimum(covered + 100 * more / ground, min(100 * study.reachable.area / ground, 100))
    return np.asarray(np.maximum(most, covered))


def _outputs(study: Study, coverage: Coverage, plan: Plan, why: str) -> dict[str, Any]:
    scene = study.scene
    return {
        **plan_outputs(coverage, study.reachable),
        **zone_outputs(coverage, scene.zones, why),
        "SITE": scene.layer,
        "COUNT_RASTER": lambda: rasters.count_raster(coverage, scene.cell),
        "DENSITY_RASTER": lambda: rasters.density_raster(coverage, scene.cell),
        "REACHABLE": float(ceiling(study, coverage.covered, np.inf)),
        "STATUS": "optimal" if plan.proven else "feasible",
    }


def is_priced(study: Study) -> bool:
    """Tell whether cost is more than a count of cameras."""
    return bool((study.problem.cost != 1).any())


def _achievement(study: Study, outputs: dict[str, Any]) -> str:
    count, standing = outputs["CAMERA_COUNT"], len(study.scene.existing)
    cameras = counted(count, "new camera" if standing else "camera")
    cameras += f" costing {amount(outputs['COST'])}" * is_priced(study)
    cameras += f" and the {standing:,} existing" * bool(standing)
    verb = "sees" if count == 1 and not standing else "see"
    return f"{cameras} {verb} {outputs['COVERED']:.1f} % of the open ground"


def log_ending(optimiser: Optimiser, progress: Progress) -> None:
    """Say so if the clock cut the search short."""
    if optimiser.clock.rang:
        progress.log("TIME_LIMIT cut the search short: more time may give a better plan or bound.")


def min_cameras(given: Settings, progress: Progress) -> dict[str, Any]:
    """Return the cheapest plan that sees `COVERAGE` per cent of the reachable ground."""
    study = study_of(given, progress)
    with optimiser_for(given, progress.part(*SEARCH)) as optimiser:
        plan = Verifier(study, given["COVERAGE"] / 100, optimiser, progress).cheapest()
    log_ending(optimiser, progress)
    coverage = study.coverage(plan.chosen, progress.part(SEARCH[1], 1))
    why = "No candidates can see the rest as it asks: add MOUNTS near it, or ease its rules."
    outputs = _outputs(study, coverage, plan, why)
    least = (
        f"costs less than {amount(plan.bound)}"
        if is_priced(study)
        else f"has fewer than {plan.bound:,.0f}"
    )
    verdict = f"{_achievement(study, outputs)}; no plan from these mounts {least}."
    return {**outputs, "LOWER_BOUND": round(plan.bound, 6), "VERDICT": verdict}


def max_coverage(given: Settings, progress: Progress) -> dict[str, Any]:
    """Return the plan that sees most for `BUDGET`."""
    study, budget = study_of(given, progress), given["BUDGET"]
    check_budget(study, budget)
    with optimiser_for(given, progress.part(*SEARCH)) as optimiser:
        plan = Verifier(study, 0, optimiser, progress).most(budget, 0.8 if study.scene.zones else 1)
        if study.scene.zones:
            more = headroom(study, optimiser, [plan.chosen], np.array([budget]))[0]
        else:
            more = plan.bound - study.problem.worth(study.problem.met(plan.chosen))
    log_ending(optimiser, progress)
    coverage = study.coverage(plan.chosen, progress.part(SEARCH[1], 1))
    bound = float(ceiling(study, coverage.covered, more))
    why = "Raise the BUDGET; if that does not help, add MOUNTS near it or ease its rules."
    outputs = _outputs(study, coverage, plan, why)
    most = f"no plan from these mounts sees more than {bound:.1f} % within the budget"
    return {**outputs, "UPPER_BOUND": bound, "VERDICT": f"{_achievement(study, outputs)}; {most}."}
