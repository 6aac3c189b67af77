"""The time to a relative gap on Lima, beside AequilibraE on the same cores. It needs `pip install aequilibrae`."""

import argparse
import importlib
import json
import os
import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np
from common import pavecast, print_table
from roads import LIMA_SCALE, Floats, Roads, lima, write_site

MOST_ITERATIONS = 5000


def peer(roads: Roads, gap: float) -> tuple[float, float, Floats]:
    """Seconds, the gap reached and the flows, by biconjugate Frank-Wolfe, which is its best method.

    Only the solve is timed: not the import, the graph or the matrix.
    """
    os.environ["AEQ_SHOW_PROGRESS"] = "FALSE"
    pandas, paths, matrix = map(importlib.import_module, ("pandas", "aequilibrae.paths", "aequilibrae.matrix"))
    ids, zones = np.arange(1, len(roads.tail) + 1), np.arange(1, roads.zones + 1)
    ends = {"link_id": ids, "a_node": roads.tail + 1, "b_node": roads.head + 1, "direction": 1}
    graph = paths.Graph()
    graph.network = pandas.DataFrame({**ends, "minutes": roads.minutes, "capacity": roads.capacity})
    graph.prepare_graph(zones)
    graph.set_graph("minutes")
    graph.set_blocked_centroid_flows(True)

    demand = matrix.AequilibraeMatrix()
    demand.create_empty(zones=roads.zones, matrix_names=["trips"], memory_only=True)
    demand.index[:], demand.matrices[:] = zones, 0
    for origin, destination, trips in roads.trips:
        demand.matrices[origin, destination, 0] += trips
    demand.computational_view(["trips"])

    job = paths.TrafficAssignment()
    job.set_classes([paths.TrafficClass("cars", graph, demand)])
    job.set_vdf("BPR")
    job.set_vdf_parameters({"alpha": 0.15, "beta": 4.0})
    job.set_capacity_field("capacity")
    job.set_time_field("minutes")
    job.set_algorithm("bfw")
    job.set_cores(len(os.sched_getaffinity(0)))
    job.max_iter, job.rgap_target = MOST_ITERATIONS, gap
    began = time.perf_counter()
    job.execute()
    seconds = time.perf_counter() - began
    return seconds, job.assignment.rgap, job.results()["PCE_tot"].reindex(ids).fillna(0).to_numpy()


def row(data: Path, scale: float, gap: float) -> list[str]:
    roads = lima(data, scale)
    with tempfile.TemporaryDirectory() as folder:
        site = write_site(Path(folder), roads)
        runs = [pavecast("assign", "--gap", str(gap), "--format", "json", cwd=site) for _ in range(3)]
    own, result = median(run.seconds for run in runs), json.loads(runs[0].stdout)
    seconds, reached, flow = peer(roads, gap)
    apart = max(abs(link["flow"] - flow[int(link["section_id"])]) for link in result["links"])
    times = [f"{own:.2f}", f"{result['relative_gap']:.1e}", f"{seconds:.1f}", f"{reached:.1e}"]
    return [f"{scale:g}", *times, f"{seconds / own:.1f}", f"{apart:.1f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder that holds lima/")
    parser.add_argument("--scales", type=float, nargs="+", default=[LIMA_SCALE], help="multiples of Lima's trips")
    parser.add_argument("--gap", type=float, default=1e-6)
    args = parser.parse_args()
    header = ["Trips times", "pavecast, s", "Gap", "AequilibraE, s", "Gap", "Ratio", "Greatest difference in flow"]
    print_table(header, (row(args.data, scale, args.gap) for scale in args.scales))


if __name__ == "__main__":
    main()
