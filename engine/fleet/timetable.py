"""Distance, time and CO2 between all sites for each departure slot. The search runs on this table."""

from collections.abc import Callable
from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Ints
from engine.compiled import inline_kernel
from engine.paths.dijkstra import search
from engine.paths.driving import Conditions, Objective


class Timetable(NamedTuple):
    """legs[from, to, slot] is (metres, seconds, grams) when leaving at first_s + slot x slot_s."""

    legs: NDArray[np.float32]
    first_s: float
    slot_s: float


def build_timetable(
    conditions: Conditions,
    objective: Objective,
    nodes: Ints,
    slots: tuple[float, float, int],
    pool: Executor,
    report: Callable[[float], None],
) -> Timetable:
    """`slots` is the first departure, the step and the count."""
    first_s, slot_s, slot_count = slots
    legs = np.empty((len(nodes), len(nodes), slot_count, 3), np.float32)

    def fill(site: int) -> None:
        for slot in range(slot_count):
            depart_s = first_s + slot * slot_s
            tree = search(conditions, objective, nodes[site], depart_s, nodes)
            legs[site, :, slot] = tree.totals[nodes] - (0.0, depart_s, 0.0)

    for done, _ in enumerate(pool.map(fill, range(len(nodes))), start=1):
        report(done / len(nodes))
    return Timetable(legs, float(first_s), float(slot_s))


@inline_kernel
def look_up(timetable: Timetable, start: int, end: int, depart_s: float) -> tuple[float, float, float]:
    """Metres, seconds and grams: interpolated between slots, and constant beyond them."""
    legs, last = timetable.legs, timetable.legs.shape[2] - 1
    position = min(max((depart_s - timetable.first_s) / timetable.slot_s, 0.0), last)
    before = int(position)
    after, share = min(before + 1, last), position - before
    return (
        legs[start, end, before, 0] * (1 - share) + legs[start, end, after, 0] * share,
        legs[start, end, before, 1] * (1 - share) + legs[start, end, after, 1] * share,
        legs[start, end, before, 2] * (1 - share) + legs[start, end, after, 2] * share,
    )
