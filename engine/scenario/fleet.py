"""A scenario's deliveries, planned three ways."""

import threading
from collections import Counter, OrderedDict
from collections.abc import Callable, Hashable, Mapping
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

from engine.emissions import fuel
from engine.errors import InputError
from engine.fleet.compare import Planner, Reporter
from engine.fleet.deliveries import Deliveries
from engine.fleet.methods.catalogue import SISR, method_named
from engine.fleet.methods.shared.method import Method
from engine.fleet.plans import Plan
from engine.fleet.road_problem import Slots
from engine.fleet.search.solve import Budget
from engine.paths.driving import Objective
from engine.scenario.deliveries import deliveries_of
from engine.scenario.scenario import Scenario

_KEPT_TIMETABLES, _KEPT_BYTES = 8, 4e8
_timetables: OrderedDict[Hashable, Slots] = OrderedDict()
_timetables_lock = threading.Lock()


@dataclass(frozen=True)
class PlanComparison:
    """Each plan has `distance_m`, `duration_s`, `co2_g`, `routes` and `unserved`."""

    plans: dict[str, Plan]
    patterns: dict[str, Plan]
    deliveries: Deliveries
    _scenario: Scenario

    @property
    def fixed(self) -> Plan:
        return self.plans["fixed"]

    @property
    def rerouted(self) -> Plan:
        return self.plans["rerouted"]

    @property
    def time_dependent(self) -> Plan:
        return self.plans["time_dependent"]

    def to_dict(self) -> dict[str, Any]:
        """What `greenlane fleet --json` prints."""
        return {name: _plan_dict(plan, self._scenario) for name, plan in (self.plans | self.patterns).items()}


def compare_plans(
    scenario: Scenario,
    *,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    progress: Callable[[str, float], object] | None = None,
    method: str = "sisr",
    parameters: Mapping[str, float] | None = None,
) -> PlanComparison:
    """The fixed, rerouted and time-dependent plans of the scenario's fleet, driven through its traffic.

    The two searches share `seconds` equally, or run `iterations` each. Without `seconds`, a seed always
    gives the same plans. `progress` gets a description and the share done. `parameters` are the method's.
    """

    def report(stage: str, share: float, _: float | None) -> bool:
        if progress:
            progress(stage, share)
        return False

    chosen = method_named(method, parameters)
    usual = chosen.usual_iterations(scenario.settings.stop_count)
    budget = Budget.checked(seconds and seconds / 2, iterations, usual, seed, workers)
    return plan_fleet(scenario, budget, report, method=chosen)


def planner_for(scenario: Scenario, budget: Budget, pool: Executor, report: Reporter, method: Method = SISR) -> Planner:
    if (fleet := scenario.settings.fleet) is None:
        raise InputError('fleet: the scenario has none. Add a "fleet" with "depots", "vehicles" and "stops".')
    deliveries = deliveries_of(scenario, fleet)
    baseline = Objective.DISTANCE if fleet.baseline == "distance" else deliveries.objective
    slots = _slots(scenario, deliveries)
    return Planner(scenario.conditions, deliveries, baseline, budget, pool, slots, report, method)


def plan_fleet(
    scenario: Scenario, budget: Budget, report: Reporter, start: PlanComparison | None = None, method: Method = SISR
) -> PlanComparison:
    """With `start`, both searches go on from its plans, as far as their vehicles and stops still exist."""
    with ThreadPoolExecutor(budget.workers) as pool:
        planner, fleet = planner_for(scenario, budget, pool, report, method), scenario.settings.fleet
        plans = planner.three_plans(
            *(planner.tours_of(plan) for plan in ((start.fixed, start.time_dependent) if start else ()))
        )
        patterns = planner.patterns(plans["fixed"]) if fleet and fleet.patterns and plans["fixed"].routes else {}
    return PlanComparison(plans, patterns, planner.deliveries, scenario)


def _slots(scenario: Scenario, deliveries: Deliveries) -> Slots:
    """What was measured before for the same roads, traffic and sites."""
    sites = (*deliveries.depots, *(stop.node for stop in deliveries.stops))
    key = (scenario.network, scenario.observed, scenario.settings.traffic.model_dump_json(), sites)
    with _timetables_lock:
        slots = _timetables.pop(key, {})
        while len(_timetables) >= _KEPT_TIMETABLES or _held_bytes() > _KEPT_BYTES:
            _timetables.popitem(last=False)
        _timetables[key] = slots if sum(slot.nbytes for slot in list(slots.values())) <= _KEPT_BYTES else {}
        return _timetables[key]


def _held_bytes() -> int:
    return sum(slot.nbytes for slots in _timetables.values() for slot in list(slots.values()))


def fuel_of(plan: Plan) -> dict[str, float]:
    """Nothing, unless all of the plan's vehicles reckon fuel in the same unit."""
    burnt = [Counter(fuel(route.kind.model, route.co2_g)) for route in plan.routes]
    return dict(sum(burnt, Counter[str]())) if len({route.kind.model for route in plan.routes}) == 1 else {}


def _plan_dict(plan: Plan, scenario: Scenario) -> dict[str, Any]:
    assert scenario.settings.fleet
    return {
        "distance_m": plan.distance_m,
        "duration_s": plan.duration_s,
        "co2_g": plan.co2_g,
        **fuel_of(plan),
        "late_s": plan.late_s,
        "late_stops": list(plan.late_stops),
        "overtime_s": plan.overtime_s,
        "satisfaction": plan.satisfaction,
        "cost": plan.cost(Objective.COST),
        "costs": plan.costs,
        "unserved": [{"stop": entry.stop, "reason": entry.reason} for entry in plan.unserved],
        "routes": [
            {
                "vehicle": route.vehicle,
                "depot": scenario.settings.fleet.depots[route.kind.depot].name,
                "stops": [stop.name for stop in route.stops],
                "legs": [
                    {"nodes": leg.node_ids(scenario.network), "depart_s": leg.depart_s, "arrive_s": leg.arrive_s}
                    for leg in route.legs
                ],
            }
            for route in plan.routes
        ],
    }
