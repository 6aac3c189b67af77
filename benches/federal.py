"""West Virginia's federal shares from `pavecast federal`, beside a calculation that shares no code with it."""

import argparse
import csv
import json
import math
import shutil
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from common import ROOT, pavecast, print_table

# HPMS's codes, and the two figures of 23 CFR 490.313 for each metric of that surface.
IRI = {"IRI": (95.0, 170.0)}
ASPHALT = {**IRI, "CRACKING_PERCENT": (5.0, 20.0), "RUTTING": (0.20, 0.40)}
JOINTED = {**IRI, "CRACKING_PERCENT": (5.0, 15.0), "FAULTING": (0.10, 0.15)}
CRCP = {**IRI, "CRACKING_PERCENT": (5.0, 10.0)}
LIMITS = {2: ASPHALT, 6: ASPHALT, 7: ASPHALT, 8: ASPHALT, 3: JOINTED, 4: JOINTED, 9: JOINTED, 10: JOINTED, 5: CRCP}
BANDS = ["good", "fair", "poor"]
# The manual's ranges. The files have readings outside them, such as an IRI of 9999, which are not data.
POSSIBLE = {"IRI": (5.0, 1200.0), "CRACKING_PERCENT": (0.0, 100.0)}

# From and to in thousandths of a mile, and a value.
Piece = tuple[int, int, float]


def rows(path: Path) -> Iterator[tuple[str, str, Piece]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        for written in csv.DictReader(file, delimiter="|"):
            row = {name.replace("_", "").lower(): text for name, text in written.items()}
            if row["valuenumeric"]:
                begin, end = (round(1000 * float(row[name])) for name in ("beginpoint", "endpoint"))
                yield row["dataitem"].upper(), row["routeid"], (begin, end, float(row["valuenumeric"]))


def overlaps(pieces: list[Piece], begin: int, end: int) -> list[tuple[int, float]]:
    return [(min(b, end) - max(a, begin), value) for a, b, value in pieces if a < end and b > begin]


def rating(items: dict[tuple[str, str], list[Piece]], route: str, begin: int, end: int) -> str:
    surfaces = overlaps(items["SURFACE_TYPE", route], begin, end)
    limits = LIMITS.get(int(max(surfaces)[1])) if surfaces else None
    if limits is None:
        return "unrated"
    bands = []
    for metric, (fair, poor) in limits.items():
        readings = overlaps(items[metric, route], begin, end)
        covered = sum(length for length, _ in readings)
        if 4 * covered < end - begin:
            return "unrated"
        value = round(sum(length * value for length, value in readings) / covered, 6)
        bands.append("good" if value < fair else "poor" if value > poor else "fair")
    return "good" if set(bands) == {"good"} else "poor" if bands.count("poor") >= 2 else "fair"


def independent(folder: Path) -> dict[str, dict[str, float]]:
    """Lengths by system and rating. The files give no lanes, so every section has as many."""
    items: dict[tuple[str, str], list[Piece]] = defaultdict(list)
    sections = []
    for path in sorted(folder.glob("*.csv")):
        for item, route, piece in rows(path):
            low, high = POSSIBLE.get(item, (0.0, math.inf))
            if not low <= piece[2] <= high:
                continue
            items[item, route].append(piece)
            if item == "IRI":
                sections.append(("nhs" if "NHS" in path.name else "interstate", route, piece[0], piece[1]))
    lengths: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for system, route, begin, end in sections:
        lengths[system][rating(items, route, begin, end)] += end - begin
    return lengths


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder that holds west-virginia/")
    folder = parser.parse_args().data / "west-virginia"

    with tempfile.TemporaryDirectory() as scratch:
        config = shutil.copy(ROOT / "config/agencies/west-virginia.toml", Path(scratch) / "pavecast.toml")
        shutil.copytree(folder, Path(scratch) / "inbox")
        pavecast("--config", str(config), "run", "--once", "--as-of", "2021-12-31")
        ours = json.loads(pavecast("--config", str(config), "federal", "--format", "json").stdout)

    lengths, table, largest = independent(folder), [], 0.0
    if set(lengths) != {row["system"] for row in ours}:
        raise SystemExit("the two calculations find different systems")
    for row in ours:
        own = lengths[row["system"]]
        rated = sum(own[band] for band in BANDS)
        theirs = {band: own[band] / rated for band in BANDS if rated} | {"unrated": own["unrated"] / sum(own.values())}
        largest = max(largest, *(abs(row[name] - share) for name, share in theirs.items()))
        table += [[row["system"], name, f"{row[name]:.4%}", f"{share:.4%}"] for name, share in theirs.items()]
    print_table(["System", "Share", "pavecast", "Independent"], table)
    if largest > 1e-9:
        raise SystemExit(f"the shares differ by {largest:.2g}")


if __name__ == "__main__":
    main()
