"""A scenario's deliveries, planned three ways."""

import os
from collections import Counter
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

from engine.clock import DAY_S, format_time, in_order, parse_time
from engine.emissions import fuel
from engine.errors import InputError
from engine.fleet.compare import Planner, Progress
from engine.fleet.deliveries import Deliveries, Stop, Unserved, Vehicle
from engine.fleet.plans import Plan
from engine.fleet.search import Budget
from engine.paths.dijkstra import search
from engine.paths.driving import Objective
from engine.scenario.fleet_settings import FleetSettings, StopSettings
from engine.scenario.scenario import TOO_FAR_M, Scenario, far_from_road


@dataclass(frozen=True)
class PlanComparison:
    """Each plan has `distance_m`, `duration_s`, `co2_g`, `routes` and `unserved`."""

    fixed: Plan
    rerouted: Plan
    time_dependent: Plan
    _scenario: Scenario

    @property
    def plans(self) -> dict[str, Plan]:
        return {"fixed": self.fixed, "rerouted": self.rerouted, "time_dependent": self.time_dependent}

    def to_dict(self) -> dict[str, Any]:
        """What `greenlane fleet --json` prints."""
        return {name: _plan_dict(plan, self._scenario) for name, plan in self.plans.items()}


def compare_plans(
    scenario: Scenario,
    *,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    progress: Progress | None = None,
) -> PlanComparison:
    """The fixed, rerouted and time-dependent plans of the scenario's fleet, driven through its traffic.

    The two searches share `seconds` equally, or run `iterations` each. Without `seconds`, a seed always
    gives the same plans. `progress` gets a description and the share done.
    """
    if (fleet := scenario.settings.fleet) is None:
        raise InputError('fleet: the scenario has none. Add a "fleet" with "depots", "vehicles" and "stops".')
    if seconds is not None and iterations is not None:
        raise InputError("seconds and iterations are both given. Give one budget.")
    for name, value in {"seconds": seconds, "iterations": iterations, "workers": workers}.items():
        if value is not None and not 0 < value < float("inf"):
            raise InputError(f"{name} is {value}. Give a number above 0.")
    deliveries = _deliveries(scenario, fleet)
    budget = Budget(iterations or 5_000 + 300 * len(deliveries.stops), seconds and seconds / 2, seed % 2**64)
    baseline = Objective.DISTANCE if fleet.baseline == "distance" else deliveries.objective
    with ThreadPoolExecutor(workers or os.cpu_count()) as pool:
        planner = Planner(scenario.conditions, deliveries, baseline, budget, pool, progress or (lambda *_: None))
        plans = planner.three_plans()
    return PlanComparison(plans.fixed, plans.rerouted, plans.time_dependent, scenario)


def stop_names(fleet: FleetSettings) -> list[str]:
    """Names that tell the stops apart: an unnamed one is numbered, and a repeat gets "(2)"."""
    given = [stop.name or f"Stop {number}" for number, stop in enumerate(fleet.stops, start=1)]
    return _told_apart(given)


def _told_apart(given: list[str]) -> list[str]:
    reserved, names = set(given), dict[str, None]()
    for name in given:
        unique, repeat = name, 1
        while unique in names or (repeat > 1 and unique in reserved):
            repeat += 1
            unique = f"{name} ({repeat})"
        names[unique] = None
    return list(names)


def _vehicles(fleet: FleetSettings) -> Iterable[Vehicle]:
    numbers: Counter[str] = Counter()
    for kind in fleet.vehicles:
        # More vehicles of a kind than stops could never all be used.
        for _ in range(min(kind.count, max(1, len(fleet.stops)))):
            numbers[kind.name] += 1
            yield Vehicle(f"{kind.name} {numbers[kind.name]}", kind.capacity, parse_time(kind.start))


def _windows_s(stop: StopSettings, start_s: float) -> tuple[tuple[float, float], ...]:
    """Windows on the fleet's own day. One that closed over 12 hours before the start is taken as tomorrow's."""
    windows_s = []
    for window in stop.windows:
        opens_s, *_, closes_s = in_order(*map(parse_time, window))
        days = 1 if closes_s < start_s - DAY_S / 2 else -1 if closes_s - DAY_S > start_s else 0
        windows_s.append((opens_s + days * DAY_S, closes_s + days * DAY_S))
    return tuple(sorted(windows_s))


def _deliveries(scenario: Scenario, fleet: FleetSettings) -> Deliveries:
    depot, component = scenario.node_near(fleet.depots[0], "fleet.depots.0"), scenario.component
    largest = max(kind.capacity for kind in fleet.vehicles)
    start_s = min(parse_time(kind.start) for kind in fleet.vehicles)
    earliest_s = search(scenario.conditions, Objective.TIME, depot, start_s).cost
    stops, refused = [], []
    for name, stop in zip(stop_names(fleet), fleet.stops, strict=True):
        node, distance_m = scenario.locate(stop)
        if distance_m > TOO_FAR_M:
            refused.append(Unserved(name, far_from_road(distance_m)))
        elif component[node] != component[depot]:
            refused.append(Unserved(name, "no roads lead from the depot to it and back"))
        elif stop.demand > largest:
            refused.append(Unserved(name, f"demand {stop.demand:g} is over the largest capacity, {largest:g}"))
        elif (site := Stop(name, node, stop.demand, stop.service_minutes * 60, _windows_s(stop, start_s))).late_s(
            earliest_s[node]
        ):
            closes, arrival = format_time(site.windows_s[-1][1]), format_time(earliest_s[node])
            refused.append(
                Unserved(name, f"its window closes at {closes}, and no vehicle can be there before {arrival}")
            )
        else:
            stops.append(site)
    objective = Objective[fleet.objective.upper()]
    return Deliveries(depot, tuple(stops), tuple(_vehicles(fleet)), objective, fleet.kg_per_unit, tuple(refused))


def _plan_dict(plan: Plan, scenario: Scenario) -> dict[str, Any]:
    network = scenario.network
    return {
        "distance_m": plan.distance_m,
        "duration_s": plan.duration_s,
        "co2_g": plan.co2_g,
        **fuel(scenario.settings.emission_model, plan.co2_g),
        "late_s": plan.late_s,
        "unserved": [{"stop": entry.stop, "reason": entry.reason} for entry in plan.unserved],
        "routes": [
            {
                "vehicle": route.vehicle.name,
                "stops": [stop.name for stop in route.stops],
                "legs": [
                    {"nodes": leg.node_ids(network), "depart_s": leg.depart_s, "arrive_s": leg.arrive_s}
                    for leg in route.legs
                ],
            }
            for route in plan.routes
        ],
    }
