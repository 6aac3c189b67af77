"""Latency of the API on a large synthetic town, with the daemon idle and while it solves the next cycle.

Usage: python benches/latency.py [--sections N]
"""

import argparse
import http.client
import json
import re
import sqlite3
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from common import PAVECAST, pavecast, print_table

ROUNDS = 20
DEADLINE_SECONDS = 900
PAGE = "limit=50&work=true&sort=cost&descending=true"


class Daemon:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.log = folder / "daemon.log"
        with self.log.open("w") as log:
            self.process = subprocess.Popen([PAVECAST, "run"], cwd=folder, stdout=log, stderr=log)

    def wait(self, condition: Callable[[], object]) -> None:
        began = time.monotonic()
        while not condition():
            if self.process.poll() is not None or time.monotonic() - began > DEADLINE_SECONDS:
                sys.exit(self.log.read_text())
            time.sleep(0.02)

    def addresses(self) -> list[str]:
        return re.findall(r"listening on http://(\S+)", self.log.read_text())

    def get(self, route: str) -> tuple[float, bytes]:
        """Milliseconds from connecting to the last byte, and the body."""
        with closing(http.client.HTTPConnection(self.addresses()[0])) as connection:
            began = time.perf_counter()
            connection.request("GET", f"/api/v1/{route}")
            response = connection.getresponse()
            body = response.read()
            elapsed = 1000 * (time.perf_counter() - began)
        if response.status != 200:
            sys.exit(f"{route} gave {response.status}: {body.decode()}")
        return elapsed, body

    def served_cycle(self) -> int:
        return int(json.loads(self.get("status")[1])["cycle"] or 0)

    def stored_cycle(self) -> int:
        with closing(sqlite3.connect(self.folder / "pavecast.db")) as database:
            return int(database.execute("SELECT cycle FROM current_cycle").fetchone()[0])


def write_town(folder: Path, sections: int) -> None:
    pavecast("replay", "--scenario", "town", "--write", folder, "--set", f"sections={sections}")
    with (folder / "pavecast.toml").open("a") as config:
        config.write("\n[server]\nlisten = '127.0.0.1:0'\n")


def sample(daemon: Daemon, routes: dict[str, str], more: Callable[[int], bool]) -> dict[str, list[float]]:
    """Ask for each route in turn, one request at a time, for as long as `more` says so."""
    times: dict[str, list[float]] = defaultdict(list)
    rounds = 0
    while more(rounds):
        for name, route in routes.items():
            times[name].append(daemon.get(route)[0])
        rounds += 1
    return times


def measure_daemon(daemon: Daemon) -> None:
    daemon.wait(daemon.addresses)
    daemon.wait(daemon.served_cycle)
    section = json.loads(daemon.get(f"recommendations?{PAGE}")[1])["recommendations"][0]["section_id"]
    routes = {
        "Status": "status",
        "Overview": "overview",
        "A sorted page of the programme": f"recommendations?{PAGE}",
        "A search": "recommendations?limit=50&search=oak",
        "A page of the schedule": "schedule?limit=50&work=true&sort=route",
        "One section": f"sections/{section}",
        "The map, with geometry": "map",
        "Every recommendation": "recommendations",
    }
    idle = sample(daemon, routes, lambda rounds: rounds < ROUNDS)
    command = pavecast("recommendations", "--format", "json", "--limit", "50", cwd=daemon.folder)

    cycle, cycles_begun = daemon.served_cycle(), daemon.log.read_text().count("planning for")
    yesterday = time.strftime("%Y-%m-%d", time.localtime(time.time() - 86_400))
    (daemon.folder / "inbox" / "late.csv").write_text(f"section_id,date,pci\n{section},{yesterday},20\n")
    daemon.wait(lambda: daemon.log.read_text().count("planning for") > cycles_begun)
    began = time.monotonic()
    busy = sample(
        daemon, routes, lambda _: daemon.served_cycle() == cycle and time.monotonic() - began < DEADLINE_SECONDS
    )
    if daemon.served_cycle() != daemon.stored_cycle() or daemon.served_cycle() == cycle:
        sys.exit(f"the next cycle was never served:\n{daemon.log.read_text()}")

    def spread(times: list[float]) -> list[str]:
        return [f"{statistics.median(times):.0f}", f"{max(times):.0f}"]

    header = ["Request", "Size (kB)", "Idle, median (ms)", "Idle, worst", "Solving, median", "Solving, worst"]
    sizes = {name: f"{len(daemon.get(route)[1]) / 1000:,.0f}" for name, route in routes.items()}
    print_table(header, ([name, sizes[name], *spread(idle[name]), *spread(busy[name])] for name in routes))
    print(
        f"Each route was asked {ROUNDS} times when idle and {len(busy['Status'])} times during the cycle; none failed."
    )
    print(f"The command line, which loads the cycle each time, takes {1000 * command.seconds:,.0f} ms for one page.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sections", type=int, default=40_000)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch) / "town"
        write_town(folder, parser.parse_args().sections)
        daemon = Daemon(folder)
        try:
            measure_daemon(daemon)
        finally:
            daemon.process.terminate()
            daemon.process.wait()


if __name__ == "__main__":
    main()
