"""How much of the first year's spending moves when the horizon goes from 20 to 30 periods."""

import argparse
import json
import shutil
import statistics
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from common import ROOT, pavecast, print_table

Work = dict[tuple[str, str], float]


def first_year(folder: Path, horizon: int, as_of: str) -> tuple[Work, float]:
    """The cost of each section and treatment, and the seconds that it took. No earlier advice sways it."""
    config = folder / f"horizon-{horizon}.toml"
    text = (folder / "pavecast.toml").read_text()
    lines = [line for line in text.splitlines() if not line.startswith(("horizon", "database"))]
    lines.insert(lines.index("[plan]") + 1, f"horizon = {horizon}")
    config.write_text("\n".join([f'database = "horizon-{horizon}.db"', *lines]))
    began = time.perf_counter()
    pavecast("--config", config, "run", "--once", "--as-of", as_of)
    seconds = time.perf_counter() - began
    rows = json.loads(pavecast("--config", config, "recommendations", "--format", "json").stdout)["recommendations"]
    return {(row["section_id"], row["treatment"]): row["cost"] for row in rows if row["treatment"]}, seconds


def moved(folder: Path, as_of: str) -> tuple[float, float]:
    (short, _), (long, seconds) = first_year(folder, 20, as_of), first_year(folder, 30, as_of)
    return sum(cost for work, cost in short.items() if work not in long) / sum(short.values()), seconds


def town(scratch: Path, sections: int, seed: int) -> tuple[float, float]:
    folder = scratch / f"town-{sections}-{seed}"
    pavecast("replay", "--scenario", "town", "--set", f"sections={sections}", "--seed", str(seed), "--write", folder)
    return moved(folder, "2025-05-01")


def mndot(scratch: Path, data: Path, budget: int) -> tuple[float, float]:
    folder = scratch / f"mndot-{budget}"
    shutil.copytree(data / "mndot", folder / "inbox", copy_function=shutil.copyfile)
    lines = (ROOT / "config" / "agencies" / "mndot.toml").read_text().splitlines()
    lines = [f"budget = {budget}" if line.startswith("budget") else line for line in lines]
    (folder / "pavecast.toml").write_text("\n".join(lines))
    return moved(folder, "2011-12-31")


def row(name: str, results: list[tuple[float, float]]) -> list[object]:
    shares = [share for share, _ in results]
    seconds = statistics.mean(seconds for _, seconds in results)
    return [name, len(shares), f"{statistics.mean(shares):.1%}", f"{max(shares):.1%}", f"{seconds:.1f} s"]


def rows(scratch: Path, args: argparse.Namespace) -> Iterator[list[object]]:
    for sections in args.sections:
        yield row(f"Synthetic town, {sections:,} sections", [town(scratch, sections, s + 1) for s in range(args.seeds)])
    for budget in (300_000_000, 100_000_000) if args.data else ():
        yield row(f"MnDOT, {budget // 10**6} million a year", [mndot(scratch, args.data, budget)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="a folder that holds mndot/")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--sections", type=int, nargs="*", default=[300, 3000])
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        header = ["Network", "Seeds", "Moved, mean", "Moved, most", "Loading and a cycle at 30"]
        print_table(header, rows(Path(scratch), args))


if __name__ == "__main__":
    main()
