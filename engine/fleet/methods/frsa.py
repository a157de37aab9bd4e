"""Xu and Li 2020's fissile ripple spreading algorithm (section 3): the order and the roads of one round, together.

Ripples spread along the roads at the speed of the traffic. One that reaches a site starts a new race there, and
the first to get home with all sites visited has the earliest return. Two departures from the paper keep it exact
and make it quick. Time jumps from one arrival to the next, instead of by units. And races that have visited the
same sites, in whatever order, are merged: leaving later never arrives earlier, so only a node's first ripple counts.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import inline_kernel, lean_kernel
from engine.errors import InputError
from engine.fleet.evaluation import SLACK_S, serve
from engine.fleet.methods.shared.method import Method, Run, at_most_stops, one_vehicle
from engine.fleet.plans import Route
from engine.fleet.problem import Problem, Tour, count_stops
from engine.fleet.road_problem import outline
from engine.fleet.router import Router
from engine.fleet.timetable import look_up
from engine.heap import Heap, pop, push
from engine.paths.driving import Conditions, cross

MOST_STATES = 40_000_000
_POPS_BETWEEN_CHECKS = 200_000
_GOING, _STUCK = -1, -2


class Races(NamedTuple):
    """A state is `width` × the set of sites visited, as bits, + a place. The places are the nodes passed through,
    then each site just served, then the depot just left. `size` is the heap's."""

    arrive_s: Floats
    came_from: Ints
    heap: Heap
    size: Ints
    width: int

    @classmethod
    def of(cls, nodes: int, sites: int, depart_s: float) -> "Races":
        width = nodes + sites + 1
        if width << sites > MOST_STATES:
            most = max(count for count in range(sites) if count == 0 or (nodes + count + 1) << count <= MOST_STATES)
            raise InputError(
                f"frsa takes up to {most} stops on this network, and here are {sites}. Choose another method."
            )
        states = width << sites
        races = cls(
            np.full(states, np.inf), np.empty(states, np.int32), Heap.with_room(states), np.zeros(1, np.int32), width
        )
        _reach(races, width - 1, float(depart_s), -1)
        return races

    def run(self, run: Run, spread: Callable[[], int]) -> list[int]:
        """The winning ripple's states, or none if no ripple gets home or the search is stopped."""
        while (state := spread()) == _GOING:
            run.going()
            if run.stopped:
                return []
        states = []
        while state >= 0:
            states.append(state)
            state = int(self.came_from[state])
        return states[::-1]


@inline_kernel
def _reach(races: Races, state: int, time_s: float, source: int) -> None:
    if time_s < races.arrive_s[state] and races.size[0] < len(races.arrive_s):
        races.arrive_s[state], races.came_from[state] = time_s, source
        races.size[0] = push(races.heap, races.size[0], time_s, state)


@inline_kernel
def _fission(problem: Problem, races: Races, state: int, stop: int, arrive_s: float) -> None:
    """Serve a site, waiting for its window if need be, and start the next race there."""
    site, visited, sites = problem.first_stop + stop, state // races.width, count_stops(problem)
    if not visited >> stop & 1 and arrive_s <= problem.windows[site, -1, 3] + SLACK_S:
        leave_s = serve(problem, site, arrive_s)[0] + problem.service_s[site]
        _reach(races, (visited | 1 << stop) * races.width + races.width - 1 - sites + stop, leave_s, state)


@lean_kernel
def _spread_on_roads(problem: Problem, conditions: Conditions, races: Races, nodes: Ints, returns: bool) -> int:
    """`nodes` are the sites', then the depot's. Returns the winning state, if it is found in this slice."""
    graph, sites = conditions.graph, len(nodes) - 1
    node_count = races.width - len(nodes)
    for _ in range(_POPS_BETWEEN_CHECKS):
        if not races.size[0]:
            return _STUCK
        time_s, state, races.size[0] = pop(races.heap, races.size[0])
        if time_s > races.arrive_s[state]:
            continue
        visited, place = divmod(state, races.width)
        node = place if place < node_count else nodes[place - node_count]
        if visited + 1 == 1 << sites and (node == nodes[sites] or not returns):
            return state
        for stop in range(sites):
            if nodes[stop] == node:
                _fission(problem, races, state, stop, time_s)
        for arc in range(graph.out_start[node], graph.out_start[node + 1]):
            if time_s < races.arrive_s[visited * races.width + graph.head[arc]]:
                arrive_s = cross(conditions, arc, time_s, place < node_count, np.inf)[0]
                _reach(races, visited * races.width + graph.head[arc], arrive_s, state)
    return _GOING


@lean_kernel
def _spread_on_timetable(problem: Problem, races: Races) -> int:
    """Without roads, ripples go straight from site to site, and the only node is the round's end."""
    vehicle, sites = problem.kinds[0], races.width - 2
    for _ in range(_POPS_BETWEEN_CHECKS):
        if not races.size[0]:
            return _STUCK
        time_s, state, races.size[0] = pop(races.heap, races.size[0])
        visited, place = divmod(state, races.width)
        if place == 0:
            return state
        here = vehicle["depot"] if place > sites else problem.first_stop + place - 1
        for stop in range(sites if time_s <= races.arrive_s[state] else 0):
            seconds = look_up(problem.timetable, vehicle["table"], here, problem.first_stop + stop, time_s)[1]
            _fission(problem, races, state, stop, time_s + seconds)
        if visited + 1 == 1 << sites:
            seconds = look_up(problem.timetable, vehicle["table"], here, vehicle["end"], time_s)[1]
            _reach(races, visited * races.width, time_s + seconds, state)
    return _GOING


def _order(races: Races, states: list[int], sites: int) -> list[int]:
    stops = (state % races.width - (races.width - 1 - sites) for state in states)
    return [stop for stop in stops if 0 <= stop < sites]


def _no_round(run: Run) -> InputError:
    cause = "was stopped before a ripple got home" if run.stopped else "finds no single round that keeps every window"
    return InputError(f"frsa {cause}. Choose another method, such as sisr.")


def _run(problem: Problem, run: Run) -> None:
    races = Races.of(1, problem.stop_count, problem.kinds["start_s"][0])
    if not (states := races.run(run, lambda: _spread_on_timetable(problem, races))):
        raise _no_round(run)
    run.offer(problem, [Tour(0, tuple(_order(races, states, problem.stop_count)), 0.0)])


def _on_roads(router: Router, run: Run) -> Route:
    deliveries, problem = router.deliveries, outline(router)
    kind, sites, node_count = deliveries.kinds[0], len(deliveries.stops), len(router.conditions.graph.out_start) - 1
    nodes = np.array([*(stop.node for stop in deliveries.stops), deliveries.depots[kind.depot]], np.int32)
    races = Races.of(node_count, sites, kind.start_s)
    if not (states := races.run(run, lambda: _spread_on_roads(problem, router.conditions, races, nodes, kind.returns))):
        raise _no_round(run)
    legs, graph = [list[int]()], router.conditions.graph
    for before, state in pairwise(states):
        (_, start), (_, end) = divmod(before, races.width), divmod(state, races.width)
        if end >= node_count:
            legs.append([])
            continue
        node, time_s = start if start < node_count else nodes[start - node_count], races.arrive_s[before]
        arcs = (arc for arc in range(graph.out_start[node], graph.out_start[node + 1]) if graph.head[arc] == end)
        legs[-1].append(min(arcs, key=lambda arc: cross(router.conditions, arc, time_s, start < node_count, np.inf)))
    # When each node was reached in each of the winner's races.
    run.pictures["ripples"] = races.arrive_s.reshape(-1, races.width)[
        sorted({s // races.width for s in states}), :node_count
    ]
    stops = [deliveries.stops[stop] for stop in _order(races, states, sites)]
    return router.drive(kind, stops, kind.start_s, lambda leg, *_: np.array(legs[leg], np.int32))


FRSA = Method(
    "frsa", "Fissile ripple spreading", "Xu and Li 2020", _run, 1, {}, [one_vehicle, at_most_stops(20)], _on_roads
)
