"""Write a synthetic street-grid problem to standard output: python -m qp.generate FAMILY N SEED [PERIODS]

coupled: the publication's units and strong diversion, so there are many local optima.
agency:  dollars, vehicles a day and points of PCI lost, with a budget that binds.
"""

import json
import math
import sys
from typing import Any

import numpy as np


def coupled(rng: np.random.Generator) -> dict[str, float]:
    u = rng.uniform
    q = u(40, 60)
    return dict(
        x1=u(0, 40),
        q1=q,
        g_x=1.0,
        h=u(0.9, 1.1),
        lambda_q=u(0.35, 0.55),
        k_x=u(6, 12),
        g_q=0.0,
        kappa=100.0,
        psi=1.0,
        a=u(0.8, 1.2),
        b=u(0.8, 1.2),
        c=u(4, 7),
        d=1.0,
        l=0.5,
        w=0.0,
    )


def agency(rng: np.random.Generator) -> dict[str, float]:
    u = rng.uniform
    miles, q = u(0.2, 2.0), float(np.clip(rng.lognormal(8.6, 0.8), 300, 40_000))
    kappa, w = q * u(1.2, 2.5), 6_000 * miles * u(0.8, 1.2)
    return dict(
        x1=u(0, 60),
        q1=q,
        g_x=u(1.0, 1.05),
        h=1.0,
        lambda_q=u(3e-5, 9e-5),
        k_x=u(0.8, 2.0),
        g_q=0.3,
        kappa=kappa,
        psi=kappa / 100,
        a=w / 400,
        b=0.2 * miles,
        c=0.25 * miles,
        d=40 * miles / kappa,
        l=w / 60,
        w=w,
    )


def generate(family: str, n: int, seed: int, periods: int = 25) -> dict[str, Any]:
    """Each row of the grid is a route: its links are complements, the rows beside it substitutes."""
    rng = np.random.default_rng(seed)
    draw, own = {"coupled": (coupled, 0.2), "agency": (agency, 0.08)}[family]
    facilities: list[dict[str, Any]] = [{"id": f"S{i}", **draw(rng)} for i in range(n)]
    width = math.isqrt(n - 1) + 1
    links = []
    for i, f in enumerate(facilities):
        serial = [j for j in (i - 1, i + 1) if 0 <= j < n and j // width == i // width]
        parallel = [j for j in (i - width, i + width) if 0 <= j < n]
        f["k_q"] = (1 - f["g_q"]) * f["q1"]
        for j, share in [(i, 1.0), *((j, 0.15) for j in serial), *((j, -0.5) for j in parallel)]:
            other = facilities[j]
            reach = share * rng.uniform(0.8, 1.2) * min(f["kappa"], other["kappa"])
            lambda_u, lambda_x = own * reach / other["kappa"], -3e-4 * reach
            links.append({"on": f["id"], "of": other["id"], "lambda_u": lambda_u, "lambda_x": lambda_x})
            f["k_q"] -= lambda_u * other["kappa"] + lambda_x * other["x1"]
    spec: dict[str, Any] = {"periods": periods, "discount": 1 / 1.05, "facilities": facilities, "elasticities": links}
    if family == "agency":
        spec["budget"] = [3.0 * sum(f["w"] for f in facilities)] * periods
    return spec


if __name__ == "__main__":
    json.dump(generate(sys.argv[1], *map(int, sys.argv[2:])), sys.stdout)
