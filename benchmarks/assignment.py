"""Traffic assignment on published networks: python -m benchmarks.assignment DATA [--gap 1e-5] [--peer]

DATA holds the folder tntp. With --peer, AequilibraE's bi-conjugate Frank-Wolfe runs too, on the same cores.
Neither time includes reading the files or compiling.
"""

import argparse
import os
import time
from pathlib import Path

import numpy as np
import pandas as pd

import greenlane as gl
from engine.formats.tntp_trips import read_trips
from engine.network.readers.tntp_files import read_net

# Each network's best known objective, and the minutes that a mile counts for in it.
PUBLISHED = {"SiouxFalls": (4_231_335.287, 0), "Barcelona": (1_265_654.922, 0), "ChicagoSketch": (17_313_018.739, 0.04)}


def worst_imbalance(result, trips):
    """The most by which a node's flows in and out differ from the trips that end and start there."""
    links = result.to_frame()
    moves = pd.concat([links, trips.set_axis(["to", "from", "flow"], axis=1)])
    return moves.groupby("to")["flow"].sum().sub(moves.groupby("from")["flow"].sum(), fill_value=0).abs().max()


def aequilibrae_run(net, trips, distance_weight, gap):
    """The seconds and the iterations that AequilibraE takes, and the gap that it reaches."""
    os.environ["AEQ_SHOW_PROGRESS"] = "FALSE"
    from aequilibrae.matrix import AequilibraeMatrix
    from aequilibrae.paths import Graph, TrafficAssignment, TrafficClass

    zones = np.arange(int(net.metadata["NUMBER OF ZONES"])) + 1
    links = net.links.rename(columns={"init_node": "a_node", "term_node": "b_node"})
    # It refuses a time of 0, and a power below 1, which only links that never slow have.
    links = links.assign(free_flow_time=links["free_flow_time"].clip(lower=1e-9), power=links["power"].clip(lower=1))
    graph = Graph()
    graph.network = links.assign(link_id=links.index + 1, direction=1)
    graph.prepare_graph(zones)
    graph.set_graph("free_flow_time")
    graph.set_blocked_centroid_flows(net.first_thru_node > 1)

    matrix = AequilibraeMatrix()
    matrix.create_empty(zones=len(zones), matrix_names=["cars"], memory_only=True)
    matrix.index[:] = zones
    matrix.matrix["cars"][:] = 0
    matrix.matrix["cars"][trips["origin"] - 1, trips["destination"] - 1] = trips["trips"]
    matrix.computational_view(["cars"])
    cars = TrafficClass("cars", graph, matrix)
    if distance_weight:
        cars.set_fixed_cost("length", distance_weight)

    assignment = TrafficAssignment()
    assignment.set_classes([cars])
    assignment.set_vdf("BPR")
    assignment.set_vdf_parameters({"alpha": "b", "beta": "power"})
    assignment.set_capacity_field("capacity")
    assignment.set_time_field("free_flow_time")
    assignment.set_algorithm("bfw")
    assignment.set_cores(os.cpu_count())
    assignment.max_iter = 5_000
    assignment.rgap_target = gap
    began = time.perf_counter()
    assignment.execute()
    return time.perf_counter() - began, assignment.assignment.iter, assignment.assignment.rgap


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--gap", type=float, default=1e-5)
    parser.add_argument("--peer", action="store_true")
    arguments = parser.parse_args()
    for name, (best_known, distance_weight) in PUBLISHED.items():
        net_path, trips_path = (arguments.data / "tntp" / f"{name}_{kind}.tntp" for kind in ("net", "trips"))
        trips = read_trips(trips_path, [])
        ours = gl.assign(net_path, trips_path, gap=arguments.gap, distance_weight=distance_weight)
        print(
            f"{name}: {ours.seconds:.2f} s, {ours.iterations} iterations, objective off by "
            f"{ours.objective / best_known - 1:.1e}, worst imbalance {worst_imbalance(ours, trips):.1e} trips"
        )
        if arguments.peer:
            seconds, iterations, gap = aequilibrae_run(read_net(net_path), trips, distance_weight, arguments.gap)
            ratio = ours.seconds / seconds
            print(
                f"  AequilibraE: {seconds:.2f} s, {iterations} iterations to {gap:.1e}; ours takes {ratio:.3f} of that"
            )


if __name__ == "__main__":
    main()
