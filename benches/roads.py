"""Road networks with trips, for the traffic benchmarks: Lima, and seeded synthetic cities."""

import csv
import importlib
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

AS_OF = "2026-01-01"
DAY_OVER_PEAK = 10
# Lima's own trips congest nothing.
LIMA_SCALE = 4.0


@dataclass(frozen=True)
class Roads:
    """One-way links between nodes that count from 0. The first `zones` nodes are ends of trips, and no way through."""

    name: str
    zones: int
    tail: Ints
    head: Ints
    km: Floats
    minutes: Floats
    capacity: Floats
    trips: list[tuple[int, int, float]]

    @property
    def streets(self) -> NDArray[np.bool_]:
        return np.asarray((self.tail >= self.zones) & (self.head >= self.zones))


def lima(data: Path, scale: float = LIMA_SCALE) -> Roads:
    def rows(name: str) -> list[dict[str, str]]:
        with (data / "lima" / name).open(newline="") as file:
            return list(csv.DictReader(file))

    links, demand = rows("link.csv"), [row for row in rows("demand.csv") if row["orig_taz"] != row["dest_taz"]]
    zones = {row[end] for row in demand for end in ("orig_taz", "dest_taz")}
    nodes = {row[end] for row in links for end in ("from_node_id", "to_node_id")}
    number = {name: i for i, name in enumerate(sorted(zones, key=int) + sorted(nodes - zones, key=int))}
    feet, mph, lanes, capacity = (
        np.array([float(row[name]) for row in links]) for name in ("length", "free_speed", "lanes", "capacity")
    )
    tail, head = (np.array([number[row[end]] for row in links]) for end in ("from_node_id", "to_node_id"))
    trips = sorted((number[row["orig_taz"]], number[row["dest_taz"]], scale * float(row["total"])) for row in demand)
    return Roads("Lima", len(zones), tail, head, feet * 0.0003048, feet / 88 / mph, lanes * capacity, trips)


def city(side: int, seed: int, load: float) -> Roads:
    """A grid with gaps, where every third street is an arterial.

    Trips follow a gravity model, scaled so that their grid distance would fill `load` of the streets' capacity.
    """
    rng, zones = np.random.default_rng([side, seed]), 4 * side
    links: list[tuple[int, int, float, float, float]] = []
    for row, column, (down, across) in ((r, c, way) for r, c in np.ndindex(side, side) for way in ((0, 1), (1, 0))):
        street = column if down else row
        is_main, is_edge = street % 3 == 1, street in (0, side - 1)
        # Only streets that run across have gaps, so the grid stays in one piece.
        if max(row + down, column + across) == side or (across and not is_main and not is_edge and rng.random() < 0.25):
            continue
        a, b = zones + row * side + column, zones + (row + down) * side + column + across
        km, capacity = rng.uniform(0.4, 1.0), (1800 if is_main else 700) * rng.uniform(0.8, 1.2)
        links += [(*ends, km, km * 60 / (60 if is_main else 40), capacity) for ends in ((a, b), (b, a))]
    room = sum(link[4] for link in links)
    places = rng.choice(side * side, zones, replace=False)
    for zone, place in enumerate(places):
        links += [(*ends, 0.1, 0.2, 1e5) for ends in ((zone, zones + int(place)), (zones + int(place), zone))]
    size, spots = rng.uniform(0.5, 1.5, zones), np.array(np.divmod(places, side))
    steps = np.abs(spots[:, :, None] - spots[:, None, :]).sum(0)
    table = np.outer(size, size) * np.exp(-steps / side) * (steps > 0)
    table *= load * room / (table * steps).sum()
    trips = [(a, b, round(float(table[a, b]), 3)) for a, b in np.ndindex(zones, zones) if a != b]
    tail, head, lengths, minutes, capacities = np.array(links).T
    name = f"City of {len(links)} links, seed {seed}"
    return Roads(name, zones, tail.astype(int), head.astype(int), lengths, minutes, capacities, trips)


def cities(seed: int) -> list[Roads]:
    """A small congested one, and a larger and easier one."""
    return [city(6, seed, 0.6), city(15, seed, 0.4)]


def write_csv(path: Path, header: str, rows: Iterable[Sequence[object]]) -> None:
    path.write_text("".join(f"{line}\n" for line in [header, *(",".join(map(str, row)) for row in rows)]))


def write_site(folder: Path, roads: Roads, settings: str = "", counted: Floats | None = None) -> Path:
    """A section's id is its link's place. Given the `counted` flows, the site has counts in place of trips."""
    inbox = folder / "inbox"
    inbox.mkdir(parents=True)
    (folder / "pavecast.toml").write_text(f'[condition]\nindex = "pci"\n{settings}')
    managed = np.where(roads.streets, "yes", "no")
    links = zip(roads.tail, roads.head, roads.km, roads.minutes, roads.capacity, managed, strict=True)
    header = "section_id,from_node,to_node,length_km,free_flow_minutes,hourly_capacity,managed,directed,lanes"
    write_csv(inbox / "links.csv", header, ((i, *link, "yes", 1) for i, link in enumerate(links)))
    if counted is None:
        write_csv(inbox / "trips.csv", "from_node,to_node,trips", roads.trips)
    else:
        counts = ((i, 2025, round(DAY_OVER_PEAK * flow)) for i, flow in enumerate(counted))
        write_csv(inbox / "counts.csv", "section_id,date,aadt", counts)
    return folder


class Judge:
    """The independent assignment in `equilibrium.py`, which reads the TNTP format and needs numba."""

    def __init__(self, folder: Path, roads: Roads) -> None:
        sys.path.append(str(folder))
        module: Any = importlib.import_module("equilibrium")
        # Some of Lima's routes are longer than it allows for.
        module.MAX_LINKS = 160
        links = zip(roads.tail + 1, roads.head + 1, roads.capacity, roads.km, roads.minutes, strict=True)
        net = f"<FIRST THRU NODE> {roads.zones + 1}\n<END OF METADATA>\n"
        net += "".join(" ".join(map(str, link)) + " 0.15 4 ;\n" for link in links)
        self.network = module.Network(net, "".join(f"Origin {a + 1}\n{b + 1} : {n};\n" for a, b, n in roads.trips))
        self.flow: Floats = self.network.flow
        self.vehicle_minutes: float = self.network.total

    def close(self, taken: dict[int, float], gap: float) -> tuple[Floats, float]:
        """The change in each link's flow, and in the vehicle-minutes, when links lose shares of their capacity."""
        shares = np.zeros(len(self.flow))
        shares[list(taken)] = list(taken.values())
        flow, total = self.network.solve(shares, gap)
        return flow - self.flow, total - self.vehicle_minutes
