"""The greenest path as an integer program, solved by HiGHS (Yıldırım 2014, 4.4).

There is a binary variable for each arc, instant and speed, as in the thesis's Model 4. That model ties the instants
together with products of variables; here flow is conserved at each node and instant instead, which is linear.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array

from engine.arrays import Floats
from engine.errors import InputError
from engine.paths.driving import NO_CAP, Conditions, cross, next_step_s
from engine.paths.labels import Way
from engine.paths.methods.common import Answer, Task

_MOST_VARIABLES = 200_000
# The constraints have a row for each node and step that can be reached, but one for the destination at any step.
_DESTINATION_ROW = 0
_ORIGIN_ROW = 1


class _Move(NamedTuple):
    """One variable: an arc that is entered at a step and driven under a cap. It leads from one row to another."""

    from_row: int
    to_row: int
    arc: int
    step: int
    cap_kmh: float
    co2_g: float


def integer_program(conditions: Conditions, task: Task, caps_kmh: Floats = NO_CAP) -> Answer:
    """The greenest path in whole steps of time, under one of `caps_kmh` on each arc.

    Raises InputError if the program could be too large.
    """
    size = conditions.arc_count * task.steps * len(caps_kmh)
    if size > _MOST_VARIABLES:
        raise InputError(
            f"the integer program needs up to {size:,} variables, over the limit of {_MOST_VARIABLES:,}. "
            "Raise step_seconds, or use a smaller network."
        )
    moves, row_count = _reachable_moves(conditions, task, caps_kmh)
    way = _solve(moves, row_count) if moves else None
    return Answer(way, len(moves))


def _reachable_moves(conditions: Conditions, task: Task, caps_kmh: Floats) -> tuple[list[_Move], int]:
    """The moves that the origin leads to within the horizon, and the number of rows that they join."""
    graph = conditions.graph
    moves = []
    row_of = {(task.origin, 0): _ORIGIN_ROW}
    row_count = 2
    # A breadth-first search: the list grows while the loop runs over it.
    reached = [(task.origin, 0)]
    for node, step in reached:
        now_s = task.depart_s + step * task.step_s
        for arc in range(graph.out_start[node], graph.out_start[node + 1]):
            head = int(graph.head[arc])
            for cap_kmh in caps_kmh:
                exact_s, co2_g = cross(conditions, arc, now_s, step > 0, cap_kmh)
                time_s = next_step_s(now_s, exact_s, task.step_s)
                if time_s > task.latest_s:
                    continue
                arrival = (head, round((time_s - task.depart_s) / task.step_s))
                if head == task.destination:
                    row_of[arrival] = _DESTINATION_ROW
                elif arrival not in row_of:
                    row_of[arrival] = row_count
                    row_count += 1
                    reached.append(arrival)
                moves.append(_Move(row_of[node, step], row_of[arrival], arc, step, cap_kmh, co2_g))
    return moves, row_count


def _solve(moves: list[_Move], row_count: int) -> Way | None:
    """Send one unit of flow from the origin's row to the destination's for the least CO2. None if none gets there."""
    # Importing this takes a while, and few runs need it.
    from scipy.optimize import LinearConstraint, milp

    # A move's column has -1 in the row that it leaves, and 1 in the row that it enters.
    signs = np.repeat([-1, 1], len(moves))
    rows = [move.from_row for move in moves] + [move.to_row for move in moves]
    columns = np.tile(np.arange(len(moves)), 2)
    flow = coo_array((signs, (np.array(rows), columns)), shape=(row_count, len(moves)))
    balance = np.zeros(row_count)
    balance[_ORIGIN_ROW] = -1
    balance[_DESTINATION_ROW] = 1

    result = milp(
        np.array([move.co2_g for move in moves]),
        integrality=1,
        bounds=(0, 1),
        constraints=LinearConstraint(flow, balance, balance),
        options={"mip_rel_gap": 0},
    )
    if not result.success:
        return None
    taken = [moves[column] for column in np.flatnonzero(result.x > 0.5)]
    taken.sort(key=lambda move: move.step)
    arcs = np.array([move.arc for move in taken], np.int32)
    return Way(arcs, np.array([move.cap_kmh for move in taken]), float(result.fun))
