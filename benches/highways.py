"""Synthetic highways in tenths of a mile, and what they truly cost. The planner knows them only from their files."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
KM_A_MILE = 1.609344
SECTION_MI, LANES, LEAST_MI, DISCOUNT = 0.1, 2, 0.25, 1 / 1.04


@dataclass(frozen=True)
class Treatment:
    name: str
    per_lane_mi: float
    mobilisation: float
    gain: float | None
    reset_to: float | None
    eligible: tuple[float, float]
    taken: float
    rest: int
    rest_before_heavier: int

    def leaves(self, lost: Floats) -> Floats:
        """Points of PCI lost, after the work. Its effect falls to half on a road ten points too worn for it."""
        whole = np.maximum(lost - self.gain, 0) if self.gain else np.minimum(lost, 100 - (self.reset_to or 100))
        too_worn = np.clip((self.eligible[0] - (100 - lost)) / 10, 0, 1)
        return np.asarray(whole + too_worn / 2 * (lost - whole))

    def toml(self, allowance_per_lane_mi: float = 0) -> str:
        effect = f"gain = {self.gain}" if self.gain else f"reset_to = {self.reset_to}"
        return f"""
[[treatment]]
name = "{self.name}"
cost_per_lane_mi = {self.per_lane_mi + allowance_per_lane_mi}
mobilisation = {self.mobilisation}
min_length_mi = {LEAST_MI}
{effect}
eligible = {list(self.eligible)}
capacity_taken = {self.taken}
min_years = {self.rest}
min_years_heavier = {self.rest_before_heavier}
"""


# The default catalogue's five for asphalt.
CATALOGUE = [
    Treatment("crack seal", 2_500, 1_000, 2, None, (70, 90), 0.02, 3, 0),
    Treatment("microsurfacing", 23_000, 4_000, 10, None, (55, 80), 0.10, 6, 2),
    Treatment("thin overlay", 27_000, 5_000, 20, None, (45, 72), 0.15, 8, 2),
    Treatment("mill and overlay", 130_000, 10_000, None, 95, (20, 60), 0.35, 10, 2),
    Treatment("reconstruction", 950_000, 30_000, None, 100, (0, 35), 0.80, 15, 15),
]


class Highways:
    """Each route was built in pieces of its own ages, and its subgrade drifts along it."""

    def __init__(self, sections: int, seed: int) -> None:
        rng = self.rng = np.random.default_rng(seed)
        self.routes: list[range] = []
        while (start := self.routes[-1].stop if self.routes else 0) < sections:
            self.routes.append(range(start, start + int(rng.integers(15, 60))))
        count = self.routes[-1].stop
        self.aadt, subgrade, age = np.zeros(count), np.zeros(count), np.zeros(count)
        for route in self.routes:
            traffic, drift, left = 3000 * rng.lognormal(0, 0.6), rng.normal(), 0
            for n in route:
                if left == 0:
                    left, built, share = int(rng.integers(3, 21)), rng.integers(0, 12), rng.lognormal(0, 0.2)
                left, drift = left - 1, 0.7 * drift + 0.71 * rng.normal()
                self.aadt[n], subgrade[n], age[n] = round(min(traffic * share, 12_000)), drift, built
        self.rate = 1.8 * np.exp(0.25 * subgrade) + 5e-5 * self.aadt
        self.lost = np.zeros(count)
        for year in range(12):
            self.lost = np.where(age > year, self.worn(self.lost), self.lost)

    def worn(self, lost: Floats, chance: Floats | float = 0) -> Floats:
        return np.asarray(np.clip(1.03 * lost + self.rate + chance, 0, 100))

    def yearly_cost(self, lost: Floats) -> Floats:
        """Running costs and upkeep, at pavecast's default rates."""
        return np.asarray(lost / 100 * (0.19 * 0.2 * 365.25 * self.aadt + 4000 * LANES) * SECTION_MI * KM_A_MILE)

    def work_cost(self, treatment: Treatment) -> Floats:
        """The work and its delay, on each section."""
        delay = 29 / 60 * 20 * treatment.taken * self.aadt * SECTION_MI * KM_A_MILE
        return np.asarray(treatment.per_lane_mi * LANES * SECTION_MI + delay)

    def pass_year(self, orders: list[int | None], mobilisation: float) -> tuple[float, Floats]:
        """The year's whole cost, and the survey at its end. The luck is the same whatever is ordered."""
        cost = mobilisation
        for k, treatment in enumerate(CATALOGUE):
            has = np.array([order == k for order in orders])
            self.lost = np.where(has, treatment.leaves(self.lost), self.lost)
            cost += self.work_cost(treatment)[has].sum()
        cost += self.yearly_cost(self.lost).sum()
        self.lost = self.worn(self.lost, self.rng.normal(0, 1, len(orders)))
        return cost, np.clip(100 - self.lost + self.rng.normal(0, 2.5, len(orders)), 0, 100)

    def end_cost(self) -> float:
        """Of the roads as they are left, if each is then kept as well as it can be: by value iteration."""
        grid = np.arange(101.0)[:, None] + np.zeros_like(self.lost)
        choices = []
        for treatment in [None, *CATALOGUE]:
            lost, cost = (
                (treatment.leaves(grid), self.work_cost(treatment) + 0 * grid) if treatment else (grid, 0 * grid)
            )
            years = treatment.rest if treatment else 1
            for year in range(years):
                cost, lost = cost + DISCOUNT**year * self.yearly_cost(lost), self.worn(lost)
            low, high = treatment.eligible if treatment else (0, 100)
            choices.append((np.where((low <= 100 - grid) & (100 - grid <= high), cost, np.inf), years, lost))
        value = 0 * grid
        for _ in range(100):
            value = np.min([cost + DISCOUNT**years * read(value, lost) for cost, years, lost in choices], axis=0)
        return float(read(value, self.lost[None, :]).sum())


def read(table: Floats, lost: Floats) -> Floats:
    """Interpolates each section's column of a table by whole points."""
    below = np.minimum(lost.astype(int), 99)
    low, high = (np.take_along_axis(table, below + step, axis=0) for step in (0, 1))
    return np.asarray(low + (lost - below) * (high - low))
