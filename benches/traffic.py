"""Assignment, diversion and the calendar, judged by an independent equilibrium: the tables of docs/traffic.md."""

import argparse
import json
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from statistics import fmean, median
from typing import Any

import numpy as np
from common import pavecast, print_table
from roads import AS_OF, Floats, Judge, Roads, cities, lima, write_csv, write_site

Row = Sequence[object]
NO_WORK = "[plan]\nhorizon = 2\nbudget = 0\n"
SEASON, LENGTHS, SHARES, ODDS = 26, range(2, 9), (0.35, 0.5, 0.8), (0.4, 0.45, 0.15)


def cycle(site: Path) -> float:
    return pavecast("run", "--once", "--as-of", AS_OF, cwd=site).seconds


def fresh(scratch: Path) -> Path:
    return Path(tempfile.mkdtemp(dir=scratch))


def agreement(scratch: Path, roads: Roads, judge: Judge) -> Row:
    site = write_site(fresh(scratch), roads)
    loads = (judge.flow / roads.capacity)[roads.streets]
    row: list[object] = [roads.name, f"{loads.max():.2f}", f"{(loads > 1).mean():.1%}"]
    for gap in ("1e-6", "1e-8"):
        result = json.loads(pavecast("assign", "--gap", gap, "--format", "json", cwd=site).stdout)
        errors = np.array([link["flow"] - judge.flow[int(link["section_id"])] for link in result["links"]])
        time = 60 * result["vehicle_hours"] / judge.vehicle_minutes - 1
        row += [f"{result['relative_gap']:.1e}", f"{np.abs(errors).max():.2f}", f"{time:.0e}"]
    return row


def diversion(scratch: Path, roads: Roads, judge: Judge, links: int) -> Row:
    """One less the squared error over the squared change, on all links, with each of a sample halved in turn."""
    used = np.flatnonzero(roads.streets & (judge.flow > 1))
    sample = np.random.default_rng(0).permutation(used)[:links].tolist()
    truth = np.array([judge.close({link: 0.5}, 1e-8)[0] for link in sample])
    row: list[object] = [roads.name, len(sample)]
    for counted in (None, judge.flow):
        site = write_site(fresh(scratch), roads, NO_WORK, counted)
        cycle(site)
        errors, places = truth.copy(), {str(link): place for place, link in enumerate(sample)}
        for tie in json.loads(pavecast("model", "--relations", "--format", "json", cwd=site).stdout):
            if (place := places.get(tie["other_id"])) is not None:
                errors[place, int(tie["section_id"])] += tie["lambda_u"] * roads.capacity[sample[place]] / 2
        row.append(f"{1 - (errors**2).sum() / (truth**2).sum():.1%}")
    return row


def draw_work(roads: Roads, flow: Floats, rng: np.random.Generator, count: int) -> Iterator[tuple[int, int, str]]:
    """Runs that follow the traffic: each link, its run and its treatment."""
    free = set(np.flatnonzero(roads.streets & (flow > 0)).tolist())
    for run in range(count):
        name = f"{rng.choice(LENGTHS)} weeks at {rng.choice(SHARES, p=ODDS)}"
        link: int | None = int(rng.choice(sorted(free)))
        for _ in range(1 + rng.integers(4 if len(flow) > 300 else 2)):
            if link is None:
                break
            free.remove(link)
            yield link, run, name
            onward = np.flatnonzero((roads.tail == roads.head[link]) & (roads.head != roads.tail[link])).tolist()
            link = max(free.intersection(onward), key=lambda other: flow[other], default=None)


def levelled(lengths: list[int], rng: np.random.Generator) -> tuple[list[int], int]:
    """Start weeks that fill the emptiest weeks first, in a random order of projects; and the crews that they need."""
    open_in, starts = np.zeros(SEASON, int), [0] * len(lengths)
    for i in rng.permutation(len(lengths)):
        busy = np.convolve(open_in, np.ones(lengths[i], int), "valid")
        starts[i] = int(rng.choice(np.flatnonzero(busy == busy.min())))
        open_in[starts[i] : starts[i] + lengths[i]] += 1
    return starts, int(open_in.max())


def savings(scratch: Path, roads: Roads, judge: Judge, seed: int, args: argparse.Namespace) -> list[float]:
    """The share of the levelled calendars' mean delay that is saved, with trips and with counts alone."""
    rng = np.random.default_rng(seed)
    busy = judge.flow * (judge.flow >= np.quantile(judge.flow[roads.streets], 1 - args.busiest))
    work = list(draw_work(roads, busy, rng, 40 if len(judge.flow) > 300 else 16))
    entry = (
        '[[treatment]]\nname = "{0} weeks at {1}"\ncost_per_lane_km = 1\ngain = 1\nweeks = {0}\ncapacity_taken = {1}\n'
    )
    catalogue = "".join(entry.format(weeks, share) for weeks in LENGTHS for share in SHARES)

    def calendar(season: str, counted: Floats | None = None) -> list[dict[str, Any]]:
        site = write_site(fresh(scratch), roads, f"{NO_WORK}{catalogue}[season]\n{season}\n", counted)
        orders = ((link, AS_OF, "committed", name) for link, _, name in work)
        write_csv(site / "inbox" / "orders.csv", "section_id,date,commitment,treatment", orders)
        write_csv(site / "inbox" / "routes.csv", "section_id,route", ((link, f"R{run}") for link, run, _ in work))
        # The study of the network is the same for every seed.
        kept = scratch / f"{roads.name} {counted is None}.db"
        if not kept.exists():
            cycle(bare := write_site(fresh(scratch), roads, NO_WORK, counted))
            shutil.copy(bare / "pavecast.db", kept)
        shutil.copy(kept, site / "pavecast.db")
        cycle(site)
        found = json.loads(pavecast("calendar", "--format", "json", cwd=site).stdout)
        assert found["fits"], found["warnings"]
        return sorted(found["projects"], key=lambda project: project["sections"])

    projects = calendar('method = "levelled"')
    assert sorted(int(link) for project in projects for link in project["sections"]) == sorted(
        link for link, *_ in work
    )

    @cache
    def week(open_projects: tuple[int, ...]) -> float:
        taken = {int(link): projects[i]["capacity_taken"] for i in open_projects for link in projects[i]["sections"]}
        return judge.close(taken, 1e-6)[1]

    lengths = [project["weeks"] for project in projects]

    def delay(starts: list[int]) -> float:
        return sum(week(tuple(i for i, s in enumerate(starts) if 0 <= t - s < lengths[i])) for t in range(SEASON))

    blind = [levelled(lengths, rng) for _ in range(args.rivals)]
    yardstick = fmean(delay(starts) for starts, _ in blind)
    advised = [calendar(f"crews = {blind[0][1]}", counted) for counted in (None, judge.flow)]
    return [1 - delay([project["start_week"] - 1 for project in own]) / yardstick for own in advised]


def calendars(scratch: Path, roads: Roads, judge: Judge, args: argparse.Namespace) -> Row:
    seeds = range(args.seed, args.seed + args.seeds)
    by_trips, by_counts = zip(*(savings(scratch, roads, judge, seed, args) for seed in seeds), strict=True)
    return [roads.name, *(f"{figure(own):.1%}" for own in (by_trips, by_counts) for figure in (fmean, min, max))]


def cycle_times(scratch: Path, roads: Roads) -> Row:
    """Cycles after the first, each on a new survey of a tenth of the sections."""
    streets, seconds = np.flatnonzero(roads.streets), []
    budget = round(4000 * roads.km[streets].sum())
    for responds in ("true", "false"):
        site = write_site(fresh(scratch), roads, f"[plan]\nbudget = {budget}\ntraffic_responds = {responds}\n")
        rng, times = np.random.default_rng(0), []
        pci = rng.uniform(35, 100, len(roads.km))
        for month in range(1, 5):
            surveyed = streets if month == 1 else rng.choice(streets, len(streets) // 10, replace=False)
            rows = ((link, f"2025-0{month}-15", round(float(pci[link]) - rng.uniform(0, 3))) for link in surveyed)
            write_csv(site / "inbox" / f"survey-{month}.csv", "section_id,date,pci", rows)
            times.append(cycle(site))
        seconds.append((times[0], median(times[1:])))
    (first, heeding), (_, ignoring) = seconds
    return [roads.name, f"{first:.1f}", f"{heeding:.2f}", f"{ignoring:.2f}", f"{heeding / ignoring:.2f}"]


def main() -> None:
    parts = ["assignment", "diversion", "calendar", "cycle"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--judge", type=Path, required=True, help="the folder of equilibrium.py")
    parser.add_argument("--data", type=Path, help="the folder that holds lima/; without it, Lima is left out")
    parser.add_argument("--parts", nargs="+", choices=parts, default=parts)
    parser.add_argument("--seed", type=int, default=101, help="of the cities, and the first of the calendars")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--links", type=int, default=100, help="how many are halved")
    parser.add_argument("--rivals", type=int, default=4, help="levelled calendars for each seed")
    parser.add_argument("--busiest", type=float, default=1.0, help="the share of the streets that may get work")
    parser.add_argument("--only-lima", action="store_true")
    args = parser.parse_args()

    real = [lima(args.data)] if args.data else []
    networks = real if args.only_lima else cities(args.seed) + real
    cases = [(roads, Judge(args.judge, roads)) for roads in networks if args.parts != ["cycle"]]
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        if "assignment" in args.parts:
            header = ["Network", "Fullest", "Over capacity", *["Gap", "Worst flow error", "Travel time error"] * 2]
            print_table(header, (agreement(scratch, *case) for case in cases))
        if "diversion" in args.parts:
            header = ["Network", "Links halved", "Explained, from trips", "From counts alone"]
            print_table(header, (diversion(scratch, *case, args.links) for case in cases))
        if "calendar" in args.parts:
            header = ["Network", "Delay saved, from trips", "Least", "Most", "From counts alone", "Least", "Most"]
            print_table(header, (calendars(scratch, *case, args) for case in cases))
        if "cycle" in args.parts:
            header = ["Network", "First cycle, s", "Later cycles", "Without traffic response", "Ratio"]
            print_table(header, (cycle_times(scratch, roads) for roads in real))


if __name__ == "__main__":
    main()
