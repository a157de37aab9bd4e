"""Moving trips from dearer paths to the cheapest of their pair (gradient projection; Jayakrishnan et al. 1994).

Only the arcs that two paths do not share matter. Each trip that moves narrows the difference in cost by the sum of
those arcs' slopes, so the difference divided by that sum is about how many should move. That is Newton's method.
"""

import numpy as np

from engine.arrays import Ints
from engine.assignment.links import Links, Loads, set_flow
from engine.assignment.path_sets import PathSets, path_cost
from engine.compiled import inline_kernel, kernel, lean_kernel

# How often a step that went much too far is halved.
_MOST_HALVINGS = 30


@kernel
def shift_trips(links: Links, loads: Loads, paths: PathSets, worth_moving: float) -> float:
    """Go through all pairs once. It changes the paths' flows, and the loads with them.

    Args:
        links: The roads.
        loads: Their traffic, of which these paths are a part.
        paths: Each pair's paths.
        worth_moving: A path keeps its trips unless it is dearer than the cheapest by this share.

    Returns:
        What the trips paid over their pair's cheapest path, as each was met.
    """
    change = np.zeros(len(loads.flow), np.int32)
    differing = np.empty(len(loads.flow), np.int32)
    excess = 0.0
    for pair in range(len(paths.first_path) - 1):
        first = paths.first_path[pair]
        end = paths.first_path[pair + 1]
        if end - first < 2:
            continue
        cheapest = first
        least = np.inf
        for path in range(first, end):
            cost = path_cost(paths, path, loads.cost)
            if cost < least:
                cheapest = path
                least = cost

        for path in range(first, end):
            if path == cheapest or paths.flow[path] == 0:
                continue
            dearer_by = path_cost(paths, path, loads.cost) - least
            excess += paths.flow[path] * max(dearer_by, 0.0)
            if dearer_by <= worth_moving * least:
                continue
            count = _mark_differences(paths, path, cheapest, change, differing)
            moved = _move(links, loads, change, differing[:count], paths.flow[path])
            paths.flow[path] -= moved
            paths.flow[cheapest] += moved
            for arc in differing[:count]:
                change[arc] = 0
    return excess


@inline_kernel
def _mark_differences(paths: PathSets, dearer: int, cheaper: int, change: Ints, differing: Ints) -> int:
    """List in `differing` the arcs that only one of two paths uses, and return how many there are.

    `change` (arcs,) starts at 0. It gets what a trip that moves adds to each arc's flow: 1, -1, or 0 if both use it.
    """
    for slot in range(paths.first_arc[dearer], paths.first_arc[dearer + 1]):
        change[paths.arcs[slot]] -= 1
    for slot in range(paths.first_arc[cheaper], paths.first_arc[cheaper + 1]):
        change[paths.arcs[slot]] += 1
    count = 0
    for path in (dearer, cheaper):
        for slot in range(paths.first_arc[path], paths.first_arc[path + 1]):
            if change[paths.arcs[slot]] != 0:
                differing[count] = paths.arcs[slot]
                count += 1
    return count


@lean_kernel
def _move(links: Links, loads: Loads, change: Ints, differing: Ints, most_trips: float) -> float:
    """Move about as many trips as make two paths' costs equal, and return how many. It updates the loads."""
    saving = 0.0
    slope = 0.0
    for arc in differing:
        saving -= change[arc] * loads.cost[arc]
        slope += loads.slope[arc]
    if saving <= 0:
        return 0.0

    # With no slope this divides by 0, and all the trips move.
    moved = min(most_trips, saving / slope)
    saving_left = _add_trips(links, loads, change, differing, moved)
    # An empty road has no slope, so Newton's step can send it far too many.
    for _ in range(_MOST_HALVINGS):
        if saving_left > -saving / 2:
            break
        moved /= 2
        saving_left = _add_trips(links, loads, change, differing, -moved)
    return moved


@inline_kernel
def _add_trips(links: Links, loads: Loads, change: Ints, differing: Ints, trips: float) -> float:
    """Move trips to the cheaper path, and return by how much it is then still cheaper."""
    saving = 0.0
    for arc in differing:
        set_flow(links, loads, arc, loads.flow[arc] + change[arc] * trips)
        saving -= change[arc] * loads.cost[arc]
    return saving
