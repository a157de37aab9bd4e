"""A driver who sees only the present traffic, and plans again each minute (Xu and Li 2020's OLRO)."""

import numpy as np

from engine.paths.compare import best_drive
from engine.paths.driving import Conditions, Drive, Objective, drive

_REPLAN_S = 60
# Changing traffic can send such a driver back and forth for ever. After this many plans, the last one is kept.
_MOST_PLANS = 1_000


def react(conditions: Conditions, origin: int, destination: int, depart_s: float) -> Drive:
    empty_roads = conditions._replace(speeds=conditions.speeds.without_traffic())
    so_far, here, planned_minute, plans = drive(conditions, origin, np.zeros(0, np.int32), depart_s), origin, -1.0, 0
    ahead = so_far.arcs
    while here != destination:
        minute = (so_far.arrive_s - depart_s) // _REPLAN_S
        if minute > planned_minute and plans < _MOST_PLANS:
            as_seen = conditions._replace(speeds=conditions.speeds.frozen_at(so_far.arrive_s))
            # With every way closed just now, the driver heads for the usual one and waits there.
            options = (best_drive(seen, Objective.TIME, here, destination, 0) for seen in (as_seen, empty_roads))
            ahead, planned_minute, plans = next(filter(None, options)).arcs, minute, plans + 1
        so_far = drive(conditions, origin, np.r_[so_far.arcs, ahead[:1]], depart_s)
        here, ahead = int(conditions.graph.head[ahead[0]]), ahead[1:]
    return so_far
