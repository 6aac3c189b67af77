"""Following the advice through the year, on untidy logs: the table of docs/replay.md."""

import argparse
import json
import math
import statistics
from collections.abc import Sequence
from typing import Any

from common import pavecast, print_table

TIDY_AND_YEARLY = ["agency.replan_months=12", "agency.untidy_logs=false"]
# A title, and changes to the `untidy` scenario. The others are compared with the first.
CASES = {
    "yearly, tidy logs": TIDY_AND_YEARLY,
    "monthly, untidy logs": [],
    "yearly, all done on the first day at list prices": [
        *TIDY_AND_YEARLY,
        "agency.letting_months=1",
        "agency.late_months=0",
        "agency.overrun=0",
    ],
}

Run = dict[str, Any]


def replay(changes: Sequence[str], seed: int, seeds: int) -> list[Run]:
    chosen = ["--seed", str(seed), "--seeds", str(seeds), "--controllers", "learning", "--format", "json"]
    settings = [word for change in changes for word in ("--set", change)]
    runs: list[Run] = json.loads(pavecast("replay", "--scenario", "untidy", *settings, *chosen).stdout)["runs"]
    return runs


def excess(runs: Sequence[Run], reference: Sequence[Run], cost: str) -> str:
    """Seed by seed, as a mean and its standard error."""
    shares = [100 * (run[cost] / other[cost] - 1) for run, other in zip(runs, reference, strict=True)]
    error = f" ± {statistics.stdev(shares) / math.sqrt(len(shares)):.2f}" if len(shares) > 1 else ""
    return f"{statistics.mean(shares):+.2f}{error}"


def row(case: str, runs: Sequence[Run], reference: Sequence[Run]) -> list[str]:
    used = [year["spent"] / year["budget"] for run in runs for year in run["years"]]
    mean_cost = statistics.mean(run["avoidable_cost"] for run in runs)
    costs = ("avoidable_cost", "avoidable_cost_with_end")
    against = ["" if runs is reference else excess(runs, reference, cost) for cost in costs]
    return [case, f"{statistics.mean(used):.1%}", f"{max(used):.2%}", f"{mean_cost / 1e6:.2f}", *against]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=101, help="the first seed")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--set", action="append", default=[], help="change a key of the scenario, in every case")
    args = parser.parse_args()

    results = {case: replay([*changes, *args.set], args.seed, args.seeds) for case, changes in CASES.items()}
    reference = next(iter(results.values()))
    header = [
        "Planning",
        "Budget spent, mean",
        "Most in any year",
        "Avoidable cost",
        "Over the first, %",
        "With the end, %",
    ]
    print_table(header, [row(case, runs, reference) for case, runs in results.items()])


if __name__ == "__main__":
    main()
