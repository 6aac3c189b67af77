"""Realised cost of each controller against the simulator: the tables of docs/replay.md."""

import argparse
import json
from collections.abc import Iterator, Sequence
from typing import Any

from common import pavecast, print_table

BASELINES = ["benefit-cost", "worst-first"]
# A title, the arguments that choose the scenario, and the controllers that `learning` is compared with.
CASES = {
    "town": (["--scenario", "town"], ["true-coefficients", "traffic-blind", *BASELINES]),
    "s-shaped": (["--scenario", "s-shaped"], BASELINES),
    "fixed-traffic": (["--scenario", "fixed-traffic"], BASELINES),
    "s-shaped, fixed traffic": (["--scenario", "s-shaped", "--set", "traffic.responds=false"], BASELINES),
    "regime-change": (["--scenario", "regime-change"], ["frozen"]),
    "distress": (["--scenario", "distress"], ["index-only", "benefit-cost"]),
}
SUMS = ["avoidable_cost", "avoidable_cost_with_end", "total_cost"]

Standing = dict[str, Any]


def spread(figures: dict[str, Any], factor: float, decimals: int) -> str:
    mean = f"{factor * figures['mean']:.{decimals}f}"
    deviation = figures["standard_deviation"]
    return mean if deviation is None else f"{mean} ± {factor * deviation:.{decimals}f}"


def cost_rows(results: dict[str, list[Standing]]) -> Iterator[Sequence[str]]:
    for case, standings in results.items():
        for s in standings:
            parts = [f"{s[part]['mean'] / 1e6:.2f}" for part in ("agency_cost", "upkeep_cost", "user_cost", "end_cost")]
            sums = [spread(s[name], 1e-6, 2) for name in ("avoidable_cost", "total_cost")]
            condition = [f"{s['average_condition']['mean']:.1f}", f"{s['share_poor']['mean']:.1%}"]
            yield [case, s["controller"], *parts, *sums, *condition]


def saving_rows(results: dict[str, list[Standing]], seeds: int) -> Iterator[Sequence[str]]:
    for case, standings in results.items():
        for s in standings[1:]:
            saved = [spread(s[name]["first_saves"], 100, 2) for name in SUMS]
            wins = [f"{s[name]['first_wins']} of {seeds}" for name in SUMS[:2]]
            yield [case, s["controller"], saved[0], wins[0], saved[1], wins[1], saved[2]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=101, help="the first seed")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--case", choices=CASES, action="append", help="run only this case; may be repeated")
    args = parser.parse_args()

    results = {}
    for case in args.case or CASES:
        scenario, others = CASES[case]
        chosen = [
            "--seed",
            str(args.seed),
            "--seeds",
            str(args.seeds),
            "--controllers",
            ",".join(["learning", *others]),
        ]
        results[case] = json.loads(pavecast("replay", *scenario, *chosen, "--format", "json").stdout)["controllers"]

    saved = ["Avoidable cost saved, %", "Seeds won", "With the end, %", "Seeds won", "Total cost saved, %"]
    print_table(["Scenario", "Learning against", *saved], saving_rows(results, args.seeds))
    costs = ["Agency", "Upkeep", "User", "End", "Avoidable", "Total"]
    print_table(["Scenario", "Controller", *costs, "Mean PCI", "Poor"], cost_rows(results))


if __name__ == "__main__":
    main()
