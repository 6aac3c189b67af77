"""Load each public data set by its example configuration, and compare with an independent reading.

DIR holds one folder for each file in config/agencies, with the agency's files as published.
The comparison is of every section, date and value, and not only of the counts.
"""

import argparse
import csv
import json
import math
import re
import shutil
import sys
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from statistics import fmean

import openpyxl  # type: ignore[import-untyped]
from common import ROOT, pavecast, print_table

Key = tuple[str, str]


@dataclass
class Reading:
    sections: set[str] = field(default_factory=set)
    condition: dict[Key, float] = field(default_factory=dict)
    traffic: dict[Key, float] = field(default_factory=dict)
    work: set[tuple[str, str, str]] = field(default_factory=set)


def rows(folder: Path, pattern: str, delimiter: str = ",") -> Iterator[dict[str, str]]:
    for path in sorted(folder.glob(pattern)):
        with path.open(encoding="utf-8-sig", newline="") as file:
            yield from csv.DictReader(file, delimiter=delimiter)


def july(year: object) -> str:
    return f"{year}-07-01"


def mndot(folder: Path, out: Reading) -> None:
    for row in rows(folder, "*.csv"):
        key = (row["SECNUM"], july(row["YEAR"]))
        out.sections.add(key[0])
        out.traffic[key] = float(row["AADTA"])
        if row["AVG_IRI"]:
            out.condition[key] = float(row["AVG_IRI"])


def ltpp(folder: Path, out: Reading) -> None:
    groups = {
        "mill and overlay": "12 19 20 43 45 46 51 55 56 58 60 61",
        "microsurfacing": "28 29 31 32 33 34",
        "crack seal": "1 2 3 57",
        "patching": "4 5 6 7 21 22 23 24 25 26 27 54",
        "shoulder work": "8 9 10 11",
    }
    names = {code: name for name, codes in groups.items() for code in codes.split()}

    def section(row: dict[str, str]) -> str:
        return f"{row['STATE_CODE']}-{row['SHRP_ID']}"

    out.condition = {(section(row), row["VISIT_DATE"]): float(row["MRI"]) for row in rows(folder, "iri_visits.csv")}
    loads: dict[Key, set[float]] = defaultdict(set)
    for row in rows(folder, "TRF_TREND.csv"):
        if esal := float(row["ANNUAL_ESAL_TREND"]):
            loads[section(row), july(row["YEAR"])].add(esal)
    out.traffic = {key: fmean(values) for key, values in loads.items()}
    for row in rows(folder, "CONSTRUCTION_HIST.csv"):
        date = datetime.strptime(row["IMP_DATE"], "%m/%d/%Y").date().isoformat()
        out.work.add((section(row), date, names.get(row["IMP_TYPE"], row["IMP_TYPE"])))
    out.sections = {key[0] for keys in (out.condition, out.traffic, out.work) for key in keys}


def syracuse(folder: Path, out: Reading) -> None:
    for row in rows(folder, "*.csv"):
        section, rating, overlay = row["streetID"], row["overall"].strip(), row["dateLastOverlay"].strip()
        month = re.fullmatch(r"'?(0?[1-9]|1[0-2]) ?/(\d\d)", row["dateRated"].strip())
        if month or not row["dateRated"]:
            out.sections.add(section)
        if month and rating.isdigit() and 1 <= int(rating) <= 10:
            date = datetime.strptime(f"{month[1]} {month[2]}", "%m %y").date().isoformat()
            out.condition[section, date] = float(rating)
        if re.fullmatch(r"(19|20)\d\d", overlay):
            out.sections.add(section)
            out.work.add((section, july(overlay), "mill and overlay"))


def bloomington(folder: Path, out: Reading) -> None:
    out.condition = {(row["Section ID"], july(2018)): float(row["PCI"]) for row in rows(folder, "pavement.csv")}
    out.sections = {section for section, _ in out.condition}


def utah(folder: Path, out: Reading) -> None:
    book = openpyxl.load_workbook(next(folder.glob("*.xlsx")), read_only=True, data_only=True)
    header, *body = book["UnroundedAADT2023"].iter_rows(values_only=True)
    for cells in body:
        section = f"{cells[1]}-{cells[2]:.4f}"
        out.sections.add(section)
        for name, count in zip(map(str, header), cells, strict=False):
            if name.startswith("AADT") and count:
                out.traffic[section, july(name[4:])] = float(str(count))


def france(folder: Path, out: Reading) -> None:
    for row in rows(folder, "*.csv", ";"):
        section = f"{row['route']}-{row['cumulD']}"
        out.sections.add(section)
        if row["TMJA"] not in ("", "0"):
            out.traffic[section, july(row["anneeMesureTrafic"])] = float(row["TMJA"].replace(",", "."))


def boston(folder: Path, out: Reading) -> None:
    readings: dict[Key, set[float]] = defaultdict(set)
    for row in rows(folder, "psi_timeline.csv"):
        out.sections.add(row["segmentid"])
        if row["psi"] and float(row["psi"]) >= 0.05:
            readings[row["segmentid"], july(row["psiyear"])].add(float(row["psi"]))
    out.condition = {key: fmean(values) for key, values in readings.items()}
    for feature in json.loads(next(folder.glob("*.geojson")).read_text())["features"]:
        road = feature["properties"]
        section = str(road["ROADINVENTORY_ID"])
        out.sections.add(section)
        if road.get("PSI"):
            out.condition[section, july(road["PSIYEAR"])] = road["PSI"]
        if road.get("ADT"):
            out.traffic[section, july(road["ADTYEAR"])] = road["ADT"]


def lima(folder: Path, out: Reading) -> None:
    out.sections = {row["link_id"] for row in rows(folder, "link.csv")}


def loaded(name: str, folder: Path) -> Reading:
    with tempfile.TemporaryDirectory() as scratch:
        site = Path(scratch)
        (site / "inbox").mkdir()
        for path in sorted(folder.iterdir()):
            shutil.copyfile(path, site / "inbox" / path.name)
        shutil.copyfile(ROOT / "config" / "agencies" / f"{name}.toml", site / "pavecast.toml")
        pavecast("run", "--once", "--strict", "--as-of", "1902-01-01", cwd=site)
        sections, condition, traffic, work = (
            json.loads(pavecast("observations", "--kind", kind, "--format", "json", cwd=site).stdout)
            for kind in ("sections", "condition", "traffic", "work")
        )
    return Reading(
        {row["section_id"] for row in sections},
        {(row["section_id"], row["date"]): row["value"] for row in condition},
        {(row["section_id"], row["date"]): row["value"] for row in traffic},
        {(row["section_id"], row["date"], row["treatment"]) for row in work},
    )


def differences(ours: Reading, theirs: Reading) -> list[object]:
    found: list[object] = [*(ours.sections ^ theirs.sections), *(ours.work ^ theirs.work)]
    for a, b in ((ours.condition, theirs.condition), (ours.traffic, theirs.traffic)):
        found += [key for key in a.keys() | b.keys() if not math.isclose(a.get(key, math.nan), b.get(key, math.nan))]
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, metavar="DIR")
    data = parser.parse_args().data
    readers: list[Callable[[Path, Reading], None]] = [mndot, ltpp, syracuse, bloomington, utah, france, boston, lima]
    table, faults = [], []
    for reader in readers:
        name, theirs = reader.__name__, Reading()
        reader(data / name, theirs)
        ours = loaded(name, data / name)
        wrong = differences(ours, theirs)
        counts = map(len, (ours.sections, ours.condition, ours.traffic, ours.work, wrong))
        table.append([f"`{name}`", *(f"{count:,}" for count in counts)])
        faults += [f"{name}: {item}" for item in wrong[:5]]
    print_table(["Configuration", "Sections", "Condition", "Traffic", "Work", "Differences"], table)
    if faults:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main()
