"""How estimation grows with the network: a synthetic town with 20 surveys of each section.

python benches/estimate_scaling.py [--sections 4000 40000]
"""

import argparse
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from common import pavecast, print_table

SURVEYS = ["history_years=20", "surveys.every=1", "surveys.missed=0"]
CYCLE = ["run", "--once", "--as-of", "2025-05-01"]


def measured(sections: int) -> list[str]:
    with tempfile.TemporaryDirectory() as scratch:
        site = Path(scratch) / "town"
        changes = [word for change in [f"sections={sections}", *SURVEYS] for word in ("--set", change)]
        pavecast("replay", "--scenario", "town", "--write", site, *changes)
        # The shortest plan leaves the peak of memory to the history and the estimator.
        (site / "pavecast.toml").write_text('[condition]\nindex = "pci"\n\n[plan]\nhorizon = 2\n')
        pavecast(*CYCLE, cwd=site)
        # The second cycle has no files to take in.
        peak = pavecast(*CYCLE, cwd=site).peak_mb
        with closing(sqlite3.connect(site / "pavecast.db")) as database:
            (seconds,) = database.execute("SELECT min(estimate_seconds) FROM cycles").fetchone()
    return [
        f"{sections:,}",
        f"{seconds:.2f}",
        f"{1e6 * seconds / sections:.0f}",
        f"{peak:.0f}",
        f"{1024 * peak / sections:.1f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--sections", type=int, nargs="+", default=[4_000, 40_000])
    header = ["Sections", "Estimation (s)", "µs a section", "Peak of the cycle (MB)", "kB a section"]
    print_table(header, map(measured, parser.parse_args().sections))


if __name__ == "__main__":
    main()
