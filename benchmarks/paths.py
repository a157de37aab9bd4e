"""Path and traffic speed, as ratios to SciPy's static one-to-all Dijkstra in the same run."""

import argparse
import time

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from engine import load_network
from engine.emissions import emission_curve
from engine.network.search_graph import search_graph
from engine.paths.compare import three_paths
from engine.paths.dijkstra import search
from engine.paths.driving import Conditions, Objective
from engine.traffic.congestion import Jam
from engine.traffic.field import bin_midpoints_s, build_speeds

HOUR_S = 3600


def seconds(function, *arguments, **options):
    """The best of three, which removes most of a shared machine's noise."""
    times = []
    for _ in range(3):
        start = time.perf_counter()
        function(*arguments, **options)
        times.append(time.perf_counter() - start)
    return min(times)


def large_jams(network, random):
    main_roads = np.flatnonzero(network.free_flow_kmh >= np.median(network.free_flow_kmh))
    times_s = (7 * HOUR_S, 8 * HOUR_S, 9 * HOUR_S, 10.25 * HOUR_S)
    return [Jam(int(arc), *times_s, 40, 0.05) for arc in random.choice(main_roads, 3)]


def rebuild_speeds(network, jams):
    return build_speeds(network, [jam.effect(network, bin_midpoints_s(300)) for jam in jams])


def measure(name, trips):
    network, random = load_network(name), np.random.default_rng(0)
    graph, nodes = network.graph, np.flatnonzero(network.in_main_component)
    static = csr_array((network.length_m / network.free_flow_kmh, graph.head, graph.out_start))
    rows, gaps = [], []
    for trip in range(trips):
        if trip % 20 == 0:
            jams = large_jams(network, random)
            conditions = Conditions.of(search_graph(network), rebuild_speeds(network, jams), emission_curve("meet-van"))
        origin, destination = map(int, random.choice(nodes, 2, replace=False))
        depart_s = random.uniform(7 * HOUR_S, 10 * HOUR_S)
        rows.append(
            (
                seconds(dijkstra, static, indices=origin),
                seconds(search, conditions, Objective.TIME, origin, depart_s),
                seconds(three_paths, conditions, origin, destination, depart_s),
                seconds(rebuild_speeds, network, jams),
            )
        )
        paths = three_paths(conditions, origin, destination, depart_s)
        gaps.append(paths.proof.gap)
    one_dijkstra = np.median(np.array(rows)[:, 0])
    _, one_to_all, greenest, rebuild = np.array(rows).T / np.array(rows)[:, 0]
    print(f"{name}: one Dijkstra is {one_dijkstra * 1000:.2f} ms")
    print(f"  time-dependent one-to-all  {np.median(one_to_all):.2f}")
    print(f"  greenest path              {np.median(greenest):.2f}, p95 {np.percentile(greenest, 95):.2f}")
    print(f"  rebuilding speeds          {np.median(rebuild):.2f}")
    print(f"  greenest proven optimal    {np.mean(np.array(gaps) < 1e-8):.0%}, widest gap {max(gaps):.1%}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("networks", nargs="*", default=["coquimbo", "manhattan"])
    parser.add_argument("--trips", type=int, default=400)
    arguments = parser.parse_args()
    for network_name in arguments.networks:
        measure(network_name, arguments.trips)
