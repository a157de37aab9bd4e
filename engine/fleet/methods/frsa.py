"""The fissile ripple spreading algorithm (Xu and Li 2020, section 3): the order and the roads of one round, together.

1. A ripple starts at the depot, and spreads along the roads at the speed of the traffic at that place and time.
2. The first ripple to reach a node starts new ones from there, as in a relay race.
3. A ripple that reaches a stop which it has not served splits. One part spreads on. The other serves the stop and
   starts a new race there, in which every node can be reached afresh. This is the fission.
4. The first ripple to get home with all stops served has the earliest return. The way that it came is the round.

Two departures from the paper keep it exact and make it quick. Time jumps from one arrival to the next, instead of by
units. And races that have served the same stops, in whatever order, are merged: leaving later never arrives earlier,
so only a node's first ripple counts. That makes it Dijkstra's algorithm on pairs of a set of stops and a node.

It also takes service times and hard windows. Without roads, ripples go straight from stop to stop.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import inline_kernel, lean_kernel
from engine.errors import InputError
from engine.fleet.methods.shared.legs import leg_seconds
from engine.fleet.methods.shared.method import Method, Run
from engine.fleet.methods.shared.needs import ONLY_KIND, at_most_stops, one_vehicle
from engine.fleet.methods.shared.windows import is_too_late, service_ends_s
from engine.fleet.plans import Route
from engine.fleet.problem import Problem, Tour, count_stops
from engine.fleet.road_problem import outline
from engine.fleet.router import Router
from engine.heap import Heap, pop, push
from engine.paths.driving import Conditions, cross

MOST_STATES = 40_000_000
_POPS_BETWEEN_CHECKS = 200_000
# What spreading returns if it has no winning state: there is more to do, or every ripple has died out.
_UNFINISHED = -1
_NO_WINNER = -2
# Where the first ripple came from.
_NO_STATE = -1
# Without roads, the only node is the round's end.
_ROUND_END = 0
_NO_SPEED_CAP = np.inf


class Races(NamedTuple):
    """All the races. Each belongs to one set of served stops, which is written as a number with a bit for each stop.

    A *place* is where a ripple can be within a race. The places are numbered in this order: passing each node, leaving
    each stop after serving it, and leaving the depot at the start. A *state* is a race and a place, and has the number
    `served × place_count + place`.

    Attributes:
        arrive_s: (states,) When the first ripple reaches each state, or infinity.
        came_from: (states,) The state that this ripple came from.
        heap: The states that are yet to spread, the earliest first.
        heap_size: (1,) The number of entries in the heap.
        node_count: The number of nodes.
        place_count: The number of places in each race.
    """

    arrive_s: Floats
    came_from: Ints
    heap: Heap
    heap_size: Ints
    node_count: int
    place_count: int

    @classmethod
    def of(cls, node_count: int, stop_count: int, depart_s: float) -> "Races":
        """The races, with the first ripple about to leave the depot.

        Raises:
            InputError: If there would be more than MOST_STATES states.
        """
        state_count = _count_states(node_count, stop_count)
        if state_count > MOST_STATES:
            fitting = [count for count in range(stop_count) if _count_states(node_count, count) <= MOST_STATES]
            most = max(fitting, default=0)
            raise InputError(
                f"frsa takes up to {most} stops on this network, and here are {stop_count}. Choose another method."
            )
        races = cls(
            arrive_s=np.full(state_count, np.inf),
            came_from=np.empty(state_count, np.int32),
            heap=Heap.with_room(state_count),
            heap_size=np.zeros(1, np.int32),
            node_count=node_count,
            place_count=node_count + stop_count + 1,
        )
        # No stop is served yet, so the state's number is its place's.
        leaving_depot = node_count + stop_count
        _reach(races, leaving_depot, float(depart_s), _NO_STATE)
        return races

    def states_to(self, state: int) -> list[int]:
        """The states that a ripple went through, from the depot to this one."""
        states = []
        while state != _NO_STATE:
            states.append(state)
            state = int(self.came_from[state])
        return states[::-1]

    def stops_served(self, states: list[int]) -> list[int]:
        """The stops that a ripple served on its way through these states, in order."""
        leaving_depot = self.place_count - 1
        places = [state % self.place_count for state in states]
        return [place - self.node_count for place in places if self.node_count <= place < leaving_depot]

    def arrivals_at_nodes(self, states: list[int]) -> Floats:
        """When each node was reached in each race that these states belong to, as (races, nodes)."""
        served_sets = sorted({state // self.place_count for state in states})
        return self.arrive_s.reshape(-1, self.place_count)[served_sets, : self.node_count]


def _count_states(node_count: int, stop_count: int) -> int:
    race_count = 1 << stop_count
    return race_count * (node_count + stop_count + 1)


@inline_kernel
def _state(races: Races, served: int, place: int) -> int:
    return served * races.place_count + place


@inline_kernel
def _reach(races: Races, state: int, time_s: float, source: int) -> None:
    """A ripple from the state `source` reaches a state. It counts only if it is the earliest so far."""
    heap_has_room = races.heap_size[0] < len(races.arrive_s)
    if time_s < races.arrive_s[state] and heap_has_room:
        races.arrive_s[state] = time_s
        races.came_from[state] = source
        races.heap_size[0] = push(races.heap, races.heap_size[0], time_s, state)


@inline_kernel
def _fission(problem: Problem, races: Races, source: int, stop: int, arrive_s: float) -> None:
    """A ripple from the state `source` serves a stop and starts the next race, unless it has served it or is late."""
    site = problem.first_stop + stop
    served = source // races.place_count
    stop_bit = 1 << stop
    if served & stop_bit or is_too_late(problem, site, arrive_s):
        return
    leaving_stop = _state(races, served | stop_bit, races.node_count + stop)
    _reach(races, leaving_stop, service_ends_s(problem, site, arrive_s), source)


@lean_kernel
def _spread_on_roads(problem: Problem, conditions: Conditions, races: Races, site_nodes: Ints, returns: bool) -> int:
    """Spread the earliest ripples for a while, and return the winning state, _UNFINISHED or _NO_WINNER.

    `site_nodes` (stops + 1,) has each stop's node, and then the depot's. Unless the vehicle `returns`, the round ends
    at its last stop.
    """
    graph = conditions.graph
    stop_count = len(site_nodes) - 1
    depot_node = site_nodes[stop_count]
    all_served = (1 << stop_count) - 1
    for _ in range(_POPS_BETWEEN_CHECKS):
        if races.heap_size[0] == 0:
            return _NO_WINNER
        time_s, state, races.heap_size[0] = pop(races.heap, races.heap_size[0])
        if time_s > races.arrive_s[state]:
            # An earlier ripple has overtaken this one.
            continue
        served, place = divmod(state, races.place_count)
        passing = place < races.node_count
        node = place if passing else site_nodes[place - races.node_count]
        if served == all_served and (node == depot_node or not returns):
            return state
        for stop in range(stop_count):
            if site_nodes[stop] == node:
                _fission(problem, races, state, stop, time_s)
        for arc in range(graph.out_start[node], graph.out_start[node + 1]):
            onward = _state(races, served, graph.head[arc])
            if time_s < races.arrive_s[onward]:
                arrive_s, _co2_g = cross(conditions, arc, time_s, passing, _NO_SPEED_CAP)
                _reach(races, onward, arrive_s, state)
    return _UNFINISHED


@lean_kernel
def _spread_on_timetable(problem: Problem, races: Races) -> int:
    """As `_spread_on_roads`, but a ripple goes straight to each stop, and from the last one to the round's end."""
    vehicle = problem.kinds[ONLY_KIND]
    stop_count = count_stops(problem)
    all_served = (1 << stop_count) - 1
    leaving_depot = races.place_count - 1
    for _ in range(_POPS_BETWEEN_CHECKS):
        if races.heap_size[0] == 0:
            return _NO_WINNER
        time_s, state, races.heap_size[0] = pop(races.heap, races.heap_size[0])
        served, place = divmod(state, races.place_count)
        if place == _ROUND_END:
            return state
        here = vehicle["depot"] if place == leaving_depot else problem.first_stop + place - races.node_count
        if served == all_served:
            seconds = leg_seconds(problem.timetable, vehicle["table"], here, vehicle["end"], time_s)
            _reach(races, _state(races, served, _ROUND_END), time_s + seconds, state)
        elif time_s <= races.arrive_s[state]:
            for stop in range(stop_count):
                seconds = leg_seconds(problem.timetable, vehicle["table"], here, problem.first_stop + stop, time_s)
                _fission(problem, races, state, stop, time_s + seconds)
    return _UNFINISHED


def _winning_states(races: Races, run: Run, spread: Callable[[], int]) -> list[int]:
    """Spread ripples until one gets home, and return the states that it went through.

    Raises:
        InputError: If no ripple gets home, or the run is stopped first.
    """
    winner = spread()
    while winner == _UNFINISHED:
        run.report_progress()
        if run.stopped:
            break
        winner = spread()
    if winner in (_UNFINISHED, _NO_WINNER):
        if run.stopped:
            cause = "was stopped before a ripple got home"
        else:
            cause = "finds no single round that keeps every window"
        raise InputError(f"frsa {cause}. Choose another method, such as sisr.")
    return races.states_to(winner)


def _on_timetable(problem: Problem, run: Run) -> None:
    races = Races.of(node_count=1, stop_count=problem.stop_count, depart_s=problem.kinds[ONLY_KIND]["start_s"])
    states = _winning_states(races, run, lambda: _spread_on_timetable(problem, races))
    run.offer(problem, [Tour(ONLY_KIND, tuple(races.stops_served(states)), depart_s=0.0)])


def _quickest_arc(conditions: Conditions, start: int, end: int, time_s: float, passing: bool) -> int:
    """Of the arcs from one node to another, the one that arrives first. Less CO₂ breaks a tie."""
    graph = conditions.graph
    arcs = [arc for arc in range(graph.out_start[start], graph.out_start[start + 1]) if graph.head[arc] == end]
    return min(arcs, key=lambda arc: cross(conditions, arc, time_s, passing, _NO_SPEED_CAP))


def _arcs_of_legs(conditions: Conditions, races: Races, site_nodes: Ints, states: list[int]) -> list[list[int]]:
    """The arcs that a ripple took through these states, as a list for each leg of the round."""
    legs: list[list[int]] = [[]]
    for state, next_state in pairwise(states):
        place = state % races.place_count
        next_place = next_state % races.place_count
        if next_place >= races.node_count:
            # A stop was served, so the next leg begins.
            legs.append([])
            continue
        passing = place < races.node_count
        node = place if passing else site_nodes[place - races.node_count]
        legs[-1].append(_quickest_arc(conditions, node, next_place, races.arrive_s[state], passing))
    return legs


def _on_roads(router: Router, run: Run) -> Route:
    deliveries = router.deliveries
    conditions = router.conditions
    problem = outline(router)
    kind = deliveries.kinds[ONLY_KIND]
    stop_nodes = [stop.node for stop in deliveries.stops]
    site_nodes = np.array([*stop_nodes, deliveries.depots[kind.depot]], np.int32)
    node_count = len(conditions.graph.out_start) - 1

    races = Races.of(node_count, len(stop_nodes), kind.start_s)
    states = _winning_states(races, run, lambda: _spread_on_roads(problem, conditions, races, site_nodes, kind.returns))
    run.pictures["ripples"] = races.arrivals_at_nodes(states)

    stops = [deliveries.stops[stop] for stop in races.stops_served(states)]
    legs = _arcs_of_legs(conditions, races, site_nodes, states)
    return router.drive(kind, stops, kind.start_s, lambda leg, *_: np.array(legs[leg], np.int32))


FRSA = Method(
    name="frsa",
    title="Fissile ripple spreading",
    source="Xu and Li 2020",
    search=_on_timetable,
    iterations=1,
    needs=[one_vehicle, at_most_stops(20)],
    on_roads=_on_roads,
)
