"""Drive the daemon through many cycles, and print its memory, open files and database size along the way.

Each cycle follows a corrected survey of one section of a synthetic network, and the API is read after each.
It fails if the second half of the run uses more than the first of anything but room for observations.
"""

import argparse
import http.client
import json
import re
import sqlite3
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import astuple, dataclass
from pathlib import Path

from common import PAVECAST, pavecast, print_table

CONFIG = """
[condition]
index = "pci"
[plan]
budget = {budget}
[server]
listen = "127.0.0.1:0"
[daemon]
settle_seconds = 0.01
[retention]
history = 100
"""
DEADLINE_SECONDS = 120
GROWTH_ALLOWED = 1.15


@dataclass(frozen=True)
class Sample:
    memory_mb: float
    open_files: int
    log_mb: float
    cycles_mb: float
    observations_mb: float


def write_site(site: Path, sections: int) -> None:
    (site / "inbox").mkdir()
    (site / "pavecast.toml").write_text(CONFIG.format(budget=4_000 * sections))
    rows = (
        f"S{n},0.5,{year},{55 + n * 7 % 40 - 2 * (year - 2020)},{1_000 + 400 * (n % 23)}\n"
        for n in range(sections)
        for year in (2018, 2020, 2022)
    )
    (site / "inbox" / "town.csv").write_text("section_id,length_km,date,pci,aadt\n" + "".join(rows))


def logged(log: Path, pattern: str) -> re.Match[str]:
    """Wait for a line of the daemon's log."""
    deadline = time.monotonic() + DEADLINE_SECONDS
    while not (found := re.search(pattern, tail := log.read_text()[-20_000:])):
        if time.monotonic() > deadline:
            sys.exit(f"no '{pattern}' in:\n{tail}")
        time.sleep(0.005)
    return found


def served_cycle(address: str) -> int:
    connection = http.client.HTTPConnection(address, timeout=DEADLINE_SECONDS)
    connection.request("GET", "/api/v1/recommendations")
    cycle = int(json.load(connection.getresponse())["cycle"])
    connection.close()
    return cycle


def sample(pid: int, site: Path) -> Sample:
    process = Path("/proc") / str(pid)
    resident_kb = int((process / "status").read_text().split("VmRSS:")[1].split()[0])
    with closing(sqlite3.connect(f"file:{site}/pavecast.db?mode=ro", uri=True)) as db:
        (whole,) = db.execute("SELECT page_count * page_size FROM pragma_page_count, pragma_page_size").fetchone()
        (observations,) = db.execute("SELECT sum(pgsize) FROM dbstat WHERE name NOT LIKE '%cycle%'").fetchone()
    sizes = [(site / "pavecast.db-wal").stat().st_size, whole - observations, observations]
    return Sample(resident_kb / 1024, len(list((process / "fd").iterdir())), *(size / 2**20 for size in sizes))


def soak(site: Path, pid: int, cycles: int, sections: int) -> Iterator[Sample]:
    address = logged(site / "log", r"listening on http://(\S+)")[1]
    for cycle in range(1, cycles + 1):
        if cycle > 1:
            (site / "next.csv").write_text(f"section_id,date,pci\nS{cycle % sections},2022,{50 + cycle / cycles}\n")
            (site / "next.csv").rename(site / "inbox" / f"{cycle}.csv")
        logged(site / "log", f"cycle {cycle}, as of")
        if served_cycle(address) != cycle:
            sys.exit(f"the API does not serve cycle {cycle}")
        (site / "inbox" / f"{cycle}.csv").unlink(missing_ok=True)
        yield sample(pid, site)


def peak(samples: list[Sample]) -> Sample:
    return Sample(*map(max, zip(*map(astuple, samples), strict=True)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cycles", type=int, default=1_000)
    parser.add_argument("--sections", type=int, default=20)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        site = Path(folder)
        write_site(site, args.sections)
        with (site / "log").open("w") as log, subprocess.Popen([PAVECAST, "run"], cwd=site, stderr=log) as daemon:
            try:
                samples = list(soak(site, daemon.pid, args.cycles, args.sections))
            finally:
                daemon.terminate()
        pavecast("backup", "copy.db", cwd=site)

    step = max(1, args.cycles // 5)
    peaks = {f"{n + 1} to {n + step}": peak(samples[n : n + step]) for n in range(0, args.cycles, step)}
    print_table(
        ["Cycle numbers", "Resident memory, MB", "Open files", "Write-ahead log, MB", "Cycles, MB", "Observations, MB"],
        ([span, *(round(value, 2) for value in astuple(most))] for span, most in peaks.items()),
    )
    early, late = peak(samples[: args.cycles // 2]), peak(samples[args.cycles // 2 :])
    bounded = zip(astuple(early)[:-1], astuple(late)[:-1], strict=True)
    if any(after > before * GROWTH_ALLOWED for before, after in bounded):
        sys.exit(f"it grew from {early} to {late}")


if __name__ == "__main__":
    main()
