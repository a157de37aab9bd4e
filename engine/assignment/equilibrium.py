"""The user equilibrium, in which no trip could get cheaper by taking another path (Wardrop 1952).

Each iteration finds every pair's cheapest path at the present costs, and then shifts trips among the paths known.
The *relative gap* says how far there is to go. It is the share of all trips' cost that they would save if each took
its cheapest path and the costs stayed as they are.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np

from engine.arrays import Flags, Floats
from engine.assignment.links import Links, Loads
from engine.assignment.path_sets import Pairs, PathSets, arc_flows, with_cheapest
from engine.assignment.shifting import shift_trips

# Gets the iterations done and the relative gap. Returning True ends the work at that gap.
Watcher = Callable[[int, float], bool]

MOST_ITERATIONS = 1_000
# The origins are split into blocks for the threads. Their number is fixed, so that any machine gives the same answer.
_BLOCKS = 16
# Shifting goes on until this share of the gap is left among the known paths, or for so many rounds.
_SHIFT_UNTIL = 0.1
_MOST_SHIFTS = 20


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """The result of an assignment.

    Attributes:
        flow: (arcs,) The trips on each arc.
        cost: (arcs,) Its cost at that flow.
        objective: Beckmann's objective. It is not finite if some arc's time has overflowed.
        relative_gap: The gap that was reached.
        iterations: How many it took.
        is_cut_off: (pairs,) Whether no path joins a pair. Its trips are on no arc.
    """

    flow: Floats
    cost: Floats
    objective: float
    relative_gap: float
    iterations: int
    is_cut_off: Flags


def user_equilibrium(
    links: Links, pairs: Pairs, gap: float, workers: int = 1, watch: Watcher = lambda *_: False
) -> Equilibrium:
    """Assign trips until the relative gap is at most `gap`, or for `MOST_ITERATIONS`.

    Args:
        links: The roads.
        pairs: The trips, sorted by origin. Each pair has more than 0.
        gap: The relative gap to reach.
        workers: Threads for the searches.
        watch: Is told each iteration's gap, and may stop the work.
    """
    arc_count = len(links.free_time)
    blocks = _blocks(pairs)
    path_sets = [PathSets.empty(len(block.trips)) for block in blocks]
    iterations = 0
    with ThreadPoolExecutor(workers) as pool, np.errstate(over="ignore", invalid="ignore"):

        def extended(cost: Floats) -> tuple[list[PathSets], Floats]:
            found = list(pool.map(partial(with_cheapest, links, cost), blocks, path_sets))
            return [paths for paths, _ in found], np.concatenate([least for _, least in found])

        # To begin with, every trip takes the path that is cheapest on empty roads.
        path_sets, least = extended(Loads.of(links, np.zeros(arc_count)).cost)
        is_cut_off = np.isinf(least)
        while True:
            # Adding up the paths afresh keeps rounding errors from growing.
            loads = Loads.of(links, np.sum([arc_flows(paths, arc_count) for paths in path_sets], axis=0))
            path_sets, least = extended(loads.cost)
            total = float(np.sum(loads.flow * loads.cost))
            excess = max(0.0, total - float(np.sum(pairs.trips[~is_cut_off] * least[~is_cut_off])))
            relative_gap = excess / total if total else 0.0
            is_hopeless = iterations == MOST_ITERATIONS or not np.isfinite(total)
            if watch(iterations, relative_gap) or relative_gap <= gap or is_hopeless:
                break
            for _ in range(_MOST_SHIFTS):
                left = sum(shift_trips(links, loads, paths, relative_gap * _SHIFT_UNTIL) for paths in path_sets)
                if left <= _SHIFT_UNTIL * excess:
                    break
            iterations += 1
        objective = links.beckmann(loads.flow)
    return Equilibrium(loads.flow, loads.cost, objective, relative_gap, iterations, is_cut_off)


def _blocks(pairs: Pairs) -> list[Pairs]:
    """The pairs in runs of about equally many origins."""
    _, first_pairs = np.unique(pairs.origin, return_index=True)
    cuts = [int(origins[0]) for origins in np.array_split(first_pairs, _BLOCKS)[1:] if len(origins)]
    columns = [np.split(column, cuts) for column in pairs]
    return [Pairs(*block) for block in zip(*columns, strict=True)]
