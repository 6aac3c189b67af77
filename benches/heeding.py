"""What heeding traffic saves in closed loop, on the town whose traffic is an equilibrium."""

import argparse
import json

import numpy as np
from common import pavecast, print_table

# Each part, the controller that has it, and the one that lacks it.
PARTS = [
    ("The yearly plan", "levelled", "traffic-blind"),
    ("The calendar", "learning", "levelled"),
    ("Both", "learning", "traffic-blind"),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=101, help="the first seed")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--years", type=int, default=10)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="changes the scenario")
    args = parser.parse_args()

    changes = [f"--set={change}" for change in [f"years={args.years}", *args.set]]
    chosen = [f"--seed={args.seed}", f"--seeds={args.seeds}", "--controllers=learning,levelled,traffic-blind"]
    runs = json.loads(pavecast("replay", "--scenario=equilibrium", *changes, *chosen, "--format=json").stdout)["runs"]

    def saved(cost: str, heeds: str, ignores: str) -> str:
        own, other = (np.array([run[cost] for run in runs if run["controller"] == name]) for name in (heeds, ignores))
        shares = 100 * (1 - own / other)
        error = shares.std(ddof=1) / np.sqrt(len(shares))
        return f"{shares.mean():.2f} ± {error:.2f} ({(shares > 0).sum()} of {len(shares)})"

    costs = ("avoidable_cost", "avoidable_cost_with_end", "delay_cost")
    header = ["Traffic heeded in", "Avoidable cost saved, %", "With the end, %", "Delay saved, %"]
    print_table(header, ([part, *(saved(cost, *pair) for cost in costs)] for part, *pair in PARTS))


if __name__ == "__main__":
    main()
