"""A scenario's fleet settings as a delivery job, with the stops that nobody could serve set aside."""

from collections.abc import Iterator, Sequence

import numpy as np

from engine.clock import DAY_S, format_times, in_order, parse_time
from engine.emissions import emission_curve
from engine.fleet.deliveries import Deliveries, Kind, Prices, Stop, Unserved
from engine.fleet.problem import Window
from engine.network.search_graph import SearchGraph, search_graph
from engine.network.spots import Spot
from engine.paths.dijkstra import can_reach, search
from engine.paths.driving import Objective
from engine.scenario.fleet_settings import FleetSettings, StopSettings, stop_names
from engine.scenario.scenario import TOO_FAR_M, Scenario, far_from_road, within_the_rules
from engine.scenario.windows import daily_windows, windows_met, windows_nearest
from engine.wording import duration


def deliveries_of(scenario: Scenario, fleet: FleetSettings) -> Deliveries:
    """The job that the fleet's settings describe, on the scenario's roads."""
    depot_spots = [scenario.spot_near(depot, f"fleet.depots.{index}") for index, depot in enumerate(fleet.depots)]
    stop_spots = [spot for spot, _ in map(scenario.locate, fleet.stops)]
    roads = search_graph(scenario.network, [*depot_spots, *stop_spots], drives_on=True)
    depots = tuple(roads.nodes[spot] for spot in depot_spots)
    kinds = tuple(_kinds(scenario, fleet, depot_spots))
    screening = _Screening(scenario, fleet, roads, depots, kinds)

    stops, refused = [], []
    for name, given in zip(stop_names(fleet), fleet.stops, strict=True):
        try:
            stops.append(screening.stop(name, given))
        except _UnservableError as reason:
            refused.append(Unserved(name, str(reason)))

    prices = Prices(
        per_g=fleet.carbon_price_per_tonne / 1e6,
        soft_windows=fleet.soft_windows,
        early=fleet.early_cost_per_hour / 3600 if fleet.soft_windows else 0.0,
        late=fleet.late_cost_per_hour / 3600 if fleet.soft_windows else 0.0,
    )
    objective = Objective[fleet.objective.upper()]
    return Deliveries(
        roads,
        depots,
        tuple(stops),
        kinds,
        objective,
        prices,
        fleet.min_satisfaction,
        fleet.kg_per_unit,
        tuple(refused),
    )


def _kinds(scenario: Scenario, fleet: FleetSettings, depot_spots: Sequence[Spot]) -> Iterator[Kind]:
    """A row of vehicles with no depot of its own stands at every depot, in that number."""
    for row, given in enumerate(fleet.vehicles):
        start_s = parse_time(given.start)
        model = given.emission_model or scenario.settings.emission_model
        for depot_index, depot in enumerate(fleet.depots):
            if given.depot not in (None, depot.name):
                continue
            yield Kind(
                name=given.name,
                row=row,
                count=given.count,
                capacity=given.capacity,
                depot=depot_index,
                depot_spot=depot_spots[depot_index],
                returns=given.returns,
                start_s=start_s,
                latest_start_s=in_order(start_s, parse_time(given.latest_start or given.start))[1],
                shift_end_s=_shift_end_s(start_s, given.shift_end),
                most_m=1000 * (given.max_km or np.inf),
                most_s=3600 * (given.max_hours or np.inf),
                fixed_price=given.fixed_cost,
                per_m=given.cost_per_km / 1000,
                per_s=given.cost_per_hour / 3600,
                model=model,
                curve=emission_curve(model, scenario.settings.emission_curve),
            )


def _shift_end_s(start_s: float, shift_end: str | None) -> float:
    """The next time after the start that the clock shows the shift's end. So 06:00 to 06:00 is 24 hours."""
    if shift_end is None:
        return np.inf
    return start_s + ((parse_time(shift_end) - start_s) % DAY_S or DAY_S)


class _UnservableError(Exception):
    """No vehicle could serve the stop, even with nothing else to do. The message says why."""


class _Screening:
    """Works out which kinds of vehicle could serve each stop. Each step narrows them down, or says why none is left."""

    def __init__(
        self, scenario: Scenario, fleet: FleetSettings, roads: SearchGraph, depots: Sequence[int], kinds: Sequence[Kind]
    ) -> None:
        self.scenario = scenario
        self.fleet = fleet
        self.roads = roads
        self.kinds = kinds
        self.legally = within_the_rules(scenario.network)
        conditions = scenario.conditions_on(roads)
        self.leads_back = [can_reach(conditions, depot) for depot in depots]
        self.earliest_s = {
            (depot, start_s): search(conditions, Objective.TIME, depots[depot], start_s).cost
            for depot, start_s in {(kind.depot, kind.start_s) for kind in kinds}
        }

    def stop(self, name: str, given: StopSettings) -> Stop:
        spot, from_road_m = self.scenario.locate(given)
        if from_road_m > TOO_FAR_M:
            raise _UnservableError(far_from_road(from_road_m))
        kinds = self._allowed(given)
        kinds = self._connected(kinds, spot)
        kinds = self._large_enough(kinds, given.demand)
        kinds, windows = self._at_work(kinds, daily_windows(given.windows))
        indices = tuple(index for index, kind in enumerate(self.kinds) if kind in kinds)
        stop = Stop(name, spot, self.roads.nodes[spot], given.demand, given.service_minutes * 60, windows, indices)
        if not self.fleet.soft_windows:
            self._check_in_time(kinds, stop)
        return stop

    def _allowed(self, given: StopSettings) -> list[Kind]:
        kinds = [kind for kind in self.kinds if not given.vehicles or kind.name in given.vehicles]
        kinds = [kind for kind in kinds if not given.depots or self.fleet.depots[kind.depot].name in given.depots]
        if not kinds:
            raise _UnservableError("none of the vehicles that may serve it is based at a depot that may")
        return kinds

    def _connected(self, kinds: list[Kind], spot: Spot) -> list[Kind]:
        node = self.roads.nodes[spot]
        kinds = [kind for kind in kinds if self.earliest_s[kind.depot, kind.start_s][node] < np.inf]
        if not kinds and self.scenario.is_on_closed_street(spot):
            raise _UnservableError("its street is closed all day")
        if not kinds:
            raise _UnservableError(f"no roads lead from the depot to it{self.legally}")
        kinds = [kind for kind in kinds if self.leads_back[kind.depot][node] or not kind.returns]
        if not kinds:
            raise _UnservableError(f"no roads lead from it back to the depot{self.legally}")
        return kinds

    def _large_enough(self, kinds: list[Kind], demand: float) -> list[Kind]:
        largest = max(kind.capacity for kind in kinds)
        if demand > largest:
            among = "" if len(kinds) == len(self.kinds) else " that may serve it"
            raise _UnservableError(f"demand {demand:.10g} is over the largest capacity{among}, {largest:.10g}")
        return [kind for kind in kinds if kind.capacity >= demand]

    def _at_work(self, kinds: list[Kind], daily: Sequence[Window]) -> tuple[list[Kind], tuple[Window, ...]]:
        """The kinds whose shift meets a window, and those windows. If windows are soft, any kind may be late."""
        met = {kind: windows_met(daily, kind) for kind in kinds}
        if windows := sorted({window for own in met.values() for window in own}):
            return [kind for kind in kinds if met[kind] or self.fleet.soft_windows], tuple(windows)
        windows = windows_nearest(daily, min(kind.start_s for kind in kinds))
        last_s = max(kind.last_s for kind in kinds)
        if (later := [window for window in windows if window.opens_s > last_s]) and not self.fleet.soft_windows:
            opens, ends = format_times(later[0].opens_s, last_s)
            raise _UnservableError(f"it opens at {opens}, after the last shift that could serve it ends at {ends}")
        return kinds, tuple(windows)

    def _check_in_time(self, kinds: list[Kind], stop: Stop) -> None:
        visits = [stop.visit(self.earliest_s[kind.depot, kind.start_s][stop.node], kind.last_s) for kind in kinds]
        best = min(visits, key=lambda visit: visit.late_s)
        if best.late_s:
            closes, arrives = format_times(best.arrive_s - best.late_s, best.arrive_s)
            closed_before_start = all(stop.windows[-1].closes_s < kind.start_s for kind in kinds)
            remedy = " (to serve it the next day, give a shift that lasts until then)" if closed_before_start else ""
            raise _UnservableError(
                f"its window closes at {closes}, and no vehicle can be there before {arrives}, "
                f"{duration(best.late_s)} too late{remedy}"
            )
