"""A scenario's deliveries, planned three ways."""

from collections import Counter
from collections.abc import Callable, Mapping
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from engine.analysis.landings import landing_dict
from engine.analysis.plan_check import check_plan
from engine.analysis.results import MEASURE_OF, baseline_result, measures_for, plan_result
from engine.analysis.timetables import known_slots
from engine.analysis.verdict import Measure, Result, Verdict, judge
from engine.emissions import fuel
from engine.errors import InputError
from engine.fleet.deliveries import Deliveries
from engine.fleet.methods.catalogue import SISR, method_named
from engine.fleet.methods.shared.method import Method
from engine.fleet.planner import Cause, Memory, Planner, Reporter, ThreePlans
from engine.fleet.plans import Plan, Route
from engine.fleet.router import Router
from engine.fleet.search.solve import Budget
from engine.fleet.transfer import tours_in
from engine.paths.driving import Objective
from engine.scenario.deliveries import deliveries_of
from engine.scenario.fields import Place
from engine.scenario.fleet_settings import stop_names
from engine.scenario.scenario import Scenario


@dataclass(frozen=True, eq=False)
class PlanComparison:
    """A fleet's plans, all driven through the same traffic.

    Each plan has `distance_m`, `duration_s`, `co2_g`, `waiting_s`, `routes` and `unserved`.

    Attributes:
        plans: The fixed, rerouted and time-dependent plans, by name.
        patterns: The half-informed plans, if the scenario asks for them.
        deliveries: The job that they are for.
        good_fixed: The fixed plan, and the others found that cost at most 0.5% more at free flow.
        saving_causes: The saving on the fixed plan, in the objective's unit, split by what it is owed to.
        stopped: Whether the user ended the search before its budget was spent.
    """

    plans: dict[str, Plan]
    patterns: dict[str, Plan]
    deliveries: Deliveries
    good_fixed: tuple[Plan, ...]
    saving_causes: dict[Cause, float]
    stopped: bool
    _scenario: Scenario

    @property
    def fixed(self) -> Plan:
        """Order and roads planned at free flow."""
        return self.plans["fixed"]

    @property
    def rerouted(self) -> Plan:
        """The fixed order of stops, on the best roads for the traffic."""
        return self.plans["rerouted"]

    @property
    def time_dependent(self) -> Plan:
        """Order, roads and departures planned with the traffic."""
        return self.plans["time_dependent"]

    @property
    def currency(self) -> str | None:
        """What the plans' costs are in, if the scenario says."""
        fleet = self._scenario.settings.fleet
        return fleet.currency if fleet else None

    @cached_property
    def verdict(self) -> Verdict:
        """The time-dependent plan against the fixed one, and so against every good fixed plan."""
        return self.verdict_on("time_dependent")

    def verdict_on(self, name: str) -> Verdict:
        """Any of the plans, by its name, against the fixed one."""
        plan = (self.plans | self.patterns)[name]
        # The rerouted plan keeps the fixed plan's own order, so no luck in finding that order lies between them.
        return self._against(self.fixed, plan) if name in ("fixed", "rerouted") else self._against_all(plan)

    def against(self, baseline: Plan) -> Verdict:
        """The time-dependent plan against just one other, such as one of the good fixed plans."""
        measures = measures_for(self.deliveries.objective)
        return judge(plan_result(baseline, self.deliveries), self._own_result, measures)

    @cached_property
    def _own_result(self) -> Result:
        return plan_result(self.time_dependent, self.deliveries)

    @cached_property
    def saving_range(self) -> tuple[float, float]:
        """The least and the most saved on a good fixed plan, as shares of the objective."""
        measure = MEASURE_OF[self.deliveries.objective]
        changes = [self.against(plan).changes[measure] for plan in self.good_fixed]
        shares = [change.share_saved or 0.0 for change in changes]
        return min(shares), max(shares)

    @cached_property
    def noise(self) -> dict[Measure, float]:
        """By what share each figure differs between good fixed plans. A smaller difference may be the search's luck."""
        noise = {}
        for objective, measure in MEASURE_OF.items():
            values = [plan.cost(objective) for plan in self.good_fixed]
            noise[measure] = (max(values) - min(values)) / max(values) if max(values) else 0.0
        return noise

    def adopted(self, plan: Plan) -> Plan:
        """Another scenario's plan, on the best roads of this one, if it beats this one's own time-dependent plan."""
        deliveries = self.deliveries
        own = self.time_dependent
        tours = tours_in(deliveries, plan)
        served = {deliveries.stops[stop].name for tour in tours for stop in tour.stops}
        unserved = [entry for entry in own.unserved if entry.stop not in served]
        if not {stop.name for stop, _ in own.visits} <= served:
            return own
        router = Router(self._scenario.conditions_on(deliveries.roads), deliveries, deliveries.objective)
        best = min(own, Plan.numbered(list(map(router.tour, tours)), unserved), key=lambda plan: plan.rank(deliveries))
        check_plan(self._scenario, best)
        return best

    def with_time_dependent(self, plan: Plan) -> "PlanComparison":
        """The same with a better time-dependent plan. What it saves on top is owed to its order of stops."""
        objective = self.deliveries.objective
        further = self.time_dependent.cost(objective) - plan.cost(objective)
        causes = self.saving_causes | {Cause.ORDER: self.saving_causes.get(Cause.ORDER, 0.0) + further}
        return replace(self, plans=self.plans | {"time_dependent": plan}, saving_causes=causes)

    def to_dict(self) -> dict[str, Any]:
        """What `greenlane fleet --json` prints."""
        result = {
            name: _plan_dict(plan, self._scenario) | {"verdict": self.verdict_on(name).outcome.value}
            for name, plan in (self.plans | self.patterns).items()
        }
        result["time_dependent"]["saving_range"] = list(self.saving_range)
        if self.saving_causes:
            causes = {cause.value: saved for cause, saved in self.saving_causes.items()}
            result["time_dependent"]["saving_causes"] = causes
        return result

    def _against(self, baseline: Plan, plan: Plan) -> Verdict:
        measures = measures_for(self.deliveries.objective)
        return judge(plan_result(baseline, self.deliveries), plan_result(plan, self.deliveries), measures)

    def _against_all(self, plan: Plan) -> Verdict:
        baseline = baseline_result(self.fixed, self.good_fixed, self.deliveries)
        result = plan_result(plan, self.deliveries, self.noise)
        return judge(baseline, result, measures_for(self.deliveries.objective))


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

    Args:
        scenario: One that has a fleet.
        seconds: Search time, which the two searches share equally. Give this or `iterations`, or neither.
        iterations: For each of the two searches. The default grows with the stops.
        seed: Without `seconds`, a seed always gives the same plans.
        workers: Threads. The default is all cores.
        progress: Is called with a description of the stage, and the share that is done.
        method: The search, by its name.
        parameters: The method's own settings.

    Raises:
        InputError: If the scenario has no fleet, the budget makes no sense, or the method cannot plan this job.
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
    """A planner for the scenario's fleet, which starts with what was measured of its roads before."""
    if (fleet := scenario.settings.fleet) is None:
        raise InputError('fleet: the scenario has none. Add a "fleet" with "depots", "vehicles" and "stops".')
    deliveries = deliveries_of(scenario, fleet)
    baseline = Objective.DISTANCE if fleet.baseline == "distance" else deliveries.objective
    slots = known_slots(scenario, deliveries)
    return Planner(scenario.conditions_on(deliveries.roads), deliveries, baseline, budget, pool, slots, report, method)


def plan_fleet(
    scenario: Scenario, budget: Budget, report: Reporter, start: PlanComparison | None = None, method: Method = SISR
) -> PlanComparison:
    """Make and check the plans. With `start`, both searches go on from its plans, as far as those still fit."""
    comparison, _ = search_plans(scenario, budget, report, start, method)
    return comparison


def search_plans(
    scenario: Scenario, budget: Budget, report: Reporter, start: PlanComparison | None = None, method: Method = SISR
) -> tuple[PlanComparison, Memory | None]:
    """As `plan_fleet`, together with what its searches learnt."""
    with ThreadPoolExecutor(budget.workers) as pool:
        planner = planner_for(scenario, budget, pool, report, method)
        fixed_start = tours_in(planner.deliveries, start.fixed) if start else []
        timed_start = tours_in(planner.deliveries, start.time_dependent) if start else []
        found = planner.three_plans(fixed_start, timed_start)
        fleet = scenario.settings.fleet
        patterns = planner.patterns(found.fixed) if fleet and fleet.patterns and found.fixed.routes else {}
    return checked_comparison(scenario, planner, found, patterns), found.memory


def checked_comparison(
    scenario: Scenario, planner: Planner, found: ThreePlans, patterns: dict[str, Plan] | None = None
) -> PlanComparison:
    """What a planner found, once every plan has passed the independent check."""
    patterns = patterns or {}
    plans = {"fixed": found.fixed, "rerouted": found.rerouted, "time_dependent": found.time_dependent}
    for plan in (plans | patterns).values():
        check_plan(scenario, plan)
    return PlanComparison(
        plans, patterns, planner.deliveries, found.good_fixed, found.credit, planner.stopped, scenario
    )


def fuel_of(plan: Plan) -> dict[str, float]:
    """The fuel that a plan burns. Nothing, unless all of its vehicles reckon fuel in the same unit."""
    if len({route.kind.model for route in plan.routes}) != 1:
        return {}
    burnt = [Counter(fuel(route.kind.model, route.co2_g)) for route in plan.routes]
    return dict(sum(burnt, Counter[str]()))


def _plan_dict(plan: Plan, scenario: Scenario) -> dict[str, Any]:
    fleet = scenario.settings.fleet
    assert fleet
    stops = dict(zip(stop_names(fleet), fleet.stops, strict=True))
    return {
        "distance_m": plan.distance_m,
        "duration_s": plan.duration_s,
        "co2_g": plan.co2_g,
        **fuel_of(plan),
        "waiting_s": plan.waiting_s,
        "late_s": plan.late_s,
        "late_stops": list(plan.late_stops),
        "overtime_s": plan.overtime_s,
        "over_range_m": plan.over_range_m,
        "satisfaction": plan.satisfaction,
        "cost": plan.cost(Objective.COST),
        "costs": plan.costs,
        "unserved": [{"stop": entry.stop, "reason": entry.reason} for entry in plan.unserved],
        "routes": [
            {
                "vehicle": route.vehicle,
                "depot": fleet.depots[route.kind.depot].name,
                "stops": [stop.name for stop in route.stops],
                "legs": _leg_dicts(route, scenario, stops),
            }
            for route in plan.routes
        ],
    }


def _leg_dicts(route: Route, scenario: Scenario, stops: Mapping[str, Place]) -> list[dict[str, Any]]:
    assert scenario.settings.fleet
    depot = scenario.settings.fleet.depots[route.kind.depot]
    places = [depot, *(stops[stop.name] for stop in route.stops), depot]
    return [
        {
            "nodes": leg.node_ids(scenario.network),
            "depart_s": leg.depart_s,
            "arrive_s": leg.arrive_s,
            "start": landing_dict(scenario, start),
            "end": landing_dict(scenario, end),
        }
        for leg, start, end in zip(route.legs, places, places[1:], strict=False)
    ]
