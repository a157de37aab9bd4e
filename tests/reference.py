"""The models in plain, slow Python, which tests check the engine against. Nothing here calls the engine's kernels."""

from functools import cache
from itertools import permutations, product
from math import inf
from typing import NamedTuple

DAY_S = 86_400


class Totals(NamedTuple):
    """What a drive comes to. An `Objective` can index it."""

    distance_m: float
    duration_s: float
    co2_g: float


def meet_van_g_per_s(kmh):
    """The default van's grams of CO2 a second. Below 5 km/h it emits as it does at 5."""
    kmh = max(kmh, 5)
    g_per_km = 0.0617 * kmh**2 - 7.8227 * kmh + 429.51
    return g_per_km * kmh / 3600


def feeds(feeder, arc):
    """Whether one (tail, head) pair leads into another without a U-turn."""
    feeder_tail, feeder_head = feeder
    tail, head = arc
    return feeder_head == tail and feeder_tail != head


def rings(arcs, source, count):
    """The ring of each arc that a jam of `count` rings reaches, by the arc's index among the (tail, head) pairs."""
    ring_of = {source: 0}
    frontier = [source]
    for ring in range(1, count):
        frontier = [
            index
            for index, arc in enumerate(arcs)
            if index not in ring_of and any(feeds(arc, arcs[inner]) for inner in frontier)
        ]
        ring_of |= dict.fromkeys(frontier, ring)
    return ring_of


def stage(jam, time_s):
    """How far a jam has grown, from 0 to its number of expansions."""
    time_s = jam.onset_s + (time_s - jam.onset_s) % DAY_S
    if time_s >= jam.clear_s:
        return 0
    if time_s > jam.offset_s:
        return jam.expansions * (jam.clear_s - time_s) / (jam.clear_s - jam.offset_s)
    gap_s = (jam.full_s - jam.onset_s) / sum((1 - jam.time_decrease) ** step for step in range(jam.expansions))
    start_s = jam.onset_s
    for step in range(jam.expansions):
        if time_s < start_s + gap_s:
            return step + (time_s - start_s) / gap_s
        start_s += gap_s
        gap_s *= 1 - jam.time_decrease
    return jam.expansions


class Town:
    """A scenario's roads and traffic, with a van to drive on them."""

    def __init__(self, scenario):
        self.network = scenario.network
        self.traffic = scenario.settings.traffic
        self.arcs = list(zip(self.network.graph.tail.tolist(), self.network.graph.head.tolist(), strict=True))
        self.reach = [(jam, rings(self.arcs, jam.arc, jam.expansions)) for jam in scenario.jams]
        self.closures = scenario.closures
        self.delay_s = scenario.conditions.delay_s
        self.bin_s = self.traffic.bin_minutes * 60

    def kmh(self, arc, time_s):
        """An arc's speed, which is that of the middle of the time's bin. It is 0 while the arc is closed."""
        midpoint_s = (time_s // self.bin_s + 0.5) * self.bin_s
        for closure in self.closures:
            if arc in closure.arcs and closure.start_s <= midpoint_s < closure.end_s:
                return 0
        free_kmh = self.network.free_flow_kmh[arc]
        kmh = free_kmh
        for jam, ring_of in self.reach:
            if arc in ring_of:
                kmh *= (1 - jam.speed_decrease) ** max(0, stage(jam, midpoint_s) - ring_of[arc])
        return max(kmh, min(free_kmh, self.traffic.min_speed_kmh))

    def drive(self, path, depart_s, caps=None):
        """The totals of driving some arcs. `caps` has the km/h to keep under on each."""
        time_s = depart_s
        co2_g = 0
        for position, arc in enumerate(path):
            if position > 0 and len(self.delay_s):
                tail, _ = self.arcs[arc]
                time_s += self.delay_s[tail]
                co2_g += self.delay_s[tail] * meet_van_g_per_s(0)
            cap_kmh = caps[position] if caps else inf
            left_m = self.network.length_m[arc]
            kmh = 0
            while left_m > 1e-9:
                # A closure holds only a vehicle that has not entered yet. Any other keeps its speed.
                traffic_kmh = self.kmh(arc, time_s)
                if traffic_kmh > 0:
                    kmh = min(traffic_kmh, cap_kmh)
                end_s = (time_s // self.bin_s + 1) * self.bin_s
                if kmh > 0:
                    end_s = min(end_s, time_s + left_m * 3.6 / kmh)
                left_m -= (end_s - time_s) * kmh / 3.6
                co2_g += (end_s - time_s) * meet_van_g_per_s(kmh)
                time_s = end_s
        return Totals(sum(self.network.length_m[arc] for arc in path), time_s - depart_s, co2_g)

    def paths(self, here, destination, visited=()):
        """Every path that repeats no node."""
        if here == destination:
            yield []
            return
        for arc, (tail, head) in enumerate(self.arcs):
            if tail == here and head not in visited:
                for rest in self.paths(head, destination, (*visited, here)):
                    yield [arc, *rest]

    def best(self, origin, destination, depart_s, measure):
        """The totals of the best of all paths for an `Objective`, or None if there is no path."""
        drives = (self.drive(path, depart_s) for path in self.paths(origin, destination))
        return min(drives, key=lambda totals: totals[measure], default=None)


def best_fleet_cost(demands, capacities, route_cost):
    """Try every assignment and order. `route_cost` takes a vehicle and a tuple of stop indices."""

    @cache
    def cheapest(vehicle, stops):
        if sum(demands[stop] for stop in stops) > capacities[vehicle]:
            return inf
        if not stops:
            return 0
        return min(route_cost(vehicle, order) for order in permutations(stops))

    vehicles = range(len(capacities))
    best = inf
    for assignment in product(vehicles, repeat=len(demands)):
        total = 0
        for vehicle in vehicles:
            stops = tuple(stop for stop, owner in enumerate(assignment) if owner == vehicle)
            total += cheapest(vehicle, stops)
        best = min(best, total)
    return best
