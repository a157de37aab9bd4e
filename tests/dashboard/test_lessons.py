"""Each lesson's scenario must still show what its text says."""

import numpy as np
import pytest

import engine
from dashboard import display
from dashboard.findings.lessons import LESSONS
from dashboard.palette import LIGHT
from dashboard.session.edits.traffic import flip
from dashboard.session.lesson import Position
from dashboard.session.session import Session
from dashboard.views.lessons import open_step
from engine.traffic.circles import wrongly_slowed

# The cases of each lesson's steps.
UPSTREAM, CIRCLES, GREENEST, HOUR, FORESIGHT, LATE = ([step.case for step in lesson.steps] for lesson in LESSONS)


def slowed(scenario, time):
    """The table of the arcs that are under their free-flow speed at a time."""
    speeds = engine.speeds_at(scenario, time)
    return speeds[speeds.speed_kmh < speeds.free_flow_kmh]


def same_roads(one, other):
    return one.arcs.tolist() == other.arcs.tolist()


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.title)
def test_every_step_has_figures_in_the_readers_units(lesson):
    with display.showing(LIGHT, miles=True):
        texts = [step.text(step.case) for step in lesson.steps]
    assert all(any(map(str.isdigit, text)) and " km" not in text for text in texts)


def test_the_jam_grows_backwards_from_one_block():
    scenario = UPSTREAM[0].scenario
    early, middle, full = (slowed(scenario, step.at) for step in LESSONS[0].steps)
    assert early[["from", "to"]].to_numpy().tolist() == [["61", "62"]]
    assert scenario.network.name[early.index[0]] == "High Street"
    assert 1 < len(middle) < len(full)
    # Every slowed road leads into another, and so in the end to the head of the queue.
    assert set(middle["to"]) - {"62"} <= set(middle["from"])
    assert set(full["to"]) - {"62"} <= set(full["from"])
    arcs, rings = scenario.reach(scenario.jams[0])
    kept = (full.speed_kmh / full.free_flow_kmh)[arcs].groupby(rings).mean()
    assert kept.is_monotonic_increasing


def test_the_queue_of_a_flipped_jam_lies_further_east():
    def mean_longitude(scenario):
        longitudes, _ = scenario.network.shapes.first[slowed(scenario, "07:30").index].T
        return longitudes.mean()

    eastbound = UPSTREAM[0].scenario
    session = Session(eastbound)
    flip(session, "traffic.congestion.0")
    assert mean_longitude(session.scenario) > mean_longitude(eastbound)


def test_the_circle_slows_roads_that_the_queue_does_not():
    by_arcs, by_circle = (set(slowed(case.scenario, "08:15").index) for case in CIRCLES)
    assert len(by_circle - by_arcs) > 100
    assert by_circle - by_arcs == set(wrongly_slowed(CIRCLES[1].scenario.jams, CIRCLES[1].scenario.network).tolist())


def test_the_shortest_crawls_the_fastest_emits_most_and_the_greenest_least():
    shortest, fastest, greenest = GREENEST[0].paths.paths.values()
    assert greenest.co2_g * 1.05 < shortest.co2_g < fastest.co2_g
    assert shortest.co2_g / shortest.distance_m > greenest.co2_g / greenest.distance_m
    assert GREENEST[0].scenario.jams[0].arc in shortest.arcs or shortest.duration_s > 2 * fastest.duration_s
    assert shortest.distance_m < greenest.distance_m < 1.1 * shortest.distance_m


def test_one_route_wins_at_dawn_and_others_at_the_peak():
    dawn, peak = HOUR[0].paths, HOUR[1].paths
    assert same_roads(dawn.shortest, peak.shortest)
    assert dawn.shortest.duration_s == pytest.approx(dawn.fastest.duration_s, abs=1)
    assert dawn.shortest.co2_g == pytest.approx(dawn.greenest.co2_g, abs=1)
    assert peak.greenest.distance_m > peak.shortest.distance_m
    assert dawn.greenest.co2_g < peak.greenest.co2_g < 0.98 * peak.shortest.co2_g
    assert len({tuple(paths.greenest.arcs) for paths in peak.departures}) > 2


def test_foresight_pays_only_while_the_crash_is_unseen():
    calm, crash = FORESIGHT[0].paths, FORESIGHT[1].paths
    scenario = FORESIGHT[1].scenario
    assert calm.reactive.duration_s == pytest.approx(calm.fastest.duration_s)
    assert scenario.network.name[scenario.jams[0].arc] == "Station Avenue"
    assert scenario.jams[0].arc in calm.fastest.arcs
    assert crash.reactive.arcs[0] == calm.fastest.arcs[0]
    assert not np.isin(crash.fastest.arcs, scenario.reach(scenario.jams[0])[0]).any()
    assert crash.reactive.duration_s > crash.fastest.duration_s + 30
    later = FORESIGHT[1].changed({"trip.depart": "08:10"}).paths
    assert later.reactive.duration_s == pytest.approx(later.fastest.duration_s)


def test_the_same_fixed_plan_is_late_only_in_traffic():
    calm, peak = LATE[0].plans, LATE[1].plans
    orders = [sorted([stop.name for stop in route.stops] for route in plans.fixed.routes) for plans in (calm, peak)]
    assert orders[0] == orders[1]
    assert not calm.fixed.late_stops
    assert len(peak.fixed.late_stops) > 1
    assert peak.rerouted.late_stops
    assert not peak.time_dependent.late_stops
    assert not peak.time_dependent.unserved


def test_ending_a_lesson_brings_back_ones_own_scenario():
    own = engine.load_scenario("helsinki")
    session = Session(own)
    session.selection.view = "Fleet"
    # The first lesson has three steps, so the fourth is ignored.
    for step in range(4):
        open_step(session, 0, step)
    assert session.lesson.position == Position(lesson=0, step=2)
    assert session.selection.view == "Traffic"
    open_step(session, 1, 0)
    session.end_lesson()
    assert session.scenario is own
    assert session.lesson.position is None
    assert session.selection.view == "Fleet"
