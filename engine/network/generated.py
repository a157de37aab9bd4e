"""The synthetic grids of Yıldırım 2014, 2.6.1.1: square lattices whose arcs have random lengths."""

import re
from typing import Any

import numpy as np
import pandas as pd

from engine.errors import InputError
from engine.network.roads import Roads, check_arc_count

PREFIX = "grid:"
DENSITIES = {1: "One-way", 2: "One-way, with a diagonal", 3: "One-way, with both diagonals", 4: "Two-way"}
_DEFAULT_DENSITY = 4
_NAME = re.compile(r"grid:(?P<size>\d{1,6})(?::(?P<density>[1-4]))?(?::(?P<seed>\d{1,18}))?")

# A step to a neighbour, as rows down and columns to the right.
_EAST = (0, 1)
_SOUTH = (1, 0)
_WEST = (0, -1)
_NORTH = (-1, 0)
_SOUTH_EAST = (1, 1)
_NORTH_EAST = (-1, 1)
_STEPS_BY_DENSITY = {
    1: [_EAST, _SOUTH],
    2: [_EAST, _SOUTH, _SOUTH_EAST],
    3: [_EAST, _SOUTH, _SOUTH_EAST, _NORTH_EAST],
    4: [_EAST, _SOUTH, _WEST, _NORTH],
}
_SHORTEST_M = 100
_LONGEST_M = 2000
# Nodes are drawn a kilometre apart, whatever the lengths of their arcs.
_SPACING_DEGREES = 1000 / 111_195
_FREE_FLOW_KMH = 90


def generated_grid(name: str) -> Roads:
    """The grid named "grid:SIZE:DENSITY:SEED". Its nodes count from 1 at the top left, row by row."""
    size, density, seed = _parse_name(name)
    steps = _STEPS_BY_DENSITY[density]
    check_arc_count(len(steps) * (size - 1) ** 2)

    ids = pd.Index(np.arange(1, size * size + 1)).astype("str")
    row, column = np.divmod(np.arange(size * size), size)
    nodes = pd.DataFrame({"x": column * _SPACING_DEGREES, "y": -row * _SPACING_DEGREES}, ids)

    ends = []
    for down, right in steps:
        stays_inside = (row + down >= 0) & (row + down < size) & (column + right >= 0) & (column + right < size)
        tails = np.flatnonzero(stays_inside)
        ends.append(np.column_stack([tails, tails + down * size + right]))
    tail, head = np.vstack(ends).T
    length_m = _random_lengths_m(tail, head, len(ids), seed)
    links = pd.DataFrame({"from": ids[tail], "to": ids[head], "length_m": length_m, "speed_kph": _FREE_FLOW_KMH})
    return Roads(links, nodes, directed=True)


def _parse_name(name: str) -> tuple[int, int, int]:
    """A grid's size, density and seed. The last two may be left out of its name."""
    match = _NAME.fullmatch(name)
    if not match or int(match["size"]) < 2:
        raise InputError('write a grid as "grid:SIZE:DENSITY:SEED", with a size from 2 and a density from 1 to 4.')
    return int(match["size"]), int(match["density"] or _DEFAULT_DENSITY), int(match["seed"] or 0)


def _random_lengths_m(tail: Any, head: Any, node_count: int, seed: int) -> Any:
    """A length for each arc. Both directions of a street get the same one."""
    pair_of_nodes = np.minimum(tail, head) * node_count + np.maximum(tail, head)
    streets, street_of_arc = np.unique(pair_of_nodes, return_inverse=True)
    street_m = np.random.default_rng(seed).uniform(_SHORTEST_M, _LONGEST_M, len(streets)).round(1)
    return street_m[street_of_arc]
