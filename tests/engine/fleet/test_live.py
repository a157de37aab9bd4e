"""Plans that follow edits to the traffic, against plans made from nothing and the independent checker."""

from dataclasses import replace

import numpy as np
import pytest

import engine
from engine.analysis.live import LivePlans
from engine.fleet.plans import Plan
from engine.fleet.search.solve import Budget
from engine.fleet.transfer import numbered_like
from engine.scenario.editing import with_changes


def never_stop(*_):
    return False


def edited(scenario, changes):
    return scenario.with_settings(with_changes(scenario.settings, changes))


def roads_of(plan):
    return [[leg.arcs.tolist() for leg in route.legs] for route in plan.routes]


@pytest.fixture(scope="module")
def live():
    grid = engine.load_scenario("grid")
    stops = [stop.model_dump() for stop in grid.settings.fleet.stops[:12]]
    return LivePlans.cold(edited(grid, {"fleet.stops": stops}), Budget(4_000), never_stop)


def moved_jam(live, seed):
    """The scenario with its jam on a random road of the time-dependent plan."""
    arcs = np.concatenate([leg.arcs for route in live.comparison.time_dependent.routes for leg in route.legs])
    start, end, _ = live.scenario.network.arc_ids(int(np.random.default_rng(seed).choice(arcs)))
    return edited(live.scenario, {"traffic.congestion.0.from": start, "traffic.congestion.0.to": end})


def test_with_the_jams_gone_a_redriven_plan_takes_its_roads_at_free_flow(live):
    empty = edited(live.scenario, {"traffic.congestion": []})
    plan = live.redriven(empty).time_dependent
    assert roads_of(plan) == roads_of(live.comparison.time_dependent)
    network = empty.network
    for leg in (leg for route in plan.routes for leg in route.legs):
        assert leg.duration_s == pytest.approx((network.length_m / network.free_flow_kmh * 3.6)[leg.arcs].sum())


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_a_warm_start_keeps_the_fixed_plan_and_is_as_good_as_a_cold_one(live, seed):
    scenario = moved_jam(live, seed)
    assert live.can_follow(scenario)
    warm = live.warm(scenario, 1, never_stop).comparison
    redriven = live.redriven(scenario)
    cold = engine.compare_plans(scenario, iterations=4_000)
    assert roads_of(warm.fixed) == roads_of(live.comparison.fixed)
    assert warm.fixed.co2_g == redriven.fixed.co2_g
    assert warm.time_dependent.co2_g < redriven.time_dependent.co2_g
    assert warm.time_dependent.co2_g <= cold.time_dependent.co2_g * 1.003


def test_vehicles_keep_their_numbers_from_one_plan_to_the_next(live):
    def plan_of(*rounds):
        route = live.comparison.fixed.routes[0]
        stops = live.comparison.deliveries.stops
        return Plan.numbered([replace(route, stops=tuple(stops[stop] for stop in own)) for own in rounds], [])

    def stops_by_number(plan):
        stops = live.comparison.deliveries.stops
        return {route.number: [stops.index(stop) for stop in route.stops] for route in plan.routes}

    earlier = plan_of([0, 1, 2], [3, 4], [5, 6, 7])
    later = plan_of([7, 6, 5, 4], [9], [2, 3, 1, 0], [10])
    assert stops_by_number(numbered_like(later, earlier)) == {1: [2, 3, 1, 0], 2: [9], 3: [7, 6, 5, 4], 4: [10]}


def test_a_warm_start_leaves_the_plans_that_it_went_on_from_as_they_were(live):
    first, again = (live.warm(moved_jam(live, 0), 1, never_stop).comparison.to_dict() for _ in range(2))
    assert first == again


@pytest.mark.parametrize(
    "changes",
    [
        {"fleet.stops.0.demand": 1},
        {"fleet.vehicles.0.start": "09:00"},
        {"emission_model": "copert-van"},
        {"traffic.junction_delay": {}},
        {"traffic.closures": [{"from": "1", "to": "2", "start": "00:00", "end": "24:00"}]},
    ],
    ids=lambda changes: next(iter(changes)),
)
def test_whatever_the_fixed_plan_knows_of_needs_a_cold_start(live, changes):
    assert not live.can_follow(edited(live.scenario, changes))
