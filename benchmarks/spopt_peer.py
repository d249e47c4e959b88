"""Solves a saved matrix with spopt's LSCP. It runs in an environment of its own, as a script."""

import sys
import time

import numpy as np
import pulp
from spopt.locate import LSCP

if __name__ == "__main__":
    distances = np.where(np.load(sys.argv[1]), 0.0, 2.0)
    began = time.perf_counter()
    model = LSCP.from_cost_matrix(distances, 1).solve(pulp.HiGHS(msg=False), results=False)
    print(round(model.problem.objective.value()), time.perf_counter() - began)
