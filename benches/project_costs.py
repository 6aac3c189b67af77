"""Our costs beside the City of Somerville's own, and the sizes of two agencies' first-year projects.

DIR holds somerville/ and west-virginia/, with the files as published.
"""

import argparse
import csv
import json
import shutil
import statistics
import struct
import sys
import tempfile
from collections.abc import Iterator
from itertools import accumulate
from pathlib import Path

from common import ROOT, pavecast, print_table

# The city's activities, by the names that config/agencies/somerville.toml gives them.
TREATMENTS = {
    "(RM) Crack Seal": "crack seal",
    "(PM) Pavement Patching": "pavement patching",
    '(SI) 2" Mill & Overlay Local w/ramps': "2 in mill and overlay",
    '(SI) 3" Mill & Overlay Art/Col w/ramps': "3 in mill and overlay",
    "(BR) Recon/Reclaim Local w/ramps": "local reconstruction",
    "(BR) Recon/Reclaim Collector w/ramps": "collector reconstruction",
}
# The city's figures are rounded, and not always from the exact area.
MOST_DIFFERENCE = 1e-4


def dbase_rows(path: Path) -> Iterator[dict[str, str]]:
    data = path.read_bytes()
    count, start, size = struct.unpack_from("<IHH", data, 4)
    fields = [(data[at : at + 11].split(b"\0")[0].decode(), data[at + 16]) for at in range(32, start - 1, 32)]
    for row in range(count):
        begins = accumulate((width for _, width in fields), initial=start + row * size + 1)
        cells = zip(fields, begins, strict=False)
        yield {name: data[at : at + width].decode("latin-1").strip() for (name, width), at in cells}


def set_up(site: Path, files: Path, settings: str) -> Path:
    (site / "inbox").mkdir(parents=True)
    for path in files.iterdir():
        shutil.copyfile(path, site / "inbox" / path.name)
    (site / "pavecast.toml").write_text(settings)
    return site


def shipped(name: str) -> str:
    return (ROOT / "config" / "agencies" / f"{name}.toml").read_text()


def compare_costs(site: Path, files: Path) -> float:
    """Commit the work that the city proposes, without its costs, and let pavecast price it."""
    proposed = [row for row in dbase_rows(next(files.glob("*.dbf"))) if row["PlanActivi"] in TREATMENTS]
    set_up(site, files, shipped("somerville"))
    with (site / "inbox" / "proposed.csv").open("w", newline="") as file:
        rows = ([row["ID"], "2015-06-01", "committed", TREATMENTS[row["PlanActivi"]]] for row in proposed)
        csv.writer(file).writerows([["section_id", "date", "commitment", "treatment"], *rows])
    pavecast("run", "--once", "--as-of", "2015-01-01", cwd=site)
    advice = json.loads(pavecast("recommendations", "--format", "json", cwd=site).stdout)["recommendations"]
    ours = {row["section_id"]: row["cost"] for row in advice}

    table, largest = [], 0.0
    for name, activities in [*((name, {key}) for key, name in TREATMENTS.items()), ("All", set(TREATMENTS))]:
        pairs = [(ours[row["ID"]], float(row["ExtendedCo"])) for row in proposed if row["PlanActivi"] in activities]
        largest = max(abs(own / theirs - 1) for own, theirs in pairs)
        table.append(
            [name, len(pairs), *(f"{sum(costs):,.0f}" for costs in zip(*pairs, strict=True)), f"{largest:.4%}"]
        )
    print_table(["Treatment", "Sections", "pavecast", "The city", "Largest difference on a section"], table)
    return largest


def first_year(site: Path, as_of: str) -> list[str]:
    pavecast("run", "--once", "--as-of", as_of, cwd=site)
    listed = json.loads(pavecast("projects", "--format", "json", cwd=site).stdout)
    costs = sorted(project["cost"] for project in listed["projects"])
    figures = [len(costs), listed["totals"]["sections"], costs[0], statistics.median(costs), costs[-1], sum(costs)]
    return [f"{figure:,.0f}" for figure in figures]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, metavar="DIR")
    data = parser.parse_args().data
    city, state = shipped("somerville"), shipped("west-virginia") + "\n[plan]\nbudget = 60_000_000\n"
    lists = [
        ("Somerville, the city's prices", "somerville", city, "2015-01-01"),
        ("Somerville, the default catalogue", "somerville", city.split("[[treatment]]")[0], "2015-01-01"),
        ("West Virginia, the default catalogue", "west-virginia", state, "2022-01-01"),
    ]
    with tempfile.TemporaryDirectory() as folder:
        largest = compare_costs(Path(folder) / "costs", data / "somerville")
        print_table(
            ["First year", "Projects", "Sections", "Smallest", "Median", "Largest", "In all"],
            (
                [title, *first_year(set_up(Path(folder) / title, data / name, settings), as_of)]
                for title, name, settings, as_of in lists
            ),
        )
    if largest > MOST_DIFFERENCE:
        sys.exit(f"a section's cost differs from the city's by {largest:.2%}")


if __name__ == "__main__":
    main()
