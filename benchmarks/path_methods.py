"""The thesis's path methods against the default, in the manner of its Tables 2.10 and 2.15.

python -m benchmarks.path_methods [DC.tmp]
"""

import sys
import time

import numpy as np

import engine
from engine.clock import format_time
from engine.scenario.scenario import Scenario
from engine.scenario.text import check_settings

METHODS = {
    "Heuristic 2": {"name": "heuristic2"},
    "GPA, actual cost bound": {"name": "gpa", "potential_bound": False},
    "GPA, both bounds": {"name": "gpa"},
    "Default": {"name": "default"},
}


def jammed_centre(network, expansions):
    spot, _ = network.snap(*network.node_lonlat.mean(axis=0))
    start, end, key = network.arc_ids(network.graph.out_start[spot.node])
    return {"congestion": [{"from": start, "to": end, "key": key, "expansions": expansions, "speed_decrease": 0.06}]}


def compare(title, cases):
    print(f"{title}: mean of {len(cases)} trips, 60 s intervals, at most 1,000 labels a node")
    for name, method in METHODS.items():
        reports = []
        for network, traffic, trip in cases:
            settings = check_settings(
                {"format": 1, "network": title, "traffic": traffic, "trip": trip | {"method": method}}
            )
            if not reports:
                engine.compare_paths(Scenario(settings, network))
            reports.append(engine.compare_paths(Scenario(settings, network)).search)
        seconds, grams, labels = np.mean([(report.seconds, report.co2_g, report.labels) for report in reports], axis=0)
        print(f"  {name:24}{seconds * 1000:9.1f} ms {grams:10.1f} g {labels:12,.0f} labels")


def trip(origin, destination, depart_s):
    return {"origin": {"node": origin}, "destination": {"node": destination}, "depart": format_time(depart_s)}


def main():
    grids = [engine.load_network(f"grid:100:{density}:1") for density in (1, 2, 3, 4)]
    compare("100 x 100 grids", [(grid, jammed_centre(grid, 30), trip("1", "10000", 7 * 3600)) for grid in grids])
    for path in sys.argv[1:]:
        network, random = engine.load_network(path), np.random.default_rng(0)
        ends = [network.node_ids[random.choice(network.kerbside_nodes, 2)] for _ in range(8)]
        traffic = jammed_centre(network, 30)
        compare("TIGER", [(network, traffic, trip(*pair, random.uniform(7, 10) * 3600)) for pair in ends])
    scenario = engine.load_scenario("coquimbo")
    found, began = engine.compare_paths(scenario), time.perf_counter()
    print(f"{len(found.departures)} departures on coquimbo: {time.perf_counter() - began:.2f} s")


if __name__ == "__main__":
    main()
