"""Decreasing Order of Time (Chabini 1998; Yıldırım 2014, 2.5.2.1): from the last instant back to the first."""

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import lean_kernel
from engine.errors import InputError
from engine.paths.driving import Conditions, cross, next_step_s
from engine.paths.labels import Way
from engine.paths.methods.common import Answer, Task

_MOST_LABELS = 60_000_000


def dot(conditions: Conditions, task: Task) -> Answer:
    shape = (task.steps, len(conditions.graph.out_start) - 1)
    if (labels := shape[0] * shape[1]) > _MOST_LABELS:
        raise InputError(f"DOT needs {labels:,} labels here, over the limit of {_MOST_LABELS:,}. Raise step_seconds.")
    to_go_g, next_arc, next_step = np.full(shape, np.inf), np.empty(shape, np.int32), np.empty(shape, np.int32)
    to_go_g[:, task.destination] = 0
    _fill(conditions, task, to_go_g, next_arc, next_step)
    if to_go_g[0, task.origin] == np.inf:
        return Answer(None, labels)
    arcs, step, node = [], 0, task.origin
    while node != task.destination:
        arcs.append(next_arc[step, node])
        step, node = next_step[step, node], conditions.graph.head[arcs[-1]]
    return Answer(Way(np.array(arcs, np.int32), np.full(len(arcs), np.inf), float(to_go_g[0, task.origin])), labels)


@lean_kernel
def _fill(conditions: Conditions, task: Task, to_go_g: Floats, next_arc: Ints, next_step: Ints) -> None:
    graph = conditions.graph
    for step in range(len(to_go_g) - 2, -1, -1):
        now_s = task.depart_s + step * task.step_s
        for arc in range(len(graph.tail)):
            time_s, grams = cross(conditions, arc, now_s, step > 0, np.inf)
            if time_s > task.latest_s:
                continue
            then = step + round((next_step_s(now_s, time_s, task.step_s) - now_s) / task.step_s)
            tail = graph.tail[arc]
            if then < len(to_go_g) and grams + to_go_g[then, graph.head[arc]] < to_go_g[step, tail]:
                to_go_g[step, tail] = grams + to_go_g[then, graph.head[arc]]
                next_arc[step, tail], next_step[step, tail] = arc, then
