"""A driver who knows no traffic, but is no fool at a closure.

The shortest path and the fixed plan are the baselines that savings are measured against. A baseline that sat ten
hours at a barrier would make anything look good. So its driver knows the closures, and goes round one whenever that
arrives sooner than waiting. The ways round are still chosen at free flow, and only then driven through the traffic.
"""

from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np

from engine.arrays import Ints
from engine.paths.dijkstra import best_path
from engine.paths.driving import SAME_TIME_S, Conditions, Drive, Objective, drive
from engine.traffic.field import SpeedField

# Gives the arcs that the driver would choose between the path's ends at these speeds, or None if there is no way.
Chooser = Callable[[SpeedField], Ints | None]

_MOST_CLOSURES_AVOIDED = 12


def round_closures(conditions: Conditions, path: Drive, choose: Chooser, accepted: Collection[int] = ()) -> Drive:
    """The path itself, or a way round the closures that hold it up, if that arrives sooner.

    Args:
        conditions: The real traffic, which `path` was driven through.
        path: What the driver meant to do.
        choose: How the driver picks roads.
        accepted: The network's arcs at which the driver had planned to wait, and so does not think again.
    """
    best = path
    latest = path
    avoided: set[int] = set()
    considered = set(accepted)
    # Avoid one more closure in each round, the one with the longest wait first.
    for _ in range(_MOST_CLOSURES_AVOIDED):
        ahead = [arc for arc in latest.closed_arcs if arc not in considered]
        if not ahead:
            break
        closed_arc = ahead[0]
        considered.add(closed_arc)
        arcs = choose(conditions.free_flow_avoiding({*avoided, closed_arc}))
        if arcs is not None:
            avoided.add(closed_arc)
            latest = drive(conditions, path.origin, arcs, path.depart_s)
            best = _sooner(best, latest)

    # The usual choice of roads may be a slow way round, where a quicker one still beats the wait.
    waited_at = set(best.closed_arcs) - set(accepted)
    if waited_at:
        quickest = _quickest_at_free_flow(conditions, path)
        if not waited_at <= set(quickest.arcs.tolist()):
            best = _sooner(best, quickest)
    return path if best is path else replace(best, goes_round=True)


def shortest_round_closures(conditions: Conditions, path: Drive, accepted: Collection[int] = ()) -> Drive:
    """A path, or the shortest way round its closures if that arrives sooner. See `round_closures`."""

    def choose(speeds: SpeedField) -> Ints | None:
        destination = int(conditions.graph.head[path.edges[-1]])
        found = best_path(conditions._replace(speeds=speeds), Objective.DISTANCE, path.origin, destination, 0.0)
        return found.path.edges if found else None

    return round_closures(conditions, path, choose, accepted) if path.waiting_s else path


def same_roads(conditions: Conditions, start: int, edges: Ints) -> Ints | None:
    """The edges that follow the same roads from another node of the same place, or None if a turn is banned then."""
    graph = conditions.graph
    layout = conditions.layout
    end = graph.head[edges[-1]]
    followed = []
    node = start
    for position, arc in enumerate(layout.arc_of[edges].tolist()):
        along = [edge for edge in graph.leaving(node) if layout.arc_of[edge] == arc]
        if position == len(edges) - 1:
            along = [edge for edge in along if graph.head[edge] == end]
        else:
            along = [edge for edge in along if graph.head[edge] < layout.first_place]
        if not along:
            return None
        followed.append(along[0])
        node = graph.head[along[0]]
    return np.array(followed, np.int32)


def _sooner(known: Drive, other: Drive) -> Drive:
    return other if other.arrive_s < known.arrive_s - SAME_TIME_S else known


def _quickest_at_free_flow(conditions: Conditions, path: Drive) -> Drive:
    """The quickest way between a path's ends if closures were the only delay, driven through the real traffic."""
    believed = conditions._replace(speeds=conditions.speeds.closures_only())
    destination = int(conditions.graph.head[path.edges[-1]])
    found = best_path(believed, Objective.TIME, path.origin, destination, path.depart_s)
    assert found, "the path itself leads there"
    return drive(conditions, path.origin, found.path.edges, path.depart_s)
