"""The proven gap on large networks, and a cycle's time and memory: beside an earlier release, and at two sizes."""

import argparse
import json
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path

from common import PAVECAST, measure, pavecast, planned, print_table
from networks import MNDOT_DATE, TOWN_DATE, mndot, town


def gap_row(name: str, folders: list[Path], as_of: str) -> list[object]:
    seconds = [planned(folder, as_of).plan_seconds for folder in folders]
    proofs = [json.loads(pavecast("status", "--format", "json", cwd=folder).stdout)["proof"] for folder in folders]
    columns = [[proof[key] for proof in proofs] for key in ("gap", "gap_of_budget")]
    shares = [f"{statistics.mean(column):.3%} ({max(column):.3%})" for column in columns]
    return [name, len(folders), *shares, f"{statistics.mean(seconds):.1f} s"]


def gaps(scratch: Path, data: Path | None, seeds: range) -> Iterator[list[object]]:
    for sections in (300, 1500):
        yield gap_row(f"Synthetic town, {sections:,} sections", [town(scratch, sections, s) for s in seeds], TOWN_DATE)
    for millions in (100, 200, 300):
        if data:
            yield gap_row(f"MnDOT, {millions} million a year", [mndot(scratch, data, millions * 10**6)], MNDOT_DATE)


def beside(scratch: Path, data: Path, earlier: Path) -> Iterator[list[object]]:
    """Each binary in turn, from files to a stored programme; the quickest of three."""
    seconds: dict[Path, list[float]] = {earlier: [], PAVECAST: []}
    for binary in 3 * list(seconds):
        folder = mndot(scratch, data, 300_000_000)
        seconds[binary].append(measure([binary, "run", "--once", "--as-of", MNDOT_DATE], folder).seconds)
    before, now = (min(times) for times in seconds.values())
    yield [f"{before:.1f} s", f"{now:.1f} s", f"{now / before:.2f}"]


def sizes(scratch: Path, counts: list[int]) -> Iterator[list[object]]:
    first = None
    for sections in counts:
        result = planned(town(scratch, sections, 101), TOWN_DATE)
        first = first or result
        ratios = [result.run.seconds / first.run.seconds, result.plan_seconds / first.plan_seconds]
        times = [f"{s:.1f} s ({r:.1f})" for s, r in zip([result.run.seconds, result.plan_seconds], ratios, strict=True)]
        yield [f"{sections:,}", *times, f"{result.run.peak_mb:,.0f} MB", f"{result.gap:.3%}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="a folder that holds mndot/")
    parser.add_argument("--seeds", type=int, default=10, help="of each town, from seed 101")
    parser.add_argument("--beside", type=Path, help="an earlier binary to time on MnDOT")
    parser.add_argument("--sizes", type=int, nargs="*", default=[], help="towns to time, such as 20000 200000")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        if args.seeds:
            header = ["Network", "Runs", "Proven gap", "As a share of the budget's present value", "Planning"]
            print_table(header, gaps(scratch, args.data, range(101, 101 + args.seeds)))
        if args.data and args.beside:
            print_table(["Earlier", "This build", "Ratio"], beside(scratch, args.data, args.beside.resolve()))
        if args.sizes:
            header = ["Sections", "From files to a programme", "Planning", "Peak memory", "Proven gap"]
            print_table(header, sizes(scratch, args.sizes))


if __name__ == "__main__":
    main()
