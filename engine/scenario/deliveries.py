"""A scenario's fleet settings as a delivery job, with the stops that nobody could serve set aside."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.clock import DAY_S, format_time, in_order, parse_time
from engine.emissions import emission_curve
from engine.fleet.deliveries import Deliveries, Kind, Prices, Stop, Unserved
from engine.fleet.problem import Window
from engine.paths.dijkstra import search
from engine.paths.driving import Objective
from engine.scenario.fleet_settings import FleetSettings, StopSettings
from engine.scenario.scenario import TOO_FAR_M, Scenario, far_from_road


def stop_names(fleet: FleetSettings) -> list[str]:
    """Names that tell the stops apart: an unnamed one is numbered, and a repeat gets "(2)"."""
    given = [stop.name or f"Stop {number}" for number, stop in enumerate(fleet.stops, start=1)]
    reserved, names = set(given), dict[str, None]()
    for name in given:
        unique, repeat = name, 1
        while unique in names or (repeat > 1 and unique in reserved):
            repeat += 1
            unique = f"{name} ({repeat})"
        names[unique] = None
    return list(names)


def _kinds(scenario: Scenario, fleet: FleetSettings) -> Iterator[Kind]:
    """A row of vehicles with no depot of its own stands at every depot, in that number."""
    for given in fleet.vehicles:
        start_s, model = parse_time(given.start), given.emission_model or scenario.settings.emission_model
        for depot in (index for index, depot in enumerate(fleet.depots) if given.depot in (None, depot.name)):
            yield Kind(
                name=given.name,
                count=given.count,
                capacity=given.capacity,
                depot=depot,
                returns=given.returns,
                start_s=start_s,
                latest_start_s=in_order(start_s, parse_time(given.latest_start or given.start))[1],
                shift_end_s=in_order(start_s, parse_time(given.shift_end))[1] if given.shift_end else np.inf,
                most_m=1000 * (given.max_km or np.inf),
                most_s=3600 * (given.max_hours or np.inf),
                fixed_price=given.fixed_cost,
                per_m=given.cost_per_km / 1000,
                per_s=given.cost_per_hour / 3600,
                model=model,
                curve=emission_curve(model, scenario.settings.emission_curve),
            )


def _windows(stop: StopSettings, start_s: float) -> tuple[Window, ...]:
    """Windows on the fleet's own day. One that closed over 12 hours before the start is taken as tomorrow's."""
    windows = []
    for given in stop.windows:
        times_s = in_order(*map(parse_time, given))
        days = 1 if times_s[-1] < start_s - DAY_S / 2 else -1 if times_s[-1] - DAY_S > start_s else 0
        opens_s, best_s, good_s, closes_s = (
            float(time_s + days * DAY_S) for time_s in np.repeat(times_s, 4 // len(times_s))
        )
        windows.append((opens_s, best_s, good_s, closes_s))
    return tuple(sorted(windows, key=lambda window: window[3]))


def deliveries_of(scenario: Scenario, fleet: FleetSettings) -> Deliveries:
    depots = tuple(scenario.node_near(depot, f"fleet.depots.{index}") for index, depot in enumerate(fleet.depots))
    kinds, component = tuple(_kinds(scenario, fleet)), scenario.component
    departures = {(kind.depot, kind.start_s) for kind in kinds}
    earliest_s = {
        (depot, start_s): search(scenario.conditions, Objective.TIME, depots[depot], start_s).cost
        for depot, start_s in departures
    }

    def refusal(stop: Stop, given: StopSettings) -> str | Stop:
        """The stop with the kinds that can serve it, or the reason why none can."""
        able = {
            index: kind
            for index, kind in enumerate(kinds)
            if kind.name in (given.vehicles or [kind.name])
            and fleet.depots[kind.depot].name in (given.depots or [fleet.depots[kind.depot].name])
        }
        if not able:
            return "none of the vehicles that may serve it is based at a depot that may"
        if not (
            able := {
                index: kind for index, kind in able.items() if component[depots[kind.depot]] == component[stop.node]
            }
        ):
            return "no roads lead from the depot to it and back"
        if stop.demand > (largest := max(kind.capacity for kind in able.values())):
            among = "" if len(able) == len(kinds) else " that may serve it"
            return f"demand {stop.demand:g} is over the largest capacity{among}, {largest:g}"
        able = {index: kind for index, kind in able.items() if kind.capacity >= stop.demand}
        soonest_s = min(earliest_s[kind.depot, kind.start_s][stop.node] for kind in able.values())
        if not fleet.soft_windows and stop.visit(soonest_s).late_s:
            closes = format_time(stop.windows[-1][3])
            return f"its window closes at {closes}, and no vehicle can be there before {format_time(soonest_s)}"
        return replace(stop, kinds=tuple(able))

    stops, refused, start_s = [], [], min(kind.start_s for kind in kinds)
    for name, given in zip(stop_names(fleet), fleet.stops, strict=True):
        node, distance_m = scenario.locate(given)
        stop = Stop(name, node, given.demand, given.service_minutes * 60, _windows(given, start_s), ())
        outcome = far_from_road(distance_m) if distance_m > TOO_FAR_M else refusal(stop, given)
        if isinstance(outcome, str):
            refused.append(Unserved(name, outcome))
        else:
            stops.append(outcome)
    early, late = (
        per_hour / 3600 * fleet.soft_windows for per_hour in (fleet.early_cost_per_hour, fleet.late_cost_per_hour)
    )
    prices, objective = (
        Prices(fleet.carbon_price_per_tonne / 1e6, fleet.soft_windows, early, late),
        Objective[fleet.objective.upper()],
    )
    return Deliveries(
        depots, tuple(stops), kinds, objective, prices, fleet.min_satisfaction, fleet.kg_per_unit, tuple(refused)
    )
