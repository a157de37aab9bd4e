"""The greenest path as an integer program, solved by HiGHS (Yıldırım 2014, 4.4).

There is a binary variable for each arc, instant and speed, as in the thesis's Model 4. That model ties the instants
together with products of variables; here flow is conserved at each node and instant instead, which is linear.
"""

import numpy as np
from scipy.sparse import coo_array

from engine.arrays import Floats
from engine.errors import InputError
from engine.paths.driving import NO_CAP, Conditions, cross, next_step_s
from engine.paths.labels import Way
from engine.paths.methods.common import Answer, Task

_MOST_VARIABLES = 200_000


def integer_program(conditions: Conditions, task: Task, caps_kmh: Floats = NO_CAP) -> Answer:
    from scipy.optimize import LinearConstraint, milp

    graph = conditions.graph
    if (size := len(graph.tail) * task.steps * len(caps_kmh)) > _MOST_VARIABLES:
        raise InputError(
            f"the integer program needs up to {size:,} variables, over the limit of {_MOST_VARIABLES:,}. "
            "Raise step_seconds, or use a smaller network."
        )
    # A row for each (node, step) that can be reached, but one row for the destination at any step.
    states, rows, moves = [(task.origin, 0)], {(task.destination, -1): 0, (task.origin, 0): 1}, []
    for node, step in states:
        now_s = task.depart_s + step * task.step_s
        for arc in range(graph.out_start[node], graph.out_start[node + 1]):
            for cap_kmh in caps_kmh:
                time_s, grams = cross(conditions, arc, now_s, step > 0, cap_kmh)
                if (time_s := next_step_s(now_s, time_s, task.step_s)) > task.latest_s:
                    continue
                head = int(graph.head[arc])
                state = (head, -1 if head == task.destination else round((time_s - task.depart_s) / task.step_s))
                if state not in rows:
                    rows[state] = len(rows)
                    states.append(state)
                moves.append((rows[node, step], rows[state], arc, cap_kmh, grams, step))
    if not moves:
        return Answer(None, 0)
    leaves, enters, arcs, caps, costs_g, steps = map(np.array, zip(*moves, strict=True))
    columns = np.tile(np.arange(len(moves)), 2)
    flow = coo_array((np.repeat([-1, 1], len(moves)), (np.r_[leaves, enters], columns)), (len(rows), len(moves)))
    balance = np.r_[1, -1, np.zeros(len(rows) - 2)]
    constraint = LinearConstraint(flow, balance, balance)
    result = milp(costs_g, integrality=1, bounds=(0, 1), constraints=constraint, options={"mip_rel_gap": 0})
    if not result.success:
        return Answer(None, len(moves))
    taken = sorted(np.flatnonzero(result.x > 0.5), key=lambda move: steps[move])
    return Answer(Way(arcs[taken].astype(np.int32), caps[taken], float(result.fun)), len(moves))
