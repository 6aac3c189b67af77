"""Solve a problem file with Ipopt (CasADi's wheel) and print its cost and time: python -m qp.ipopt_peer PROBLEM

The start is the plan that does nothing.
`seconds` counts Ipopt's run alone, not building the model.
"""

import json
import sys
import time
from collections.abc import Callable
from typing import Any

import casadi as ca
import numpy as np

from qp.problem import Array, Problem


def build(p: Problem) -> Callable[[Array], dict[str, Any]]:
    """The sparse form, with states as variables and every variable scaled to about 1."""
    N, T = p.N, p.T
    scale = [p.y_max, p.h * p.y_max, p.kappa, p.kappa]
    raw = [ca.SX.sym(name, N, T) for name in ("y", "x_next", "q", "deficit")]
    Y, X, Q, R = (ca.diag(ca.DM(s)) @ v for s, v in zip(scale, raw, strict=True))
    lambda_x, lambda_u = ca.DM(p.lambda_x.tocsc()), ca.DM(p.lambda_u.tocsc())
    cost = p.discount**T * ca.dot(p.l, X[:, -1] ** 2)
    equal: list[Any] = []
    below: list[Any] = []
    for t in range(T):
        y, q, x = Y[:, t], Q[:, t], X[:, t - 1] if t else ca.DM(p.x1)
        u = p.kappa - p.psi * y
        demand = Q[:, t - 1] if t else p.q1
        if t or p.first_period_responds:
            demand = p.g_q * demand + lambda_x @ x + lambda_u @ u + p.k_q
        equal.append((p.g_x * x - p.h * y + p.lambda_q * q + p.k_x - X[:, t]) / scale[1])
        equal.append((demand - q) / p.kappa)
        below.append((q - u - R[:, t]) / p.kappa)
        spend = ca.sum1((p.w + p.a * y) * y)
        if p.budget is not None:
            below.append((spend - p.budget[t]) / max(p.budget[t], 1) * N)
        cost += p.discount**t * (spend + ca.sum1((p.b * x + p.c * y) * q + p.d * R[:, t] ** 2))
    equalities, limits = ca.vertcat(*equal), ca.vertcat(*below)
    unit = float(np.mean((p.w + p.a * p.y_max) * p.y_max))
    model = {"x": ca.vertcat(*map(ca.vec, raw)), "f": cost / unit, "g": ca.vertcat(equalities, limits)}
    options: dict[str, Any] = {
        "print_level": 0,
        "sb": "yes",
        "tol": 1e-7,
        "mu_strategy": "adaptive",
        "bound_relax_factor": 0,
    }
    solver = ca.nlpsol("peer", "ipopt", model, {"print_time": False, "ipopt": options})

    def solve(y0: Array) -> dict[str, Any]:
        x, q = p.simulate(y0)
        start = np.concatenate([(v / s).ravel() for v, s in zip((y0, x[1:], q, 0 * q), scale, strict=True)])
        began = time.perf_counter()
        found = solver(
            x0=start,
            lbx=0,
            ubx=np.r_[np.ones(N * T), np.full(3 * N * T, np.inf)],
            lbg=np.r_[np.zeros(equalities.numel()), np.full(limits.numel(), -np.inf)],
            ubg=0,
        )
        seconds = time.perf_counter() - began
        y = np.array(found["x"]).ravel()[: N * T].reshape(T, N) * p.y_max
        return {
            "status": solver.stats()["return_status"],
            "objective": p.cost(y),
            "violation": p.violation(y),
            "seconds": seconds,
        }

    return solve


if __name__ == "__main__":
    problem = Problem.load(sys.argv[1])
    start = np.zeros((problem.T, problem.N))
    json.dump(build(problem)(start), sys.stdout)
