"""The Greenest Path Algorithm (Yıldırım 2014, 2.5.1.2) in A* order, with the speed choices of its section 4.5.

Part of a greenest path need not be greenest: a dirtier way to a node may get there at a better time.
So a node keeps its cleanest label for each interval of arrival times. A label's *bound* is its own CO2 plus the least
that is still to go, and labels are extended in the order of their bounds.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.compiled import lean_kernel
from engine.heap import Heap, pop, push
from engine.paths.driving import NO_CAP, SAME_TIME_S, Conditions, cross, next_step_s
from engine.paths.labels import NO_LABEL, START, Labels, Way, find, hold, hold_start, is_replaced, record

# Costs this close, as a share, are equal but for rounding.
TOLERANCE = 1e-9


class Query(NamedTuple):
    """What one search for the greenest path is asked.

    Attributes:
        origin: The node to leave.
        destination: The node to reach.
        depart_s: When to leave, in seconds after midnight.
        to_go_g: (nodes,) A lower bound on the CO2 from each node to the destination.
        beat_g: Only paths that emit less than this matter.
        interval_s: A node keeps one label for each interval of this length.
        caps_kmh: On each arc the driver keeps under one of these speeds, which are listed highest first.
        step_s: Unless it is 0, every arrival is rounded up to a whole step.
        latest_s: Nothing may arrive later.
    """

    origin: int
    destination: int
    depart_s: float
    to_go_g: Floats
    beat_g: float
    interval_s: float
    caps_kmh: Floats = NO_CAP
    step_s: float = 0.0
    latest_s: float = np.inf


class Outcome(NamedTuple):
    """What one search found.

    Attributes:
        way: The greenest path found, or None if none beat the query's `beat_g`.
        at_least_g: No path emits less.
        labels: How many labels the search made.
        finished: False if it ran out of room for labels.
    """

    way: Way | None
    at_least_g: float
    labels: int
    finished: bool


def search_labels(conditions: Conditions, query: Query, max_labels: int) -> Outcome:
    """Search for the greenest path, making at most `max_labels` labels."""
    labels = Labels.starting(query.origin, query.depart_s, query.interval_s, max_labels)
    best, at_least_g, count, finished = _search(conditions, query, labels, Heap.with_room(max_labels))
    way = None if best == NO_LABEL else labels.way_to(best)
    return Outcome(way, at_least_g, count, finished)


@lean_kernel
def _search(conditions: Conditions, query: Query, labels: Labels, heap: Heap) -> tuple[int, float, int, bool]:
    """Fill `labels`, which has only START, and overwrite `heap`.

    Returns:
        The best label at the destination or NO_LABEL, and then the other three fields of an `Outcome`.
    """
    graph = conditions.graph
    best = NO_LABEL
    best_g = query.beat_g
    # A label that loses its interval might have led somewhere better, so the least such bound limits the proof.
    dropped_g = np.inf
    hold_start(labels)
    count = 1
    size = push(heap, 0, query.to_go_g[query.origin], START)
    while size:
        bound_g, label, size = pop(heap, size)
        if bound_g >= best_g * (1 - TOLERANCE):
            break
        if is_replaced(labels, label):
            continue
        node = labels.node[label]
        now_s = labels.time_s[label]
        for arc in range(graph.out_start[node], graph.out_start[node + 1]):
            head = graph.head[arc]
            # The arrival under the last cap that was taken up. Caps above the traffic's speed all give the same.
            previous_s = -1.0
            for cap_kmh in query.caps_kmh:
                exact_s, arc_g = cross(conditions, arc, now_s, label > START, cap_kmh)
                co2_g = arc_g + labels.co2_g[label]
                if exact_s == previous_s or co2_g + query.to_go_g[head] >= best_g * (1 - TOLERANCE):
                    continue
                previous_s = exact_s
                time_s = next_step_s(now_s, exact_s, query.step_s)
                # Lower caps arrive later still.
                if time_s > query.latest_s:
                    break

                place, rival = find(labels, head, time_s)
                if rival != NO_LABEL:
                    # Of two labels that arrive at the very same time, the dirtier is no loss.
                    if abs(labels.time_s[rival] - time_s) > SAME_TIME_S:
                        dropped_g = min(dropped_g, max(co2_g, labels.co2_g[rival]) + query.to_go_g[head])
                    if labels.co2_g[rival] <= co2_g:
                        continue

                if count == len(labels.node):
                    return best, min(bound_g, dropped_g), count, False
                record(labels, count, label, arc, head, time_s, co2_g)
                labels.cap_kmh[count] = cap_kmh
                hold(labels, place, count)
                if head == query.destination:
                    best = count
                    best_g = co2_g
                else:
                    size = push(heap, size, co2_g + query.to_go_g[head], count)
                count += 1
    return best, min(best_g, dropped_g), count, True
