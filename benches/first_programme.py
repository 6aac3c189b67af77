"""From two agencies' files to a programme through `init --from`, against independent readings; and shapes against GDAL.

DIR holds somerville/ and west-virginia/, with the files as published. It needs ogr2ogr, from gdal-bin.
"""

import argparse
import csv
import json
import math
import sqlite3
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from common import pavecast, print_table

KM_PER_MILE = 1.609344
MOST_METRES = 2.0
# Each coordinate system, with a longitude and latitude inside it.
SYSTEMS = {
    "UTM zone 19 north": (32619, -71.1, 42.4),
    "Web Mercator": (3857, -71.1, 42.4),
    "British National Grid": (27700, -1.5, 52.4),
    "Dutch RD New": (28992, 5.1, 52.1),
    "Swiss LV95": (2056, 7.4, 46.9),
    "French Lambert-93": (2154, 4.8, 45.7),
    "Belgian Lambert 72": (31370, 4.3, 50.8),
    "New Zealand TM": (2193, 174.8, -41.3),
}


@dataclass(frozen=True)
class Totals:
    sections: int
    readings: int
    reading_sum: float
    km: float


def by_gdal(path: Path) -> list[dict[str, Any]]:
    command = ["ogr2ogr", "-f", "GeoJSON", "-t_srs", "EPSG:4326", "-dim", "XY", "/vsistdout/", str(path)]
    features: list[dict[str, Any]] = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)[
        "features"
    ]
    return features


def somerville(folder: Path) -> Totals:
    rows = [feature["properties"] for feature in by_gdal(next(folder.glob("*.shp")))]
    feet = sum(row["Length"] for row in rows)
    return Totals(len({row["ID"] for row in rows}), len(rows), sum(row["OCI"] for row in rows), feet * 0.0003048)


def west_virginia(folder: Path) -> Totals:
    """Each roughness reading within the scale is a section."""
    readings = {}
    for path in folder.glob("*.csv"):
        with path.open(encoding="utf-8-sig", newline="") as file:
            for written in csv.DictReader(file, delimiter="|"):
                row = {name.lower().replace("_", ""): value for name, value in written.items()}
                if row["dataitem"] == "IRI" and 5 <= float(row["valuenumeric"]) <= 1200:
                    stretch = row["routeid"], float(row["beginpoint"]), float(row["endpoint"])
                    readings[stretch] = float(row["valuenumeric"])
    km = sum(end - begin for _, begin, end in readings) * KM_PER_MILE
    return Totals(len(readings), len(readings), sum(readings.values()), km)


def planned(site: Path, files: Path, as_of: str) -> Totals:
    pavecast("init", site, "--from", files)
    pavecast("run", "--once", "--as-of", as_of, cwd=site)
    sections, readings = (
        json.loads(pavecast("observations", "--kind", kind, "--format", "json", cwd=site).stdout)
        for kind in ("sections", "condition")
    )
    count = json.loads(pavecast("status", "--format", "json", cwd=site).stdout)["planned_sections"]
    return Totals(
        count, len(readings), sum(row["value"] for row in readings), sum(row["length_km"] for row in sections)
    )


def positions(coordinates: list[Any]) -> Iterator[list[float]]:
    if isinstance(coordinates[0], list):
        for inner in coordinates:
            yield from positions(inner)
    else:
        yield coordinates


def metres_from_gdal(site: Path, path: Path, id_column: str) -> float:
    """The furthest that any point lies from where GDAL puts it."""
    query = "SELECT section, value FROM standing_records WHERE field = 'geometry'"
    ours = dict(sqlite3.connect(site / "pavecast.db").execute(query).fetchall())
    furthest = 0.0
    for feature in (feature for feature in by_gdal(path) if feature["geometry"]):
        own = positions(json.loads(ours[feature["properties"][id_column]])["coordinates"])
        for (x, y), (true_x, true_y) in zip(own, positions(feature["geometry"]["coordinates"]), strict=True):
            furthest = max(furthest, 111_320 * math.hypot((x - true_x) * math.cos(math.radians(y)), y - true_y))
    return furthest


def projected(scratch: Path, name: str) -> Iterator[float]:
    """For a shapefile and a GeoPackage that GDAL writes."""
    code, x, y = SYSTEMS[name]
    source = scratch / f"{code}.csv"
    source.write_text(f'section_id,date,pci,WKT\nA,2025,60,"LINESTRING ({x} {y},{x + 0.3} {y + 0.2})"\n')
    for ending in ("shp", "gpkg"):
        path, site = source.with_suffix(f".{ending}"), scratch / f"{code}-{ending}"
        systems = ["-s_srs", "EPSG:4326", "-t_srs", f"EPSG:{code}", "-oo", "KEEP_GEOM_COLUMNS=NO"]
        subprocess.run(["ogr2ogr", *systems, path, source], check=True)
        planned(site, path, "2026-01-01")
        yield metres_from_gdal(site, path, "section_id")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, metavar="DIR")
    data = parser.parse_args().data
    with tempfile.TemporaryDirectory() as folder:
        scratch, rows, faults = Path(folder), [], []
        for name, reader, as_of in (
            ("somerville", somerville, "2016-01-01"),
            ("west-virginia", west_virginia, "2022-01-01"),
        ):
            ours, theirs = planned(scratch / name, data / name, as_of), reader(data / name)
            agrees = all(map(math.isclose, vars(ours).values(), vars(theirs).values()))
            rows.append(
                [name, f"{ours.sections:,}", f"{ours.readings:,}", f"{ours.km:,.3f}", "yes" if agrees else "no"]
            )
            faults += [] if agrees else [f"{name}: {ours} against {theirs}"]
        print_table(["Files", "Sections planned", "Readings", "km", "As read in Python"], rows)
        shapes = next((data / "somerville").glob("*.shp"))
        errors = {"Somerville (state plane, feet)": metres_from_gdal(scratch / "somerville", shapes, "ID")}
        errors |= {name: max(projected(scratch, name)) for name in SYSTEMS}
    print_table(["Coordinate system", "Furthest from GDAL, m"], ([name, f"{m:.2f}"] for name, m in errors.items()))
    faults += [f"{name} is {metres:.1f} m out" for name, metres in errors.items() if metres > MOST_METRES]
    if faults:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main()
