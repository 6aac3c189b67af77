"""Folders that are ready for a cycle: the synthetic town, and Minnesota's highways."""

import shutil
import tempfile
from pathlib import Path

from common import ROOT, pavecast

TOWN_DATE, MNDOT_DATE = "2025-05-01", "2011-12-31"


def town(scratch: Path, sections: int, seed: int) -> Path:
    folder = scratch / f"town-{sections}-{seed}"
    pavecast("replay", "--scenario", "town", "--set", f"sections={sections}", "--seed", str(seed), "--write", folder)
    return folder


def mndot(scratch: Path, data: Path, budget: int) -> Path:
    folder = Path(tempfile.mkdtemp(dir=scratch))
    shutil.copytree(data / "mndot", folder / "inbox", copy_function=shutil.copyfile)
    lines = (ROOT / "config" / "agencies" / "mndot.toml").read_text().splitlines()
    lines = [f"budget = {budget}" if line.startswith("budget") else line for line in lines]
    (folder / "pavecast.toml").write_text("\n".join(lines))
    return folder
