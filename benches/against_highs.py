"""The programme and its lower bound beside HiGHS's answer to `export-problem --format mps`, on synthetic networks."""

import argparse
import random
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import highspy
from common import Planned, pavecast, planned, print_table
from networks import TOWN_DATE, town

AS_OF = "2025-01-01"
TREATMENTS = ["crack seal", "microsurfacing", "thin overlay", "mill and overlay"]
ORDERS = ["committed", "forbidden"]
RULES = ["one budget", "several budgets", "carry-over", "commitments", "floor", "targets", "projects"]


@dataclass(frozen=True)
class Answer:
    objective: float
    bound: float
    seconds: float
    variables: int


def route(sections: int, rng: random.Random) -> list[str]:
    """Sixths of a kilometre, whose condition drifts along the road."""
    lines, pci, aadt = ["section_id,route,from_km,to_km,date,pci,aadt"], rng.uniform(40, 85), 1000 * 15 ** rng.random()
    for n in range(sections):
        pci = min(90, max(35, pci + rng.uniform(-8, 8)))
        lines.append(f"{n},R,{n / 6:.4f},{(n + 1) / 6:.4f},2024-09-01,{pci + rng.uniform(-9, 9):.1f},{aadt:.0f}")
    return lines


def write_network(folder: Path, rules: str, sections: int, horizon: int, seed: int) -> None:
    rng = random.Random(seed)
    (folder / "inbox").mkdir(parents=True)
    lengths = [rng.uniform(0.1, 1.2) for _ in range(sections)]
    roads = ["section_id,length_km,district,date,pci,aadt"] + [
        f"{n},{km:.3f},{['north', 'south'][n % 2]},2024-09-01,{rng.uniform(25, 98):.1f},{300 * 60 ** rng.random():.0f}"
        for n, km in enumerate(lengths)
    ]
    pairs = ["section_id,other_id,relation"] + [
        f"{n - 1},{n},{rng.choice(['complement', 'substitute'])}" for n in range(1, sections, 3)
    ]
    budget = round(2 * sum(lengths) * rng.uniform(3_000, 15_000))
    plan = f"horizon = {horizon}\nbudget = {budget}\n" + {
        "several budgets": f"district_budget.north = {budget // 2}\ncategory_budget.preservation = {budget // 2}\n",
        "carry-over": "carry_over = true\ninflation = 0.03\n",
        "floor": "floor = 60\n",
        "targets": f"target = {{ average = {rng.randint(55, 70)}, share_poor = 0.3, by_period = {horizon - 1} }}\n",
    }.get(rules, "")
    files = {"roads": roads, "relations": pairs}
    if rules == "projects":
        files["roads"] = route(sections, rng)
    if rules == "commitments":
        files["commitments"] = ["section_id,date,treatment,commitment"] + [
            f"{n},{2025 + rng.randrange(horizon)}-07-01,{rng.choice(TREATMENTS)},{rng.choice(ORDERS)}"
            for n in range(0, sections, 3)
        ]
    for name, lines in files.items():
        (folder / "inbox" / f"{name}.csv").write_text("\n".join(lines) + "\n")
    (folder / "pavecast.toml").write_text(f'[condition]\nindex = "pci"\n[plan]\n{plan}')


def by_highs(folder: Path, gap: float, seconds: float) -> Answer:
    path = folder / "problem.mps"
    path.write_text(pavecast("export-problem", "--format", "mps", cwd=folder).stdout)
    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", gap)
    solver.setOptionValue("time_limit", seconds)
    solver.readModel(str(path))
    began = time.perf_counter()
    solver.run()
    info = solver.getInfo()
    return Answer(info.objective_function_value, info.mip_dual_bound, time.perf_counter() - began, solver.getNumCol())


def small(scratch: Path, seeds: range, kinds: list[str]) -> Iterator[list[object]]:
    for rules in kinds:
        results: list[tuple[Planned, Answer]] = []
        for seed in seeds:
            sizes = [(4, 8), (8, 6), (12, 5), (20, 4)] if rules == "projects" else [(4, 10), (8, 8), (16, 6), (40, 5)]
            folder, (sections, horizon) = scratch / f"{rules}-{seed}", sizes[seed % 4]
            write_network(folder, rules, sections, horizon, 100 * seed + RULES.index(rules))
            ours = planned(folder, AS_OF)
            theirs = by_highs(folder, 1e-5, 30.0)
            if theirs.objective < ours.lower_bound * (1 - 1e-9) or theirs.bound > ours.objective * (1 + 1e-7):
                sys.exit(f"{rules}, seed {seed}: HiGHS has {theirs}, and pavecast {ours}")
            results.append((ours, theirs))
        over = [ours.objective / theirs.objective - 1 for ours, theirs in results]
        gaps = [ours.gap for ours, _ in results]
        yield [rules, len(results), *(f"{statistics.mean(x):.3%} ({max(x):.3%})" for x in (over, gaps))]


def race(scratch: Path, sizes: list[int], horizon: int, seconds: float) -> Iterator[list[object]]:
    for sections in sizes:
        folder = town(scratch, sections, 101)
        config = folder / "pavecast.toml"
        config.write_text(config.read_text().replace("[plan]", f"[plan]\nhorizon = {horizon}"))
        ours = planned(folder, TOWN_DATE)
        theirs = by_highs(folder, ours.gap, seconds)
        reached = theirs.seconds < seconds
        timing = f"{theirs.seconds:.0f} s" if reached else f"not in {seconds:.0f} s"
        ratio = f"{theirs.seconds / ours.plan_seconds:,.0f}" if reached else ""
        yield [sections, f"{theirs.variables:,}", f"{ours.gap:.3%}", f"{ours.plan_seconds:.2f} s", timing, ratio]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=101, help="the first seed")
    parser.add_argument("--seeds", type=int, default=12)
    parser.add_argument("--rules", choices=RULES, action="append", help="only this kind; may be repeated")
    parser.add_argument("--race", type=int, nargs="*", default=[], help="also time both on towns of these sizes")
    parser.add_argument("--horizon", type=int, default=10, help="of those towns")
    parser.add_argument("--seconds", type=float, default=600.0, help="that HiGHS has for each of them")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if args.seeds:
            header = ["Rules", "Networks", "Over HiGHS's best", "Proven gap"]
            print_table(header, small(Path(scratch), range(args.seed, args.seed + args.seeds), args.rules or RULES))
        if args.race:
            header = ["Sections", "Variables", "Our gap", "Our planning", "HiGHS to that gap", "Ratio"]
            print_table(header, race(Path(scratch), args.race, args.horizon, args.seconds))


if __name__ == "__main__":
    main()
