"""Time and peak memory of loading synthetic surveys: a million rows beside a tenth of that, and many small files."""

import argparse
import json
import random
import struct
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from common import pavecast, print_table

YEARS = 25
HEADER = ("section_id", "date", "pci", "aadt")
READINGS_A_ROUTE = 500


def survey(rows: int) -> Iterator[tuple[str, int, int, int]]:
    """One year after another, with the sections in no order, so that the rows must be sorted."""
    rng, sections = random.Random(1), rows // YEARS
    for year in range(2000, 2000 + YEARS):
        for section in rng.sample(range(sections), sections):
            yield f"S{section:06}", year, rng.randint(20, 100), rng.randint(100, 50_000)


def write_csv(inbox: Path, rows: int) -> None:
    with (inbox / "survey").open("w") as file:
        file.write(",".join(HEADER) + "\n")
        file.writelines(",".join(map(str, row)) + "\n" for row in survey(rows))


def write_json_lines(inbox: Path, rows: int) -> None:
    with (inbox / "survey").open("w") as file:
        file.writelines(json.dumps(dict(zip(HEADER, row, strict=True))) + "\n" for row in survey(rows))


def write_small_files(inbox: Path, rows: int) -> None:
    for i, row in enumerate(survey(rows)):
        (inbox / f"{i}.csv").write_text(",".join(HEADER) + "\n" + ",".join(map(str, row)) + "\n")


def write_shapefile(inbox: Path, rows: int) -> None:
    """A section a row, each a line of three points in UTM, by Esri's technical description."""
    fields = [("section_id", "C", 8), ("date", "D", 8), ("pci", "N", 3), ("length_m", "N", 3)]
    (inbox / "streets.prj").write_text("EPSG:32615")
    with (inbox / "streets.dbf").open("wb") as table, (inbox / "streets.shp").open("wb") as shapes:
        table.write(struct.pack("<4BI2H20x", 3, 125, 1, 1, rows, 33 + 32 * len(fields), 23))
        table.writelines(struct.pack("<11sc4xB15x", name.encode(), kind.encode(), size) for name, kind, size in fields)
        table.write(b"\r")
        shapes.write(struct.pack(">i20xi", 9994, 50 + 52 * rows) + struct.pack("<2i64x", 1000, 3))
        for n in range(rows):
            x, y = 400_000 + 100 * (n % 1000), 4_900_000 + 100 * (n // 1000)
            table.write(f" S{n:07}20240601{20 + n % 80:3}100".encode())
            line = struct.pack("<i4d3i6d", 3, x, y, x + 100, y + 9, 1, 3, 0, x, y, x + 50, y + 9, x + 100, y)
            shapes.write(struct.pack(">2i", n + 1, len(line) // 2) + line)


def write_hpms(inbox: Path, rows: int) -> None:
    """The long form: in each ten rows, eight tenth-mile readings, with traffic and lanes on other breaks."""
    with (inbox / "hpms.csv").open("w") as file:
        file.write("BeginDate|RouteID|BeginPoint|EndPoint|DataItem|ValueNumeric|ValueDate\n")
        for block in range(rows // 10):
            route, start = block // (READINGS_A_ROUTE // 8), 8 * (block % (READINGS_A_ROUTE // 8))
            items = [(start + i, start + i + 1.0, "IRI", 60 + (block + i) % 140) for i in range(8)]
            others = [(start + 0.5, start + 8.5, item, value) for item, value in (("AADT", 9000), ("THROUGH_LANES", 4))]
            for first, last, item, value in [*items, *others]:
                file.write(f"12/31/2024|R{route}|{first / 10}|{last / 10}|{item}|{value}|6/2024\n")


@dataclass(frozen=True)
class Form:
    write: Callable[[Path, int], None]
    most_rows: int
    values_a_row: float
    a_section: str = "S000000"
    index: str = "pci"


FORMS = {
    "CSV": Form(write_csv, 1_000_000, 2),
    "JSON Lines": Form(write_json_lines, 1_000_000, 2),
    "shapefile": Form(write_shapefile, 1_000_000, 3, "S0000000"),
    "HPMS": Form(write_hpms, 1_000_000, 1.8, "R0-0", "iri_in_mi"),
    "small files": Form(write_small_files, 5_000, 2),
}


def result(name: str, rows: int) -> list[str]:
    form = FORMS[name]
    with tempfile.TemporaryDirectory() as scratch:
        site = Path(scratch)
        (site / "inbox").mkdir()
        (site / "pavecast.toml").write_text(f'[condition]\nindex = "{form.index}"\n')
        form.write(site / "inbox", rows)
        # A planning date before the data leaves the cycle nothing to do.
        first, again = (pavecast("run", "--once", "--as-of", "1902-01-01", cwd=site) for _ in range(2))
        stored = sum(i["records"] for i in json.loads(pavecast("retract", "--format", "json", cwd=site).stdout))
        assert stored == round(form.values_a_row * rows), f"{stored} values were stored from {rows} rows"
        # To list one section, it puts the whole network together, as a cycle does.
        network = pavecast("observations", "--section", form.a_section, cwd=site)
    figures = [f"{first.seconds:.2f}", f"{first.peak_mb:.0f}", f"{again.seconds:.2f}"]
    return [name, f"{rows:,}", *figures, f"{network.seconds:.2f}", f"{network.peak_mb:.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--forms", nargs="+", choices=FORMS, default=list(FORMS))
    header = ["Form", "Rows", "Loading, s", "Peak MB", "Seen again, s", "Making the network, s", "Peak MB"]
    sizes = [(name, FORMS[name].most_rows // share) for name in parser.parse_args().forms for share in (10, 1)]
    print_table(header, (result(name, rows) for name, rows in sizes))


if __name__ == "__main__":
    main()
