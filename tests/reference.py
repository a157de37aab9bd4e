"""The models in plain, slow Python. Nothing here calls the engine's kernels."""

from itertools import permutations, product
from math import inf


def meet_van_g_per_s(kmh):
    kmh = max(kmh, 5)
    return (0.0617 * kmh**2 - 7.8227 * kmh + 429.51) * kmh / 3600


def rings(arcs, source, count):
    """Arcs are (tail, head) pairs. Returns ring by arc index."""
    found, frontier = {source: 0}, [source]
    for ring in range(1, count):
        frontier = [
            index
            for index, (k, node) in enumerate(arcs)
            if index not in found and any(node == arcs[a][0] and k != arcs[a][1] for a in frontier)
        ]
        found |= dict.fromkeys(frontier, ring)
    return found


def stage(jam, time_s):
    time_s = jam.onset_s + (time_s - jam.onset_s) % 86400
    if time_s >= jam.clear_s:
        return 0
    if time_s > jam.offset_s:
        return jam.expansions * (jam.clear_s - time_s) / (jam.clear_s - jam.offset_s)
    gap = (jam.full_s - jam.onset_s) / sum((1 - jam.time_decrease) ** i for i in range(jam.expansions))
    start_s = jam.onset_s
    for step in range(jam.expansions):
        if time_s < start_s + gap:
            return step + (time_s - start_s) / gap
        start_s, gap = start_s + gap, gap * (1 - jam.time_decrease)
    return jam.expansions


class Town:
    """A scenario's roads and traffic, with a van to drive on them."""

    def __init__(self, scenario):
        self.network, self.traffic = scenario.network, scenario.settings.traffic
        self.arcs = list(zip(self.network.graph.tail.tolist(), self.network.graph.head.tolist(), strict=True))
        self.reach = [(jam, rings(self.arcs, jam.arc, jam.expansions)) for jam in scenario.jams]
        self.closures, self.delay_s = scenario.closures, scenario.conditions.delay_s
        self.bin_s = self.traffic.bin_minutes * 60

    def kmh(self, arc, time_s):
        midpoint_s = (time_s // self.bin_s + 0.5) * self.bin_s
        for closure in self.closures:
            if closure.arc == arc and closure.start_s <= midpoint_s < closure.end_s:
                return 0
        speed = free = self.network.free_flow_kmh[arc]
        for jam, ring in self.reach:
            if arc in ring:
                speed *= (1 - jam.speed_decrease) ** max(0, stage(jam, midpoint_s) - ring[arc])
        return max(speed, min(free, self.traffic.min_speed_kmh))

    def drive(self, path, depart_s, caps=None):
        """Metres, seconds and grams."""
        time_s, grams = depart_s, 0
        for position, arc in enumerate(path):
            held_s = self.delay_s[self.arcs[arc][0]] if position and len(self.delay_s) else 0
            time_s, grams = time_s + held_s, grams + held_s * meet_van_g_per_s(0)
            left_m, so_far_kmh = self.network.length_m[arc], 0
            while left_m > 1e-9:
                kmh, boundary_s = self.kmh(arc, time_s), (time_s // self.bin_s + 1) * self.bin_s
                # A closure holds only a vehicle that has not entered yet.
                kmh = so_far_kmh = (min(kmh, caps[position]) if caps else kmh) or so_far_kmh
                end_s = min(boundary_s, time_s + left_m * 3.6 / kmh) if kmh else boundary_s
                left_m -= (end_s - time_s) * kmh / 3.6
                grams += (end_s - time_s) * meet_van_g_per_s(kmh)
                time_s = end_s
        return sum(self.network.length_m[arc] for arc in path), time_s - depart_s, grams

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
        drives = (self.drive(path, depart_s) for path in self.paths(origin, destination))
        return min(drives, key=lambda totals: totals[measure], default=None)


def best_fleet_cost(demands, capacities, route_cost):
    """Try every assignment and order. `route_cost` takes a vehicle and a tuple of stop indices."""
    cheapest, best = {}, inf
    for assignment in product(range(len(capacities)), repeat=len(demands)):
        total = 0
        for vehicle, capacity in enumerate(capacities):
            stops = tuple(stop for stop, owner in enumerate(assignment) if owner == vehicle)
            if sum(demands[stop] for stop in stops) > capacity:
                total = inf
            elif stops:
                if (vehicle, stops) not in cheapest:
                    cheapest[vehicle, stops] = min(route_cost(vehicle, order) for order in permutations(stops))
                total += cheapest[vehicle, stops]
        best = min(best, total)
    return best
