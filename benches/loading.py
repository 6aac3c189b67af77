"""Time and peak memory of loading synthetic surveys: a million rows beside a tenth of that, and many small files."""

import json
import random
import tempfile
from collections.abc import Iterator
from pathlib import Path

from common import pavecast, print_table

YEARS = 25


def survey(rows: int) -> Iterator[tuple[str, int, int, int]]:
    """One year after another, with the sections in no order, so that the rows must be sorted."""
    rng, sections = random.Random(1), rows // YEARS
    for year in range(2000, 2000 + YEARS):
        for section in rng.sample(range(sections), sections):
            yield f"S{section:06}", year, rng.randint(20, 100), rng.randint(100, 50_000)


def write(inbox: Path, form: str, rows: int) -> None:
    header = ("section_id", "date", "pci", "aadt")
    if form == "small files":
        for i, row in enumerate(survey(rows)):
            (inbox / f"{i}.csv").write_text(",".join(header) + "\n" + ",".join(map(str, row)) + "\n")
        return
    with (inbox / "survey").open("w") as file:
        if form == "CSV":
            file.write(",".join(header) + "\n")
            file.writelines(",".join(map(str, row)) + "\n" for row in survey(rows))
        else:
            file.writelines(json.dumps(dict(zip(header, row, strict=True))) + "\n" for row in survey(rows))


def results() -> Iterator[list[str]]:
    for form, most in (("CSV", 1_000_000), ("JSON Lines", 1_000_000), ("small files", 5_000)):
        for rows in (most // 10, most):
            with tempfile.TemporaryDirectory() as scratch:
                site = Path(scratch)
                (site / "inbox").mkdir()
                (site / "pavecast.toml").write_text('[condition]\nindex = "pci"\n')
                write(site / "inbox", form, rows)
                # A planning date before the data leaves the cycle nothing to do.
                first, again = (pavecast("run", "--once", "--as-of", "1902-01-01", cwd=site) for _ in range(2))
                stored = sum(i["records"] for i in json.loads(pavecast("retract", "--format", "json", cwd=site).stdout))
                assert stored == 2 * rows, f"{stored} values were stored from {rows} rows"
            each = f"{first.seconds / rows * 1e6:,.1f}"
            yield [form, f"{rows:,}", f"{first.seconds:.2f}", each, f"{first.peak_mb:.0f}", f"{again.seconds:.2f}"]


if __name__ == "__main__":
    print_table(["Form", "Rows", "Seconds", "Microseconds a row", "Peak MB", "Seconds when seen again"], results())
