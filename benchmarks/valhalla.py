"""Shortest paths between points along streets, next to Valhalla's: python -m benchmarks.valhalla EXTRACT TRIPS.csv

The table has the columns origin_lon, origin_lat, destination_lon, destination_lat, and Valhalla's distance_m.
Each trip that differs by more than 3% is tried again with one of our rules switched off, to find what kind it is.
"""

import argparse
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import greenlane as gl

CLOSE = 0.03


def shortest(network, row):
    trip = {
        "origin": {"lon": row.origin_lon, "lat": row.origin_lat},
        "destination": {"lon": row.destination_lon, "lat": row.destination_lat},
    }
    try:
        return gl.compare_paths(gl.load_scenario({"format": 1, "trip": trip}, network=network)).shortest
    except gl.InputError:
        return None


def agrees(path, row):
    return path is not None and abs(path.distance_m - row.distance_m) <= CLOSE * row.distance_m


def turns_round(network, path):
    nodes = path.node_ids(network)
    return any(before == after for before, after in zip(nodes, nodes[2:], strict=False))


def other_rules(network):
    """The network with one of our rules switched off, by what that rule does."""
    nowhere = np.zeros(network.arc_count, bool)
    return {
        "a place in a tunnel or on a motorway goes to an ordinary street": replace(network, no_stopping=nowhere),
        "we keep through traffic off a street for access only": replace(network, no_through=nowhere),
        "we obey a turn restriction": replace(network, banned_turns=()),
    }


def kind_of_difference(network, variants, row, path):
    for kind, variant in variants.items():
        if agrees(shortest(variant, row), row):
            return kind
    ends = (row.origin_lon, row.origin_lat), (row.destination_lon, row.destination_lat)
    if any(network.snap(*end)[1] > 1 for end in ends):
        return "a place is on a street that we do not stop on, or cannot both reach and leave"
    if path is None:
        return "we find no way"
    if path.distance_m > row.distance_m:
        return "ours is longer for another reason"
    if turns_round(network, path):
        return "we turn round at a junction"
    return "ours is shorter for another reason"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("extract", type=Path)
    parser.add_argument("trips", type=Path)
    parser.add_argument("--list", action="store_true", help="print each trip that differs")
    given = parser.parse_args()
    network = gl.load_network(given.extract)
    variants = other_rules(network)
    trips = pd.read_csv(given.trips)

    kinds = Counter()
    for row in trips.itertuples():
        path = shortest(network, row)
        if not agrees(path, row):
            kind = kind_of_difference(network, variants, row, path)
            kinds[kind] += 1
            if given.list:
                print(row.Index, row.distance_m, path and round(path.distance_m), kind)
    agreeing = len(trips) - kinds.total()
    print(f"{agreeing} of {len(trips)} trips are within {CLOSE:.0%}, which is {agreeing / len(trips):.1%}")
    for kind, count in kinds.most_common():
        print(f"{count:4} {kind}")


if __name__ == "__main__":
    main()
