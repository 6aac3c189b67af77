"""What the benchmarks share: the release binary, timing a process, and printing a table."""

import csv
import os
import sqlite3
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PAVECAST = Path(os.environ.get("PAVECAST", ROOT / "target" / "release" / "pavecast"))


@dataclass(frozen=True)
class Run:
    seconds: float
    peak_mb: float
    stdout: str
    stderr: str


def measure(command: Sequence[str | Path], cwd: Path | None = None) -> Run:
    """Run a command to its end, and stop the benchmark if it fails.

    The kernel starts a child's peak memory at its parent's, so keep the caller small.
    """
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
        began = time.perf_counter()
        process = subprocess.Popen(command, cwd=cwd, stdout=out, stderr=err)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        process.returncode = os.waitstatus_to_exitcode(status)
        out.seek(0)
        err.seek(0)
        run = Run(seconds, usage.ru_maxrss / 1024, out.read().decode(), err.read().decode())
    if process.returncode:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{run.stderr}")
    return run


def pavecast(*args: str | Path, cwd: Path | None = None) -> Run:
    return measure([PAVECAST, *args], cwd)


@dataclass(frozen=True)
class Planned:
    objective: float
    lower_bound: float
    plan_seconds: float
    run: Run = field(repr=False)

    @property
    def gap(self) -> float:
        return 1 - self.lower_bound / self.objective


def planned(folder: Path, as_of: str) -> Planned:
    """Run one cycle in a folder, and read what it stored."""
    run = pavecast("run", "--once", "--as-of", as_of, cwd=folder)
    with closing(sqlite3.connect(folder / "pavecast.db")) as db:
        query = "SELECT objective, lower_bound, plan_seconds FROM cycle_history ORDER BY cycle DESC"
        objective, lower_bound, seconds = db.execute(query).fetchone()
    return Planned(objective, lower_bound, seconds, run)


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([header, *rows])


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print Markdown, a row at a time, so that a long run shows its progress."""
    print("| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|", flush=True)
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()
