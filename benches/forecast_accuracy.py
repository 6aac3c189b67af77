"""Forecast accuracy on real panels, through the command line, beside baselines computed here.

python benches/forecast_accuracy.py --data DIR [--only mndot ltpp distress syracuse]

DIR holds mndot/mndot_YEAR.csv, ltpp/{iri_visits,TRF_TREND,CONSTRUCTION_HIST}.csv,
ltpp-distress/{rutting,cracking}.csv and syracuse/RoadRatingsYEAR.csv.
"""

import argparse
import csv
import json
import math
import re
import shutil
import statistics
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np
from common import ROOT, pavecast, print_table

MNDOT_COLUMNS = """
[columns]
section_id = "SECNUM"
date = "YEAR"
iri_in_mi = "AVG_IRI"
aadt = "AADTA"
length_mi = "LENGTH"
family = "PAVETYPE"
"""
SYRACUSE_SCALE = 'index = "rating"\nbest = 10\nworst = 1\ngood = 7.5\npoor = 5.5'
# The models do not depend on the plan, which is kept short to save time.
SHORT_PLAN = "\n[plan]\nhorizon = 2\n"
DISTRESS_ORIGINS = [1996, 1998, 1999, 2000, 2001, 2002, 2004, 2005, 2007, 2010]

Survey = tuple[date, float]


@dataclass
class Road:
    family: str = ""
    surveys: list[Survey] = field(default_factory=list)
    work: list[tuple[date, str]] = field(default_factory=list)


@dataclass
class Tally:
    """Squared errors by method, and how often the interval held the survey."""

    squares: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    covered: list[bool] = field(default_factory=list)

    def add(self, actual: float, forecast: dict[str, float], **others: float) -> None:
        for method, value in {"pavecast": forecast["condition"], **others}.items():
            self.squares[method].append((actual - value) ** 2)
        self.covered.append(forecast["low"] <= actual <= forecast["high"])

    def cells(self, places: int) -> list[str]:
        errors = [f"{math.sqrt(statistics.fmean(squares)):.{places}f}" for squares in self.squares.values()]
        return [f"{len(self.covered):,}", *errors, f"{statistics.fmean(self.covered):.1%}"]


class Site:
    def __init__(self, folder: Path, condition: str, rest: str = "") -> None:
        self.folder, self.inbox = folder, folder / "inbox"
        self.inbox.mkdir(parents=True)
        (folder / "pavecast.toml").write_text(f"[condition]\n{condition}\n{SHORT_PLAN}{rest}")

    def write(self, name: str, header: str, rows: Iterable[Sequence[object]]) -> None:
        with (self.inbox / name).open("w", newline="") as file:
            csv.writer(file).writerows([header.split(), *rows])

    def write_roads(self, roads: dict[str, Road], index: str) -> None:
        self.write("sections.csv", "section_id length_km family", ((i, 0.15, r.family) for i, r in roads.items()))
        self.write("surveys.csv", f"section_id date {index}", ((i, *s) for i, r in roads.items() for s in r.surveys))
        self.write("work.csv", "section_id date treatment", ((i, *w) for i, r in roads.items() for w in r.work))

    def run(self, as_of: date) -> None:
        pavecast("run", "--once", "--as-of", str(as_of), cwd=self.folder)

    def forecast(self, on: date, *options: str) -> dict[str, dict[str, float]]:
        rows = json.loads(pavecast("forecast", "--on", str(on), "--format", "json", *options, cwd=self.folder).stdout)
        return {row["section_id"]: row for row in rows}

    def healing(self, as_of: date, worse: int = 1) -> str:
        """How many sections are better ten years on. `worse` is the sign of a change for the worse."""
        now, later = self.forecast(as_of), self.forecast(as_of.replace(year=as_of.year + 10))
        healed = sum(worse * (later[i]["condition"] - now[i]["condition"]) < 0 for i in now)
        return f"Sections that improve when left alone for ten years: {healed} of {len(now):,}.\n"


def read(path: Path) -> Iterator[dict[str, str]]:
    with path.open(newline="", encoding="latin-1") as file:
        yield from csv.DictReader(file)


def years(step: tuple[Survey, Survey]) -> float:
    return (step[1][0] - step[0][0]).days / 365.25


def family_lines(
    roads: Iterable[Road], origin: date, is_jump: Callable[[float, float], bool]
) -> dict[str, list[float]]:
    """Least squares of each reading on last year's, by family, without the jumps: slope and intercept."""
    steps: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for road in roads:
        for (began, before), (ended, after) in pairwise(road.surveys):
            if ended <= origin and ended.year == began.year + 1 and not is_jump(before, after):
                steps[road.family].append((before, after))
    return {
        family: list(statistics.linear_regression([a for a, _ in pairs], [b for _, b in pairs]))
        for family, pairs in steps.items()
        if len({a for a, _ in pairs}) > 2
    }


def yearly_rows(
    site: Site, roads: dict[str, Road], origins: range, is_jump: Callable[[float, float], bool], *, yearly: bool
) -> Iterator[list[str]]:
    """From each origin, the sections surveyed in it and in the target year, with no jump or work between.

    A `yearly` panel is tested one to three years ahead, on the sections that miss no survey. Any other, at three.
    """
    for year in origins if yearly else origins[:-2]:
        origin = date(year, 12, 31)
        site.run(origin)
        lines = family_lines(roads.values(), origin, is_jump)
        for target in range(year + (1 if yearly else 3), min(year + 3, origins.stop) + 1):
            tally, forecasts = Tally(), site.forecast(date(target, 7, 1))
            for name, road in roads.items():
                by_year = {day.year: value for day, value in road.surveys if year <= day.year <= target}
                values = list(by_year.values())
                seen = len(values) > target - year if yearly else {year, target} <= by_year.keys()
                worked = any(year <= day.year <= target for day, _ in road.work)
                if not seen or worked or any(is_jump(a, b) for a, b in pairwise(values)):
                    continue
                fitted, (slope, intercept) = values[0], lines.get(road.family, [1.0, 0.0])
                for _ in range(target - year):
                    fitted = slope * fitted + intercept
                tally.add(values[-1], forecasts[name], family_fit=fitted, no_change=values[0])
            yield [str(year), str(target - year), *tally.cells(2 if yearly else 3)]


YEARLY_HEADER = ["Origin", "Years ahead", "Sections", "pavecast", "Family fit", "No change", "Coverage"]


def mndot(data: Path, scratch: Path) -> None:
    site, roads = Site(scratch, 'index = "iri_in_mi"', MNDOT_COLUMNS), defaultdict[str, Road](Road)
    files = sorted((data / "mndot").glob("mndot_*.csv"))
    for path in files:
        shutil.copy(path, site.inbox)
        for name, row in {row["SECNUM"]: row for row in read(path)}.items():
            roads[name].family = row["PAVETYPE"]
            if float(row["AVG_IRI"] or 0) > 0:
                roads[name].surveys.append((date(int(row["YEAR"]), 7, 1), float(row["AVG_IRI"])))
    first, last = (int(path.stem[-4:]) for path in (files[0], files[-1]))
    print("MnDOT, RMSE in in/mi\n")
    print_table(YEARLY_HEADER, yearly_rows(site, roads, range(first + 1, last), lambda a, b: b < 0.85 * a, yearly=True))
    site.run(date(last, 12, 31))
    print(site.healing(date(last, 12, 31)))


def syracuse_roads(data: Path) -> dict[str, Road]:
    """Ratings from 1 to 10, each once, in the year of its own date. Ratings and overlays are put on 1 July."""
    roads = defaultdict[str, Road](Road)
    for path in sorted((data / "syracuse").glob("RoadRatings*.csv")):
        year = int(path.stem[-4:])
        for name, row in {row["streetID"]: row for row in read(path) if row["streetID"].isdigit()}.items():
            road, overlay = roads[name], row["dateLastOverlay"]
            road.family = row["class"].strip().lower()
            rated = re.fullmatch(r"\d\d?/([01]\d)", row["dateRated"])
            if rated and 2000 + int(rated[1]) <= min(year + 1, 2015) and row["overall"] in map(str, range(1, 11)):
                rating = {date(2000 + int(rated[1]), 7, 1): float(row["overall"])}
                road.surveys = sorted((rating | dict(road.surveys)).items())
            if overlay.isdigit() and 1950 < int(overlay) <= year:
                road.work = sorted({*road.work, (date(int(overlay), 7, 1), "overlay")})
    return roads


def syracuse(data: Path, scratch: Path) -> None:
    site, roads = Site(scratch, SYRACUSE_SCALE), syracuse_roads(data)
    site.write_roads(roads, "rating")
    print("Syracuse, RMSE in points of 1 to 10\n")
    print_table(YEARLY_HEADER, yearly_rows(site, roads, range(2002, 2015), lambda a, b: b >= a + 2, yearly=False))
    site.run(date(2015, 12, 31))
    print(site.healing(date(2015, 12, 31), worse=-1))


def ltpp_work(data: Path) -> Iterator[tuple[str, tuple[date, str]]]:
    for row in read(data / "ltpp" / "CONSTRUCTION_HIST.csv"):
        if row["IMP_DATE"] and row["IMP_TYPE"]:
            day = datetime.strptime(row["IMP_DATE"], "%m/%d/%Y").date()
            yield f"{row['STATE_CODE']}-{row['SHRP_ID']}", (day, row["IMP_TYPE"])


def ltpp_roads(data: Path) -> tuple[dict[str, Road], dict[tuple[str, int], float]]:
    """Each section's last visit of each year, its work codes, and ESALs by section and year."""

    def rows(name: str) -> Iterator[tuple[str, dict[str, str]]]:
        return ((f"{row['STATE_CODE']}-{row['SHRP_ID']}", row) for row in read(data / "ltpp" / name))

    roads = defaultdict[str, Road](Road)
    for name, row in rows("iri_visits.csv"):
        roads[name].surveys.append((date.fromisoformat(row["VISIT_DATE"]), float(row["MRI"])))
    for road in roads.values():
        road.surveys = list({survey[0].year: survey for survey in sorted(road.surveys)}.values())
    for name, work in ltpp_work(data):
        if name in roads:
            roads[name].work.append(work)
    esals = {(name, int(row["YEAR"])): float(row["ANNUAL_ESAL_TREND"] or 0) for name, row in rows("TRF_TREND.csv")}
    return roads, {key: esal for key, esal in esals.items() if esal > 0 and key[0] in roads}


def ltpp(data: Path, scratch: Path) -> None:
    """Hold out a section's last step of 0.5 to 1.5 years where five come before it. Work in that step is known."""
    roads, esals = ltpp_roads(data)
    held: dict[str, tuple[Survey, Survey]] = {}
    for name, road in roads.items():
        steps = [s for s in pairwise(road.surveys) if 0.5 <= years(s) <= 1.5 and (name, s[0][0].year) in esals]
        if len(steps) > 5:
            start, end = held[name] = steps[-1]
            road.surveys = [survey for survey in road.surveys if survey <= start]
            road.work = [work for work in road.work if work[0] <= end[0]]
    site = Site(scratch, 'index = "iri_m_km"')
    site.write_roads(roads, "iri_m_km")
    known = ((*key, esal) for key, esal in esals.items() if key[0] not in held or key[1] <= held[key[0]][0][0].year)
    site.write("traffic.csv", "section_id date esal", known)
    site.run(date(2021, 12, 31))

    by_day: dict[date, list[str]] = defaultdict(list)
    for name, (_, (day, _)) in held.items():
        by_day[day].append(name)
    tallies = {"All": Tally(), "Without work": Tally(), "With work": Tally()}
    for day, names in by_day.items():
        forecasts = site.forecast(day)
        for name in names:
            (began, before), (_, after) = held[name]
            worked = any(began <= done for done, _ in roads[name].work)
            for group in ("All", "With work" if worked else "Without work"):
                tallies[group].add(after, forecasts[name], no_change=before)
    print("LTPP, one step, RMSE in m/km\n")
    header = ["Held-out steps", "Sections", "pavecast", "No change", "Coverage"]
    print_table(header, ([group, *tally.cells(3)] for group, tally in tallies.items()))
    print(site.healing(date(2021, 12, 31)))


def distress_roads(data: Path, file: str, column: str) -> dict[str, Road]:
    """Each section's surveys of one distress, and its work of any kind."""
    values = defaultdict[tuple[str, date], list[float]](list)
    for row in read(data / "ltpp-distress" / file):
        if row[column]:
            day = date.fromisoformat(row["SURVEY_DATE"])
            values[f"{row['STATE_CODE']}-{row['SHRP_ID']}", day].append(float(row[column]))
    roads = defaultdict[str, Road](Road)
    for (name, day), readings in sorted(values.items()):
        roads[name].surveys.append((day, statistics.fmean(readings)))
    for name, work in ltpp_work(data):
        if name in roads:
            roads[name].work.append(work)
    return roads


def is_untreated(road: Road, step: tuple[Survey, Survey]) -> bool:
    return not any(step[0][0] <= day <= step[1][0] for day, _ in road.work)


def pooled_line(roads: Iterable[Road], origin: date) -> tuple[float, float]:
    """Least squares of each untreated step's change on its years, and on its years times the reading before."""
    steps = [s for road in roads for s in pairwise(road.surveys) if s[1][0] <= origin and is_untreated(road, s)]
    terms = np.array([[years(step), years(step) * step[0][1]] for step in steps])
    rate, slope = np.linalg.lstsq(terms, np.array([after - before for (_, before), (_, after) in steps]))[0]
    return float(rate), float(slope)


def distress_rows(site: Site, measure: str, roads: dict[str, Road], origin: date) -> Iterator[list[str]]:
    """The first survey two to five years on, counted from the origin or from the section's last survey."""
    rate, slope = pooled_line(roads.values(), origin)
    # One call serves all the surveys of a month.
    forecasts = cache(lambda day: site.forecast(day, "--measure", measure))
    for counted_from in ("origin", "last survey"):
        tally = Tally()
        for name, road in roads.items():
            known = [survey for survey in road.surveys if survey[0] <= origin]
            if not known:
                continue
            last = known[-1]
            start = (origin, 0.0) if counted_from == "origin" else last
            target = next((s for s in road.surveys[len(known) :] if 2 <= years((start, s)) <= 5), None)
            if target and is_untreated(road, (last, target)):
                pooled = last[1] + years((last, target)) * (rate + slope * last[1])
                tally.add(target[1], forecasts(target[0].replace(day=15))[name], pooled=pooled, no_change=last[1])
        yield [measure, str(origin.year), counted_from, *tally.cells(2)]


def distress(data: Path, scratch: Path) -> None:
    """Rutting and cracking from the published files, by the configuration that is shipped for them."""
    site = Site(scratch, "")
    (scratch / "pavecast.toml").write_text((ROOT / "config" / "agencies" / "ltpp.toml").read_text() + SHORT_PLAN)
    for path in [*(data / "ltpp").glob("*.csv"), *(data / "ltpp-distress").glob("*.csv")]:
        shutil.copy(path, site.inbox)
    measures = {
        "cracking_pct": distress_roads(data, "cracking.csv", "HPMS16_CRACKING_PERCENT_AC"),
        "rut_mm": distress_roads(data, "rutting.csv", "MAX_MEAN_DEPTH_1_8"),
    }
    rows: list[list[str]] = []
    for year in DISTRESS_ORIGINS:
        site.run(origin := date(year, 12, 31))
        rows.extend(row for name, roads in measures.items() for row in distress_rows(site, name, roads, origin))
    print("LTPP's cracking and rutting, RMSE in per cent and mm\n")
    header = ["Measure", "Origin", "Counted from", "Sections", "pavecast", "Pooled fit", "No change", "Coverage"]
    print_table(header, sorted(rows, key=lambda row: (row[0], row[2] != "origin")))


def main() -> None:
    panels = {"mndot": mndot, "ltpp": ltpp, "distress": distress, "syracuse": syracuse}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--only", nargs="+", choices=panels, default=list(panels))
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for name in args.only:
            panels[name](args.data, Path(scratch) / name)


if __name__ == "__main__":
    main()
