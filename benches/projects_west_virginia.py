"""One cycle on West Virginia: this year's projects, against merging sections' own advice, and against fixed miles.

Each practice's list for the first year is committed, all other work in that year is barred, and pavecast plans the
later years. The objectives can then be compared: they differ by what the first year's list is worth.
"""

import argparse
import json
import math
import shutil
import statistics
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from common import ROOT, Planned, pavecast, planned, print_table, write_csv
from highways import KM_A_MILE
from merging import Orders, Roads

AS_OF, YEAR = "2021-12-31", 2022
# Of the default catalogue: the price of a lane-mile, the mobilisation, and the roughest road that it is for.
PRICES = {
    "crack seal": (2_500, 1_000, 95),
    "microsurfacing": (23_000, 4_000, 115),
    "thin overlay": (27_000, 5_000, 150),
    "mill and overlay": (130_000, 10_000, 260),
    "reconstruction": (950_000, 30_000, math.inf),
    "rut fill": (18_000, 4_000, 150),
    "mill and inlay": (75_000, 5_000, 150),
    "joint seal": (6_000, 1_000, 95),
    "slab repair and grinding": (70_000, 5_000, 150),
    "concrete overlay": (300_000, 10_000, 260),
    "slab replacement": (110_000, 5_000, 150),
}
NAMES = list(PRICES)
Row = dict[str, Any]


def site(scratch: Path, data: Path, plan: str) -> Path:
    folder = Path(tempfile.mkdtemp(dir=scratch))
    shutil.copytree(data / "west-virginia", folder / "inbox", copy_function=shutil.copyfile)
    config = (ROOT / "config/agencies/west-virginia.toml").read_text()
    (folder / "pavecast.toml").write_text(f"{config}\n[plan]\n{plan}\n")
    return folder


def advice(folder: Path) -> tuple[Planned, list[Row]]:
    result = planned(folder, AS_OF)
    return result, json.loads(pavecast("recommendations", "--format", "json", cwd=folder).stdout)["recommendations"]


def orders_of(rows: Sequence[Row]) -> Orders:
    return [NAMES.index(row["treatment"]) if row["treatment"] else None for row in rows]


def start(row: Row) -> float:
    """HPMS's sections are named after their route and first milepost."""
    return float(row["section_id"].rsplit("-", 1)[1])


def roads_of(rows: Sequence[Row]) -> Roads:
    """The files give no lanes, so each section has two."""
    miles = [row["lane_km"] / 2 / KM_A_MILE for row in rows]
    chains: list[list[int]] = []
    for n in sorted(range(len(rows)), key=lambda n: (rows[n]["route"], start(rows[n]))):
        last = chains[-1][-1] if chains else n
        is_alike = all(rows[last][key] == rows[n][key] for key in ("route", "family"))
        if last != n and is_alike and abs(start(rows[last]) + miles[last] - start(rows[n])) < 0.003:
            chains[-1].append(n)
        else:
            chains.append([n])
    return Roads(
        chains, miles, 0.25, [m for _, m, _ in PRICES.values()], lambda n, k: PRICES[NAMES[k]][0] * 2 * miles[n]
    )


def by_miles(folder: Path, rows: Sequence[Row], roads: Roads) -> Orders:
    """pavecast averages the surveys over each mile. A district of its own keeps each from its neighbours."""
    miles = list(roads.fixed_miles())
    ends = [(start(rows[mile[0]]), round(start(rows[mile[-1]]) + roads.miles[mile[-1]], 3)) for mile in miles]
    inventory = ([m, rows[mile[0]]["route"], *ends[m], m, rows[mile[0]]["family"]] for m, mile in enumerate(miles))
    write_csv(folder / "inbox/miles.csv", ["section_id", "route", "from_mi", "to_mi", "district", "family"], inventory)
    own = advice(folder)[1]
    assert len(own) == len(miles), f"{len(own)} sections were planned, for {len(miles)} miles"
    orders = {n: k for row, k in zip(own, orders_of(own), strict=True) for n in miles[int(row["section_id"])]}
    return [orders[n] for n in range(len(rows))]


def judged(folder: Path, rows: Sequence[Row], orders: Orders) -> float:
    def order(k: int | None) -> list[str]:
        return ["forbidden", "", f"{YEAR}-12-31"] if k is None else ["committed", NAMES[k], ""]

    lines = ([row["section_id"], f"{YEAR}-01-01", *order(k)] for row, k in zip(rows, orders, strict=True))
    write_csv(folder / "inbox/first-year.csv", ["section_id", "date", "commitment", "treatment", "until"], lines)
    return planned(folder, AS_OF).objective


def compared(scratch: Path, data: Path, budget: int) -> Iterator[list[object]]:
    plan = f"budget = {budget}"
    _, rows = advice(site(scratch, data, plan))
    roads = roads_of(rows)
    _, alone = advice(site(scratch, data, f"{plan}\nmobilisation = false"))

    def may_have(n: int, k: int) -> bool:
        return bool(alone[n]["reason_code"] != "too_soon" and alone[n]["condition"] <= PRICES[NAMES[k]][2])

    merged = roads.merged(orders_of(alone), may_have)
    lists = {
        "projects": orders_of(rows),
        "merged": roads.within(merged, budget, [row["delay_cost"] or 0 for row in alone]),
        "fixed miles": by_miles(site(scratch, data, plan), rows, roads),
    }
    first = None
    for practice, orders in lists.items():
        costs = [roads.cost(*run) for run in roads.runs(orders)]
        objective = judged(site(scratch, data, plan), rows, orders)
        first = first or objective
        figures = [len(costs), sum(costs), min(costs), statistics.median(costs), objective, objective - first]
        yield [practice, *(f"{figure:,.0f}" for figure in figures)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder that holds west-virginia/")
    parser.add_argument("--budget", type=int, default=40_000_000)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        header = ["Practice", "Projects", "Their cost", "Smallest", "Median", "Objective", "Over the first"]
        print_table(header, compared(Path(scratch), args.data, args.budget))


if __name__ == "__main__":
    main()
