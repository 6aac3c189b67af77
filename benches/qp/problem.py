"""A problem file as arrays, and the cost and feasibility of a plan."""

import json
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse  # type: ignore[import-untyped]

Array = NDArray[np.float64]


class Problem:
    """One array of length N for each coefficient, and two sparse N x N elasticity matrices."""

    def __init__(self, spec: dict[str, Any]) -> None:
        facilities = spec["facilities"]
        self.ids = [f["id"] for f in facilities]
        self.N, self.T, self.discount = len(facilities), spec["periods"], spec["discount"]
        self.first_period_responds = spec.get("first_period_responds", False)
        self.budget = np.array(spec["budget"], float) if "budget" in spec else None

        def columns(names: str) -> list[Array]:
            return [np.array([f.get(name, 0.0) for f in facilities], float) for name in names.split()]

        self.x1, self.g_x, self.h, self.lambda_q, self.k_x = columns("x1 g_x h lambda_q k_x")
        self.q1, self.g_q, self.k_q, self.kappa, self.psi = columns("q1 g_q k_q kappa psi")
        self.a, self.b, self.c, self.d, self.l, self.w = columns("a b c d l w")
        self.y_max = self.kappa / self.psi
        index = {name: i for i, name in enumerate(self.ids)}
        links = spec.get("elasticities", [])
        where = [index[e["on"]] for e in links], [index[e["of"]] for e in links]
        self.lambda_x, self.lambda_u = (
            sparse.csr_matrix(([e.get(key, 0.0) for e in links], where), (self.N, self.N), float)
            for key in ("lambda_x", "lambda_u")
        )

    @classmethod
    def load(cls, path: str | Path) -> "Problem":
        return cls(json.loads(Path(path).read_text()))

    def simulate(self, y: Array) -> tuple[Array, Array]:
        """Condition (T+1 x N) and traffic (T x N) under interventions y (T x N)."""
        x, q, traffic = [self.x1], [], self.q1
        for t in range(self.T):
            if t or self.first_period_responds:
                u = self.kappa - self.psi * y[t]
                traffic = self.g_q * traffic + self.lambda_x @ x[t] + self.lambda_u @ u + self.k_q
            q.append(traffic)
            x.append(self.g_x * x[t] - self.h * y[t] + self.lambda_q * traffic + self.k_x)
        return np.array(x), np.array(q)

    def cost(self, y: Array) -> float:
        x, q = self.simulate(y)
        deficit = np.maximum(q - self.kappa + self.psi * y, 0)
        period = (self.w + self.a * y + self.c * q) * y + self.b * x[:-1] * q + self.d * deficit**2
        salvage = self.discount**self.T * (self.l * x[-1] ** 2).sum()
        return float(self.discount ** np.arange(self.T) @ period.sum(1) + salvage)

    def violation(self, y: Array) -> float:
        """The worst broken constraint, as a share of its own scale; infinite if y is not finite."""
        if not np.isfinite(y).all():
            return float("inf")
        x, q = self.simulate(y)
        worst = [-y / self.y_max, y / self.y_max - 1, -x / (self.h * self.y_max), -q / self.kappa]
        if self.budget is not None:
            spend = ((self.w + self.a * y) * y).sum(1)
            worst.append((spend - self.budget) / np.maximum(self.budget, 1))
        return max(0.0, *(float(v.max()) for v in worst))
