"""Recompute a plan's cost and feasibility: python -m qp.check PROBLEM PLAN. Exits 1 if the plan is wrong."""

import json
import sys
from pathlib import Path

import numpy as np

from qp.problem import Problem

TOLERANCE = 1e-6

if __name__ == "__main__":
    problem, plan = Problem.load(sys.argv[1]), json.loads(Path(sys.argv[2]).read_text())
    y = np.array(plan["y"], float)
    cost, violation = problem.cost(y), problem.violation(y)
    print(f"cost {cost:.2f} (plan says {plan['objective']:.2f}), violation {violation:.1e}")
    sys.exit(not (violation <= TOLERANCE and abs(cost - plan["objective"]) <= TOLERANCE * abs(cost)))
