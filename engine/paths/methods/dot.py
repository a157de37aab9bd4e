"""Decreasing Order of Time (Chabini 1998; Yıldırım 2014, 2.5.2.1).

Every arc takes at least one step. So the least CO2 from a node at one instant depends only on later instants, and a
table of all nodes and instants can be filled from the last instant back to the first.
"""

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import lean_kernel
from engine.errors import InputError
from engine.paths.driving import Conditions, cross, next_step_s
from engine.paths.labels import Way
from engine.paths.methods.common import Answer, Task

_MOST_LABELS = 60_000_000


def dot(conditions: Conditions, task: Task) -> Answer:
    """The greenest path in whole steps of time. Raises InputError if the table would be too large."""
    labels = task.steps * conditions.node_count
    if labels > _MOST_LABELS:
        raise InputError(f"DOT needs {labels:,} labels here, over the limit of {_MOST_LABELS:,}. Raise step_seconds.")
    shape = (task.steps, conditions.node_count)
    to_go_g = np.full(shape, np.inf)
    to_go_g[:, task.destination] = 0
    next_arc = np.empty(shape, np.int32)
    next_step = np.empty(shape, np.int32)
    _fill(conditions, task, to_go_g, next_arc, next_step)

    co2_g = float(to_go_g[0, task.origin])
    if co2_g == np.inf:
        return Answer(None, labels)
    arcs = []
    step = 0
    node = task.origin
    while node != task.destination:
        arc = next_arc[step, node]
        arcs.append(arc)
        step = next_step[step, node]
        node = conditions.graph.head[arc]
    return Answer(Way(np.array(arcs, np.int32), np.full(len(arcs), np.inf), co2_g), labels)


@lean_kernel
def _fill(conditions: Conditions, task: Task, to_go_g: Floats, next_arc: Ints, next_step: Ints) -> None:
    """Fill three tables of (steps, nodes): the least grams to go, the arc to take, and the step at which it ends.

    `to_go_g` starts as 0 at the destination and infinite elsewhere.
    """
    graph = conditions.graph
    steps = len(to_go_g)
    for step in range(steps - 2, -1, -1):
        now_s = task.depart_s + step * task.step_s
        for arc in range(len(graph.tail)):
            time_s, arc_g = cross(conditions, arc, now_s, step > 0, np.inf)
            if time_s > task.latest_s:
                continue
            end_step = step + round((next_step_s(now_s, time_s, task.step_s) - now_s) / task.step_s)
            if end_step >= steps:
                continue
            tail = graph.tail[arc]
            co2_g = arc_g + to_go_g[end_step, graph.head[arc]]
            if co2_g < to_go_g[step, tail]:
                to_go_g[step, tail] = co2_g
                next_arc[step, tail] = arc
                next_step[step, tail] = end_step
