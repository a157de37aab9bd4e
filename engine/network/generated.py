"""The synthetic grids of Yıldırım 2014, 2.6.1.1."""

import re

import numpy as np
import pandas as pd

from engine.errors import InputError
from engine.network.roads import Roads, check_arc_count

PREFIX = "grid:"
DENSITIES = {1: "One-way", 2: "One-way, with a diagonal", 3: "One-way, with both diagonals", 4: "Two-way"}
# Steps in (rows, columns) that each density has.
_STEPS = {
    1: [(0, 1), (1, 0)],
    2: [(0, 1), (1, 0), (1, 1)],
    3: [(0, 1), (1, 0), (1, 1), (-1, 1)],
    4: [(0, 1), (1, 0), (0, -1), (-1, 0)],
}
_SPACING_DEGREES = 1000 / 111_195
_FREE_FLOW_KMH = 90


def generated_grid(name: str) -> Roads:
    """ "grid:SIZE:DENSITY:SEED". Nodes count from 1 at the top left, and arcs are 100 m to 2 km long at random."""
    match = re.fullmatch(r"grid:(\d{1,6})(?::([1-4]))?(?::(\d{1,18}))?", name)
    if not match or int(match[1]) < 2:
        raise InputError('write a grid as "grid:SIZE:DENSITY:SEED", with a size from 2 and a density from 1 to 4.')
    size, density, seed = int(match[1]), int(match[2] or 4), int(match[3] or 0)
    check_arc_count(len(_STEPS[density]) * (size - 1) ** 2)
    ids = pd.Index(np.arange(1, size * size + 1)).astype("str")
    row, column = np.divmod(np.arange(size * size), size)
    ends = []
    for down, right in _STEPS[density]:
        tails = np.flatnonzero(
            (row + down >= 0) & (row + down < size) & (column + right >= 0) & (column + right < size)
        )
        ends.append(np.column_stack([tails, tails + down * size + right]))
    tail, head = np.vstack(ends).T
    # Both directions of a street share its length.
    streets, street = np.unique(np.minimum(tail, head) * size * size + np.maximum(tail, head), return_inverse=True)
    length_m = np.random.default_rng(seed).uniform(100, 2000, len(streets)).round(1)[street]
    links = pd.DataFrame({"from": ids[tail], "to": ids[head], "length_m": length_m, "speed_kph": _FREE_FLOW_KMH})
    nodes = pd.DataFrame({"x": column * _SPACING_DEGREES, "y": -row * _SPACING_DEGREES}, ids)
    return Roads(links, nodes, directed=True)
