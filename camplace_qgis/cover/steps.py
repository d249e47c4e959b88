"""Choose between the NumPy loops and the compiled ones."""

from __future__ import annotations

import importlib
import threading
from functools import lru_cache
from types import ModuleType

import numpy as np

from . import steps_numpy
from .clock import Clock
from .problem import Problem
from .states import Cover, Gains, Matrix, Penalties

#: With fewer moves and matrix entries than these, the work is over before Numba is imported.
_MOVES, _ENTRIES = 1500, 20_000


def compile_loops() -> ModuleType:
    """Return the compiled loops, ready to run; or the NumPy ones if Numba cannot be had."""
    problem = Problem.from_matrix(np.eye(2))
    sets, draws, first = Matrix.of(problem.sets), np.zeros((0, 3)), np.zeros(1, np.int64)
    gains, penalties = Gains.empty(problem, problem.weight), Penalties.empty(problem)
    try:
        module = importlib.import_module(".steps_numba", __package__)
        module.put(sets, sets, Cover.empty(problem), gains, first[:0])
        module.anneal(sets, sets, Cover.empty(problem), gains, draws, 1.0, 1.0, 0.0, 0.0)
        module.load(sets, Cover.empty(problem), penalties, first)
        module.reweigh(sets, sets, Cover.empty(problem), penalties, draws, 1.0)
    except (ImportError, OSError, RuntimeError):
        return steps_numpy  # it is missing, does not fit this NumPy, or has nowhere for its cache
    return module


class _Loader(threading.Thread):
    """Compiles on the side, so that Cancel and the clock still answer."""

    module: ModuleType = steps_numpy

    def run(self) -> None:
        self.module = compile_loops()


@lru_cache(maxsize=1)
def _loader() -> _Loader:
    loader = _Loader(name="camplace-compile", daemon=True)
    loader.start()
    return loader


def choose(problem: Problem, moves: float, clock: Clock) -> ModuleType:
    """Return the module whose loops should make about this many moves."""
    if moves < _MOVES and problem.sets.nnz < _ENTRIES:
        return steps_numpy
    # The first run compiles for some seconds. If time is short, NumPy gets on with it meanwhile.
    loader, patience = _loader(), clock.share(0.3)
    while loader.is_alive() and not patience.out():
        loader.join(0.05)
    return loader.module
