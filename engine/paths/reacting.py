"""A driver who sees only the present traffic, and plans again each minute (Xu and Li 2020's OLRO)."""

import numpy as np

from engine.arrays import Ints
from engine.paths.compare import best_drive
from engine.paths.driving import Conditions, Drive, Objective, drive

_REPLAN_S = 60
# Changing traffic can send such a driver back and forth for ever. After this many plans, the last one is kept.
_MOST_PLANS = 1_000


def react(conditions: Conditions, origin: int, destination: int, depart_s: float) -> Drive:
    """Drive to a destination that can be reached, planning again at the first node in each new minute."""
    empty_roads = conditions._replace(speeds=conditions.speeds.without_traffic())
    ahead = np.zeros(0, np.int32)
    so_far = drive(conditions, origin, ahead, depart_s)
    here = origin
    planned_minute = -1.0
    plans = 0
    while here != destination:
        minute = (so_far.arrive_s - depart_s) // _REPLAN_S
        if minute > planned_minute and plans < _MOST_PLANS:
            as_seen = conditions._replace(speeds=conditions.speeds.frozen_at(so_far.arrive_s))
            ahead = _plan(as_seen, empty_roads, here, destination)
            planned_minute = minute
            plans += 1
        arc = ahead[0]
        ahead = ahead[1:]
        so_far = drive(conditions, origin, np.append(so_far.edges, arc), depart_s)
        here = int(conditions.graph.head[arc])
    return so_far


def _plan(as_seen: Conditions, empty_roads: Conditions, here: int, destination: int) -> Ints:
    """The arcs of the fastest way on, if the traffic stayed as it is."""
    path = best_drive(as_seen, Objective.TIME, here, destination, 0)
    if path is None:
        # With every way closed just now, the driver heads for the usual one and waits there.
        path = best_drive(empty_roads, Objective.TIME, here, destination, 0)
    assert path, "the destination can be reached"
    return path.edges
