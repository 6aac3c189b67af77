"""How much of the first year's spending moves when the horizon goes from 20 to 30 periods."""

import argparse
import json
import statistics
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from common import pavecast, print_table
from networks import MNDOT_DATE, TOWN_DATE, mndot, town

Work = dict[tuple[str, str], float]


@dataclass(frozen=True)
class Result:
    """The shares moved in the same database and in a fresh one, and the seconds that the fresh one took."""

    same: float
    fresh: float
    seconds: float


def first_year(folder: Path, database: str, horizon: int, as_of: str) -> tuple[Work, float]:
    """The cost of each section and treatment, and the seconds that it took."""
    config = folder / "horizon.toml"
    text = (folder / "pavecast.toml").read_text()
    lines = [line for line in text.splitlines() if not line.startswith(("horizon", "database"))]
    lines.insert(lines.index("[plan]") + 1, f"horizon = {horizon}")
    config.write_text("\n".join([f'database = "{database}.db"', *lines]))
    seconds = pavecast("--config", config, "run", "--once", "--as-of", as_of).seconds
    rows = json.loads(pavecast("--config", config, "recommendations", "--format", "json").stdout)["recommendations"]
    return {(row["section_id"], row["treatment"]): row["cost"] for row in rows if row["treatment"]}, seconds


def moved(folder: Path, as_of: str) -> Result:
    short, _ = first_year(folder, "same", 20, as_of)
    (same, _), (fresh, seconds) = (first_year(folder, database, 30, as_of) for database in ("same", "fresh"))

    def share(long: Work) -> float:
        return sum(cost for work, cost in short.items() if work not in long) / sum(short.values())

    return Result(share(same), share(fresh), seconds)


def row(name: str, results: list[Result]) -> list[object]:
    columns = [r.same for r in results], [r.fresh for r in results]
    shares = [f"{statistics.mean(column):.1%} ({max(column):.1%})" for column in columns]
    return [name, len(results), *shares, f"{statistics.mean(r.seconds for r in results):.1f} s"]


def rows(scratch: Path, args: argparse.Namespace) -> Iterator[list[object]]:
    for sections in args.sections:
        results = [moved(town(scratch, sections, seed + 1), TOWN_DATE) for seed in range(args.seeds)]
        yield row(f"Synthetic town, {sections:,} sections", results)
    for budget in (300_000_000, 100_000_000) if args.data else ():
        yield row(f"MnDOT, {budget // 10**6} million a year", [moved(mndot(scratch, args.data, budget), MNDOT_DATE)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="a folder that holds mndot/")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--sections", type=int, nargs="*", default=[300, 1500])
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        header = ["Network", "Seeds", "Same database", "Fresh database", "Loading and a cycle at 30"]
        print_table(header, rows(Path(scratch), args))


if __name__ == "__main__":
    main()
