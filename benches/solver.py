"""Run `pavecast solve` and Ipopt side by side, and print the tables of docs/solver.md.

pavecast is timed as a whole process unless a column says otherwise, and Ipopt without building its model.
Every plan goes through qp.check.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from common import ROOT, pavecast, print_table

EXAMPLES = ROOT / "fixtures" / "problems"
Row = tuple[object, ...]


@dataclass(frozen=True)
class Result:
    cost: float
    seconds: float
    peak_mb: float = 0.0
    solving: float = 0.0
    """The seconds without reading the files and writing the plan."""


def helper(module: str, *args: object, output: Path) -> None:
    """Run one of the qp modules in a process of its own, which keeps this one small."""
    partial = output.with_suffix(".partial")
    with partial.open("w") as out:
        command = [sys.executable, "-m", f"qp.{module}", *map(str, args)]
        subprocess.run(command, cwd=Path(__file__).parent, stdout=out, check=True)
    partial.replace(output)


def excess(cost: float, other: float) -> str:
    return f"{100 * (cost / other - 1):+z.3f}%"


@dataclass(frozen=True)
class Bench:
    folder: Path
    seeds: list[int]
    repeats: int

    def generated(self, family: str, count: int, seed: int) -> Path:
        path = self.folder / f"{family}-{count}-{seed}.json"
        if not path.exists():
            helper("generate", family, count, seed, output=path)
        return path

    def ipopt(self, problem: Path) -> Result:
        path = self.folder / f"{problem.stem}.ipopt"
        if not path.exists():
            helper("ipopt_peer", problem, output=path)
        found = json.loads(path.read_text())
        if found["status"] != "Solve_Succeeded":
            print(f"Ipopt ended {problem.name} with {found['status']}", file=sys.stderr)
        return Result(found["objective"], found["seconds"])

    def ours(self, problem: Path, *flags: str | Path, keep: str = "plan", once: bool = False) -> Result:
        """The median time of several runs. The plan is left in the folder under the name `keep`."""
        plan, seconds, solving = self.folder / keep, [], []
        for _ in range(1 if once else self.repeats):
            run = pavecast("solve", problem, *flags)
            seconds.append(run.seconds)
            solving.append(float(run.stderr.split("the solve took ")[1].split()[0]))
        plan.write_text(run.stdout)
        helper("check", problem, plan, output=self.folder / "check")
        head = json.loads(run.stdout[: run.stdout.index(',"y"')] + "}")
        if head["status"] == "time_limit":
            sys.exit(f"pavecast did not finish {problem.name}")
        return Result(head["objective"], statistics.median(seconds), run.peak_mb, statistics.median(solving))

    def examples(self) -> Iterator[Row]:
        yield "Example", "Best known", "Ipopt", "pavecast", "Against best known", "Seconds"
        for best in map(json.loads, (EXAMPLES / "best-known.jsonl").read_text().splitlines()):
            problem = EXAMPLES / f"{best['problem']}.json"
            ours = self.ours(problem)
            costs = (f"{cost:,.2f}" for cost in (best["cost"], self.ipopt(problem).cost, ours.cost))
            yield best["problem"], *costs, excess(ours.cost, best["cost"]), f"{ours.seconds:.2f}"

    def agency(self) -> Iterator[Row]:
        yield "agency, `--local`", "Seed", "Ipopt, s", "pavecast, s", "Times as fast", "Cost / Ipopt's - 1"
        for count in (400, 1_000):
            for seed in self.seeds:
                problem = self.generated("agency", count, seed)
                peer, ours = self.ipopt(problem), self.ours(problem, "--local")
                times = f"{peer.seconds:.1f}", f"{ours.seconds:.3f}", f"{peer.seconds / ours.seconds:,.0f}"
                yield f"{count:,}", seed, *times, f"{ours.cost / peer.cost - 1:+.1e}"

    def coupled(self) -> Iterator[Row]:
        yield "coupled", "Seed", "Ipopt, s", "pavecast, s", "Times as fast", "Cost against Ipopt's", "With `--local`"
        for seed in self.seeds:
            problem = self.generated("coupled", 100, seed)
            peer, ours, local = self.ipopt(problem), self.ours(problem), self.ours(problem, "--local", once=True)
            times = f"{peer.seconds:.1f}", f"{ours.seconds:.2f}", f"{peer.seconds / ours.seconds:.0f}"
            yield 100, seed, *times, excess(ours.cost, peer.cost), excess(local.cost, peer.cost)

    def warm(self) -> Iterator[Row]:
        times = "Cold solve, s", "Warm solve, s", "Warm / cold", "With the files"
        yield "Problem", "Flags", *times, "Worst warm cost / cold - 1"
        sizes = {"coupled": (100, 1_000), "agency": (400, 1_000, 4_000, 40_000)}
        for family, count in ((family, count) for family, counts in sizes.items() for count in counts):
            for flags in ([], ["--local"]):
                pairs = [self.cold_and_warm(self.generated(family, count, seed), seed, flags) for seed in self.seeds]
                cold, warm = (statistics.mean(run.solving for run in runs) for runs in zip(*pairs, strict=True))
                whole = sum(warm.seconds for _, warm in pairs) / sum(cold.seconds for cold, _ in pairs)
                worst = max(warm.cost / cold.cost - 1 for cold, warm in pairs)
                figures = f"{cold:.3f}", f"{warm:.3f}", f"{warm / cold:.2f}", f"{whole:.2f}", f"{worst:+.0e}"
                yield f"{family} {count:,}", "`--local`" if flags else "none", *figures

    def cold_and_warm(self, problem: Path, seed: int, flags: list[str]) -> tuple[Result, Result]:
        """Both solves of the problem once 1% of its facilities have changed."""
        changed = self.folder / "changed.json"
        helper("resurvey", problem, seed, output=changed)
        self.ours(problem, *flags, keep="last", once=True)
        return self.ours(changed, *flags), self.ours(changed, *flags, "--warm", self.folder / "last")

    def scale(self, counts: tuple[int, ...] = (4_000, 40_000)) -> Iterator[Row]:
        yield "agency", "Seed", "Flags", "Seconds", "Times that of 4,000", "Peak MB"
        for seed in self.seeds if max(counts) <= 40_000 else self.seeds[:1]:
            for flags in (["--local"], []):
                runs = [self.ours(self.generated("agency", n, seed), *flags, once=n > 40_000) for n in counts]
                for count, run in zip(counts, runs, strict=True):
                    figures = f"{run.seconds:.2f}", f"{run.seconds / runs[0].seconds:.1f}", f"{run.peak_mb:,.0f}"
                    yield f"{count:,}", seed, "`--local`" if flags else "none", *figures

    def huge(self) -> Iterator[Row]:
        return self.scale((4_000, 400_000))


def main() -> None:
    parts = {f.__name__: f for f in (Bench.examples, Bench.agency, Bench.coupled, Bench.scale, Bench.warm, Bench.huge)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts), help="the tables to print")
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3])
    parser.add_argument("--repeats", type=int, default=5, help="runs of pavecast for each median")
    parser.add_argument("--cache", type=Path, help="a folder that keeps the problems and Ipopt's results between runs")
    args = parser.parse_args()
    os.environ["PAVECAST_LOG"] = "pavecast::cli::solve=debug"
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench((args.cache or Path(scratch)).resolve(), args.seeds, args.repeats)
        bench.folder.mkdir(parents=True, exist_ok=True)
        for part in args.parts:
            rows = parts[part](bench)
            print_table([str(name) for name in next(rows)], rows)


if __name__ == "__main__":
    main()
