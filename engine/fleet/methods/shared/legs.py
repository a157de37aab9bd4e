"""One figure at a time about the leg between two sites."""

import numpy as np

from engine.compiled import inline_kernel
from engine.fleet.timetable import Timetable, look_up

# Where a rough figure is enough, it comes from the timetable's first table and first departure slot.
FIRST_TABLE = 0
FIRST_SLOT = 0
_SHORTEST_M = 1e-6


@inline_kernel
def leg_seconds(timetable: Timetable, table: int, start: int, end: int, depart_s: float) -> float:
    """How long the leg takes at this time of day."""
    _, seconds, _ = look_up(timetable, table, start, end, depart_s)
    return seconds


@inline_kernel
def leg_cost(timetable: Timetable, table: int, start: int, end: int, depart_s: float) -> float:
    """What the leg costs at this time of day, before the vehicle's rate is applied."""
    _, _, cost = look_up(timetable, table, start, end, depart_s)
    return cost


@inline_kernel
def distance(timetable: Timetable, start: int, end: int) -> float:
    """The leg's rough length in metres. It is never 0, so a method may divide by it."""
    metres: float = np.maximum(timetable.metres[FIRST_TABLE, FIRST_SLOT, start, end], _SHORTEST_M)
    return metres
