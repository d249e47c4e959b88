"""Every model and every bound against trying all selections."""

import itertools
import sys
from dataclasses import dataclass

import numpy as np
import pytest

from camplace_qgis import Progress
from camplace_qgis.cover import Optimiser, Problem, bounds, search, steps, steps_numpy
from camplace_qgis.cover.clock import Clock
from camplace_qgis.cover.reduce import components, needed, reduce


@dataclass
class Case:
    """A small random problem, with the cost and the weight of each of its selections."""

    seed: int

    def __post_init__(self):
        rng, count, targets = np.random.default_rng(self.seed), 11, [9, 30, 150][self.seed % 3]
        matrix = rng.random((count, targets)) < rng.uniform(0.15, 0.4)
        cost = [np.ones(count), rng.integers(1, 6, count), rng.uniform(0.5, 3, count)][
            self.seed // 3 % 3
        ]
        weight = rng.choice([0, 1, 1, 2.5], targets) if self.seed % 2 else np.ones(targets)
        views = rng.choice([1, 1, 2, 3], targets) if self.seed % 5 > 2 else np.ones(targets, int)
        required = rng.random(targets) < 2 / targets * (self.seed % 4 > 1)
        group = rng.integers(0, 7, count)
        self.problem = Problem.from_matrix(matrix, cost, weight, views, required, group)
        picks = np.array(list(itertools.product([0, 1], repeat=count)))[:, ::-1]
        met = sum((picks[:, group == g] @ matrix[group == g] > 0) * 1 for g in range(7)) >= views
        self.cost, self.weight = picks @ cost, met @ weight
        self.sound = met[:, required & met[-1]].all(axis=1)

    def row(self, chosen):
        assert len(set(chosen)) == len(chosen)
        return sum(1 << int(each) for each in chosen)

    def cheapest(self, goal):
        return self.cost[self.sound & (self.weight >= goal - 1e-9)].min()

    def most(self, budget):
        return self.weight[self.sound & (self.cost <= budget + 1e-9)].max(initial=-1)


CASES = [Case(seed) for seed in range(36)]


@pytest.fixture(params=["pulp", "scipy"])
def optimiser(request, tmp_path, monkeypatch):
    """An optimiser with PuLP, and one whose solver process cannot import it."""
    if request.param == "scipy":
        (tmp_path / "pulp.py").write_text("raise ImportError")
        monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path])
    log, warnings = [], []
    with Optimiser(600, progress=Progress(log=log.append, warn=warnings.append)) as made:
        yield made
    assert not warnings
    assert ("SciPy" if request.param == "scipy" else "through PuLP") in log[0]


def test_cheapest_is_the_optimum_and_proven(optimiser):
    for case, share in itertools.product(CASES, [0.6, 1.0]):
        goal = share * case.weight.max()
        found = optimiser.cheapest(case.problem, goal)
        row = case.row(found.chosen)
        assert case.sound[row], case
        assert case.weight[row] >= goal - 1e-9, case
        assert found.cost == pytest.approx(case.cheapest(goal)), case
        assert found.proven, case


def test_most_is_the_optimum_and_proven(optimiser):
    for case in CASES:
        budget = 0.33 * case.cost.max()
        found = optimiser.most(case.problem, budget)
        assert found.cost <= budget + 1e-9, case
        assert found.weight == pytest.approx(case.weight[case.row(found.chosen)]), case
        if case.most(budget) < 0:
            assert found.unmet, case
            assert not found.proven, case
        else:
            assert found.weight == pytest.approx(case.most(budget)), case
            assert found.proven, case


def test_the_front_has_every_undominated_plan():
    with Optimiser(600) as optimiser:
        for case in (
            case for case in CASES[:24] if case.sound.all() and case.problem.cost_step == 1
        ):
            top = optimiser.cheapest(case.problem).chosen
            rows = [case.row(plan.chosen) for plan in optimiser.front(case.problem, top, np.inf)]
            best = [
                case.most(budget) for budget in range(int(case.cheapest(case.weight.max())) + 1)
            ]
            expected = [(b, best[b]) for b in range(1, len(best)) if best[b] > best[b - 1]]
            assert [(case.cost[row], case.weight[row]) for row in rows] == expected, case


@pytest.mark.parametrize("case", CASES)
def test_lagrangian_bounds_hold_and_bite(case):
    clock, goal = Clock.of(60, Progress()), 0.8 * case.weight.max()
    start = Optimiser(solver="greedy").complete(case.problem, goal)
    least = bounds.least_cost(case.problem, goal, start, clock)
    assert 0.3 * case.cheapest(goal) <= least <= case.cheapest(goal) + 1e-9
    budgets = np.linspace(0.1, 1, 5) * case.cost.max()
    most = bounds.most_weight(case.problem, [start], budgets, clock)
    assert (most >= [case.most(budget) - 1e-9 for budget in budgets]).all()


@pytest.mark.parametrize("case", [case for case in CASES if (case.problem.views == 1).all()])
def test_reductions_keep_the_optimum(case):
    problem = needed(case.problem, case.problem.required | (case.problem.weight > 0))
    reduced = reduce(problem, Clock.of(60, Progress()))
    total = problem.cost[reduced.forced].sum()
    for part in components(reduced.problem, 1):
        own = reduced.problem.only(part)
        picks = (np.flatnonzero(p) for p in itertools.product([0, 1], repeat=len(part)))
        total += min(own.cost[p].sum() for p in picks if not own.unmet(own.met(p)))
    assert total == pytest.approx(case.cheapest(case.weight.max()))


@pytest.mark.parametrize("loops", ["numpy", "numba"])
def test_local_search_alone_finds_nearly_every_optimum(loops, monkeypatch):
    module = steps.choose(
        CASES[0].problem, 0 if loops == "numpy" else np.inf, Clock.of(600, Progress())
    )
    assert (module is steps_numpy) == (loops == "numpy")
    monkeypatch.setattr(steps, "choose", lambda *_: module)
    monkeypatch.setattr(search, "effort", lambda _: 150)
    hits = []
    with Optimiser(600, solver="no such solver") as optimiser:
        for case, share in itertools.product(
            CASES[::2] if loops == "numba" else CASES[::7], [0.7, 1]
        ):
            goal = share * case.weight.max()
            found = optimiser.cheapest(case.problem, goal)
            assert case.sound[case.row(found.chosen)], case
            assert found.weight >= goal - 1e-9, case
            assert found.bound <= case.cheapest(goal) + 1e-9, case
            hits.append(found.cost <= case.cheapest(goal) + 1e-9)
    assert np.mean(hits) >= 0.9
