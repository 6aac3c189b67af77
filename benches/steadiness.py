"""How much of the year's advice moves after a survey that only bears out the forecast, on a town that lets projects."""

import argparse
import json
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from common import pavecast, print_table
from networks import TOWN_DATE

SURVEY_DAYS = ["2025-05-08", "2025-05-15", "2025-05-22"]


def advice(folder: Path, as_of: str) -> list[dict[str, Any]]:
    pavecast("run", "--once", "--as-of", as_of, cwd=folder)
    return list(json.loads(pavecast("recommendations", "--format", "json", cwd=folder).stdout)["recommendations"])


def shares_moved(folder: Path, seed: int) -> Iterator[float]:
    projects = "config.plan.mobilisation=true"
    pavecast("replay", "--scenario", "town", "--set", projects, "--seed", str(seed), "--write", folder)
    before = advice(folder, TOWN_DATE)
    for n, day in enumerate(SURVEY_DAYS):
        row = before[(seed + 100 * n) % len(before)]
        survey = f"section_id,date,pci\n{row['section_id']},{day},{row['condition']:.1f}\n"
        (folder / "inbox" / f"{day}.csv").write_text(survey)
        after = advice(folder, day)
        moved = (old["cost"] for old, new in zip(before, after, strict=True) if old["treatment"] != new["treatment"])
        yield sum(moved) / sum(old["cost"] for old in before)
        before = after


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10, help="from seed 101")
    seeds = range(101, 101 + parser.parse_args().seeds)
    with tempfile.TemporaryDirectory() as scratch:
        shares = [share for seed in seeds for share in shares_moved(Path(scratch) / str(seed), seed)]
    figures = [statistics.mean(shares), statistics.median(shares), max(shares)]
    print_table(["Cycles", "Moved, mean", "Median", "Most"], [[len(shares), *(f"{share:.1%}" for share in figures)]])


if __name__ == "__main__":
    main()
