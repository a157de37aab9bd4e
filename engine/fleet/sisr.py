"""Ruin and recreate by string removals, with annealing (Christiaens and Vanden Berghe 2020)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Floats, Ints
from engine.compiled import inline_kernel, lean_kernel
from engine.fleet.problem import LATE_PRICE, Problem, price_leg, price_onward

MEAN_REMOVED = 10
LONGEST_STRING = 10
SPLIT_RATE = 0.5
BLINK_RATE = 0.01


class Routes(NamedTuple):
    """Vehicle v visits sites[v, :size[v]]. `vehicle_of` is by site, and -1 while a stop is unserved."""

    sites: Ints
    size: Ints
    load: Floats
    cost: Floats
    vehicle_of: Ints

    @classmethod
    def empty(cls, vehicles: int, sites: int) -> "Routes":
        visits, size = np.zeros((vehicles, sites), np.int32), np.zeros(vehicles, np.int32)
        return cls(visits, size, np.zeros(vehicles), np.zeros(vehicles), np.full(sites, -1, np.int32))


class Chain(NamedTuple):
    """One run of the annealing. `neighbours` lists, for each site, all stops from the nearest."""

    current: Routes
    trial: Routes
    best: Routes
    neighbours: Ints
    random: NDArray[np.uint64]
    waiting: Ints
    rank: Floats


@inline_kernel
def _uniform(state: NDArray[np.uint64]) -> float:
    """SplitMix64."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = (state[0] ^ (state[0] >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) / 2.0**53


@lean_kernel
def refresh(problem: Problem, routes: Routes, vehicle: int) -> None:
    size, load = routes.size[vehicle], 0.0
    for position in range(size):
        load += problem.demand[routes.sites[vehicle, position]]
        routes.vehicle_of[routes.sites[vehicle, position]] = vehicle
    routes.load[vehicle] = load
    routes.cost[vehicle] = price_onward(problem, routes.sites[vehicle], 0, size, 0, problem.start_s[vehicle], load)


@lean_kernel
def _copy(source: Routes, target: Routes) -> None:
    for vehicle in range(len(source.size)):
        target.size[vehicle] = source.size[vehicle]
        target.load[vehicle], target.cost[vehicle] = source.load[vehicle], source.cost[vehicle]
        for position in range(source.size[vehicle]):
            target.sites[vehicle, position] = source.sites[vehicle, position]
    for site in range(len(source.vehicle_of)):
        target.vehicle_of[site] = source.vehicle_of[site]


@lean_kernel
def score(routes: Routes) -> tuple[int, float]:
    """Unserved stops, then cost."""
    unserved, cost = len(routes.vehicle_of) - 1, 0.0
    for vehicle in range(len(routes.size)):
        unserved -= routes.size[vehicle]
        cost += routes.cost[vehicle]
    return unserved, cost


@lean_kernel
def _remove_string(routes: Routes, site: int, longest: float, random: NDArray[np.uint64]) -> None:
    """Take out a run of stops around a site, half the time sparing some in its middle."""
    vehicle = routes.vehicle_of[site]
    sites, size, centre = routes.sites[vehicle], routes.size[vehicle], 0
    while sites[centre] != site:
        centre += 1
    removed, spared = min(size, int(1 + _uniform(random) * min(size, longest))), 0
    if 1 < removed < size and _uniform(random) < SPLIT_RATE:
        spared = 1 + int(_uniform(random) * (size - removed))
    earliest, latest = max(0, centre - removed - spared + 1), min(centre, size - removed - spared)
    first = earliest + int(_uniform(random) * (latest - earliest + 1))
    gap = first + 1 + int(_uniform(random) * (removed - 1))
    routes.size[vehicle] = 0
    for position in range(size):
        if first <= position < first + removed + spared and not gap <= position < gap + spared:
            routes.vehicle_of[sites[position]] = -1
        else:
            sites[routes.size[vehicle]] = sites[position]
            routes.size[vehicle] += 1


@lean_kernel
def _ruin(problem: Problem, chain: Chain) -> None:
    routes, stops, used = chain.trial, len(chain.trial.vehicle_of) - 1, 0
    for size in routes.size:
        used += size > 0
    longest = min(LONGEST_STRING, stops / max(used, 1))
    strings = int(1 + _uniform(chain.random) * (4 * MEAN_REMOVED / (1 + longest) - 1))
    for site in chain.neighbours[1 + int(_uniform(chain.random) * stops)]:
        vehicle = routes.vehicle_of[site]
        if vehicle >= 0 and routes.size[vehicle] == chain.current.size[vehicle]:
            _remove_string(routes, site, longest, chain.random)
            refresh(problem, routes, vehicle)
            strings -= 1
            if strings == 0:
                break


@lean_kernel
def _insert_cheapest(problem: Problem, routes: Routes, site: int, random: NDArray[np.uint64]) -> None:
    best_vehicle, best_position, best_extra = -1, 0, LATE_PRICE / 2 if problem.refuses_late else np.inf
    demand = problem.demand[site]
    for vehicle in range(len(routes.size)):
        load, size, sites = routes.load[vehicle] + demand, routes.size[vehicle], routes.sites[vehicle]
        if load > problem.capacity[vehicle]:
            continue
        here, time_s, so_far, old_so_far = 0, problem.start_s[vehicle], 0.0, 0.0
        for position in range(size + 1):
            after = sites[position] if position < size else 0
            to_site, left_s = price_leg(problem, here, site, time_s, load)
            skipped, next_s = price_leg(problem, here, after, time_s, load - demand)
            extra = so_far - old_so_far + to_site + price_leg(problem, site, after, left_s, load - demand)[0] - skipped
            # The delay changes the later legs too. Pricing that is dear, so clear losers are spared it.
            if extra < 1.5 * abs(best_extra) + 0.02 * routes.cost[vehicle]:
                onward = price_onward(problem, sites, position, size, site, left_s, load - demand)
                extra = so_far + to_site + onward - routes.cost[vehicle]
            if extra < best_extra and (best_vehicle < 0 or _uniform(random) > BLINK_RATE):
                best_vehicle, best_position, best_extra = vehicle, position, extra
            so_far += price_leg(problem, here, after, time_s, load)[0] if problem.load_price else skipped
            old_so_far += skipped
            here, time_s, load = after, next_s, load - problem.demand[after]
    if best_vehicle >= 0:
        sites = routes.sites[best_vehicle]
        for position in range(routes.size[best_vehicle], best_position, -1):
            sites[position] = sites[position - 1]
        sites[best_position] = site
        routes.size[best_vehicle] += 1
        refresh(problem, routes, best_vehicle)


@lean_kernel
def _recreate(problem: Problem, chain: Chain) -> None:
    """Insert each unserved stop: at random, or the largest, the farthest or the nearest first."""
    rule, count = _uniform(chain.random) * 11, 0
    for site in range(1, len(problem.demand)):
        if chain.trial.vehicle_of[site] >= 0:
            continue
        metres = problem.timetable.legs[0, site, 0, 0]
        rank = _uniform(chain.random)
        if rule >= 4:
            rank = rank * 1e-6 + (-problem.demand[site] if rule < 8 else -metres if rule < 10 else metres)
        slot = count
        while slot and chain.rank[slot - 1] > rank:
            chain.rank[slot], chain.waiting[slot] = chain.rank[slot - 1], chain.waiting[slot - 1]
            slot -= 1
        chain.rank[slot], chain.waiting[slot] = rank, site
        count += 1
    for slot in range(count):
        _insert_cheapest(problem, chain.trial, chain.waiting[slot], chain.random)


@lean_kernel
def anneal(problem: Problem, chain: Chain, iterations: int, temperature: float) -> None:
    for _ in range(iterations):
        _copy(chain.current, chain.trial)
        _ruin(problem, chain)
        _recreate(problem, chain)
        unserved, cost = score(chain.trial)
        if (unserved, cost + temperature * np.log(1 - _uniform(chain.random))) < score(chain.current):
            _copy(chain.trial, chain.current)
            if (unserved, cost) < score(chain.best):
                _copy(chain.trial, chain.best)
