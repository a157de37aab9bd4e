"""Paths and plans checked against an extract's raw turn restrictions: python -m benchmarks.legal_turns EXTRACT

`--network helsinki` checks a bundled network against the extract that it was made from. The same trips and stops are
also run with the restrictions taken away, which shows that the check can fail.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np

import greenlane as gl
from tests.raw_restrictions import broken_by, read_restrictions, stretches

TRIPS = 300
PLANS = 4
STOPS = 40


def random_place(network, near_rules, random):
    """A junction or a point along a street. Half of them are right beside a restriction."""
    arc = random.choice(near_rules if random.random() < 0.5 else network.kerbside_arcs)
    if random.random() < 0.4:
        return {"node": network.node_ids[network.graph.head[arc]]}
    first, second, *_ = network.shapes.line(arc)
    lon, lat = first + random.random() * (second - first)
    return {"lon": lon, "lat": lat}


def jams(network, random):
    ends = (network.arc_ids(arc) for arc in random.choice(network.kerbside_arcs, 3))
    return {"congestion": [{"from": start, "to": end, "key": key, "expansions": 15} for start, end, key in ends]}


def journeys(network, documents):
    """The legs of each path and of each route."""
    for document in documents:
        scenario = gl.load_scenario({"format": 1, **document}, network=network)
        if "fleet" in document:
            for plan in gl.compare_plans(scenario, iterations=200).plans.values():
                yield from (("routes", route.legs) for route in plan.routes)
            continue
        try:
            yield from (("paths", [path]) for path in gl.compare_paths(scenario).asked.values())
        except gl.InputError:
            continue


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("extract", type=Path)
    parser.add_argument("--network")
    given = parser.parse_args()
    network = gl.load_network(given.network or given.extract)
    restrictions = read_restrictions(given.extract)
    print(f"{len(restrictions)} restrictions in the file, {len(network.banned_turns)} banned turns in the network")

    random = np.random.default_rng(0)
    near_rules = np.intersect1d(np.concatenate(network.banned_turns), network.kerbside_arcs)
    documents = []
    for _ in range(TRIPS):
        origin, destination = (random_place(network, near_rules, random) for _ in range(2))
        trip = {"origin": origin, "destination": destination, "reactive": True}
        documents.append({"traffic": jams(network, random), "trip": trip})
    for _ in range(PLANS):
        depot, *stops = (random_place(network, near_rules, random) for _ in range(STOPS + 1))
        fleet = {"depots": [depot], "vehicles": [{"capacity": 12, "count": 5}], "stops": stops}
        documents.append({"traffic": jams(network, random), "fleet": fleet})

    for title, roads in (("With the rules", network), ("Without", replace(network, banned_turns=()))):
        broken = {"paths": [], "routes": []}
        for kind, legs in journeys(roads, documents):
            lines = (roads.shapes.take(np.array(arcs, int)).points for arcs in stretches(roads, legs))
            broken[kind].append(set().union(*(broken_by(restrictions, line) for line in lines)))
        for kind, found in broken.items():
            ids = sorted(set().union(*found))
            print(f"{title}: {sum(map(bool, found))} of {len(found)} {kind} break one", *ids[:5])


if __name__ == "__main__":
    main()
