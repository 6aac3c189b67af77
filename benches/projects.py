"""Planning projects, against planning sections and merging them, and against fixed miles: in closed loop on synthetic
highways. Each year pavecast gets new files and runs one cycle, and the roads get what it advises, at the same prices.
"""

import argparse
import json
import statistics
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from common import pavecast, print_table, write_csv
from highways import CATALOGUE, DISCOUNT, KM_A_MILE, LANES, LEAST_MI, SECTION_MI, Highways
from merging import Orders, Roads

PRACTICES = ["projects", "merged", "fixed miles"]
START, HISTORY_YEARS, BUDGET_PER_LANE_KM = 2025, 5, 4_000
# Those who plan by sections add to each price a mobilisation for every so many miles.
ALLOWED_MILES = 0.6


@dataclass(frozen=True)
class Outturn:
    cost: float
    with_end: float
    projects: int
    mobilisation: float
    spent: float
    share_poor: float


class Agency:
    """It keeps its inventory by units, which are sections or fixed miles."""

    def __init__(self, folder: Path, world: Highways, practice: str) -> None:
        self.folder, self.practice, count = folder, practice, len(world.lost)
        mobilisation = [treatment.mobilisation for treatment in CATALOGUE]
        self.roads = Roads(world.routes, [SECTION_MI] * count, LEAST_MI, mobilisation, self.price)
        self.units = list(self.roads.fixed_miles()) if practice == "fixed miles" else [[n] for n in range(count)]
        self.budget = round(BUDGET_PER_LANE_KM * count * SECTION_MI * KM_A_MILE * LANES)
        self.last_work: dict[int, tuple[int, int]] = {}
        merges = practice == "merged"
        catalogue = "".join(t.toml(t.mobilisation / ALLOWED_MILES / LANES if merges else 0) for t in CATALOGUE)
        (folder / "inbox").mkdir(parents=True)
        (folder / "pavecast.toml").write_text(
            f"[condition]\nindex = 'pci'\n[plan]\nbudget = {self.budget}\ntraffic_responds = false\n"
            f"mobilisation = {str(not merges).lower()}\n{catalogue}"
        )
        starts = {n: (r, (n - route.start) / 10) for r, route in enumerate(world.routes) for n in route}
        rows = []
        for u, unit in enumerate(self.units):
            route, start = starts[unit[0]]
            # Fixed miles are planned one by one, so each is a route to itself.
            name = f"M{u}" if practice == "fixed miles" else f"R{route}"
            traffic = round(world.aadt[unit].mean())
            rows.append([f"S{u:04}", name, start, round(start + len(unit) / 10, 1), LANES, START - 1, traffic])
        write_csv(
            folder / "inbox/roads.csv", ["section_id", "route", "from_mi", "to_mi", "lanes", "date", "aadt"], rows
        )

    @staticmethod
    def price(_: int, k: int) -> float:
        return CATALOGUE[k].per_lane_mi * LANES * SECTION_MI

    def advice(self, year: int) -> Orders:
        pavecast("run", "--once", "--as-of", f"{year}-01-01", cwd=self.folder)
        rows = json.loads(pavecast("recommendations", "--format", "json", cwd=self.folder).stdout)["recommendations"]
        by_section = {n: row for row in rows for n in self.units[int(row["section_id"][1:])]}
        rows = [by_section[n] for n in range(len(by_section))]
        names = [treatment.name for treatment in CATALOGUE]
        orders: Orders = [names.index(row["treatment"]) if row["treatment"] else None for row in rows]
        if self.practice != "merged":
            return orders

        def may_have(n: int, k: int) -> bool:
            done, j = self.last_work.get(n, (0, 0))
            rest = CATALOGUE[j].rest_before_heavier if k > j else CATALOGUE[j].rest
            return year - done >= rest and bool(rows[n]["condition"] >= CATALOGUE[k].eligible[0])

        orders = self.roads.merged(orders, may_have)
        return self.roads.within(orders, self.budget, [row["delay_cost"] or 0 for row in rows])

    def record(self, year: int, orders: Orders, survey: Sequence[float]) -> None:
        costs = {n: self.roads.cost(k, run) / len(run) for k, run in self.roads.runs(orders) for n in run}
        self.last_work.update({n: (year, k) for n, k in enumerate(orders) if k is not None})
        work, surveys = [], []
        for u, unit in enumerate(self.units):
            surveys.append([f"S{u:04}", f"{year}-12-15", round(statistics.fmean(survey[n] for n in unit), 1)])
            if (k := orders[unit[0]]) is not None:
                work.append([f"S{u:04}", f"{year}-01-01", CATALOGUE[k].name, int(sum(costs[n] for n in unit))])
        write_csv(self.folder / f"inbox/surveys-{year}.csv", ["section_id", "date", "pci"], surveys)
        if work:
            write_csv(self.folder / f"inbox/work-{year}.csv", ["section_id", "date", "treatment", "cost"], work)


def closed_loop(practice: str, seed: int, sections: int, years: int) -> Outturn:
    world = Highways(sections, seed)
    with tempfile.TemporaryDirectory() as folder:
        agency = Agency(Path(folder), world, practice)
        total, projects, mobilised, spent = 0.0, 0, 0.0, 0.0
        for year in range(START - HISTORY_YEARS, START + years):
            orders: Orders = agency.advice(year) if year >= START else [None] * len(world.lost)
            runs = list(agency.roads.runs(orders))
            mobilisation, money = (
                sum(CATALOGUE[k].mobilisation for k, _ in runs),
                sum(agency.roads.cost(*r) for r in runs),
            )
            assert money <= agency.budget + 1, f"{practice} overspends in {year}"
            cost, survey = world.pass_year(orders, mobilisation)
            agency.record(year, orders, survey.tolist())
            total += cost * DISCOUNT ** (year - START) if year >= START else 0
            projects, mobilised, spent = projects + len(runs), mobilised + mobilisation, spent + money
    return Outturn(
        total, total + DISCOUNT**years * world.end_cost(), projects, mobilised, spent, float((world.lost > 45).mean())
    )


def saving(ours: Sequence[float], theirs: Sequence[float]) -> str:
    shares = [1 - a / b for a, b in zip(ours, theirs, strict=True)]
    error = statistics.stdev(shares) / len(shares) ** 0.5
    return f"{statistics.mean(shares):.2%} ± {error:.2%} ({sum(share > 0 for share in shares)} of {len(shares)})"


def rows(practices: Sequence[str], seeds: range, sections: int, years: int) -> Iterator[list[object]]:
    ours: list[Outturn] = []
    for practice in practices:
        runs = [closed_loop(practice, seed, sections, years) for seed in seeds]
        ours = ours or runs
        costs = [[[getattr(run, name) for run in each] for each in (ours, runs)] for name in ("cost", "with_end")]
        yield [
            practice,
            *(f"{statistics.mean(theirs) / 1e6:.3f}" for _, theirs in costs),
            f"{sum(run.projects for run in runs) / len(runs) / years:.1f}",
            f"{sum(run.mobilisation for run in runs) / sum(run.spent for run in runs):.1%}",
            f"{statistics.mean(run.share_poor for run in runs):.1%}",
            *("" if runs is ours else saving(*pair) for pair in costs),
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=101, help="the first seed")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--sections", type=int, default=300)
    parser.add_argument("--years", type=int, default=25)
    parser.add_argument("--practice", choices=PRACTICES, action="append", help="only this; may be repeated")
    args = parser.parse_args()
    header = ["Practice", "Cost, millions", "With the end cost", "Projects a year", "Mobilisation's share of spending"]
    header += ["Under PCI 55 at the end", "The first saves (± standard error)", "With the end cost"]
    seeds = range(args.seed, args.seed + args.seeds)
    print_table(header, rows(args.practice or PRACTICES, seeds, args.sections, args.years))


if __name__ == "__main__":
    main()
