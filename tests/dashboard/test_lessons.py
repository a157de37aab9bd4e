"""Each lesson must show what its text says, and say only what it shows."""

import re

import numpy as np
import pytest

import engine
from dashboard import display
from dashboard.findings.lessons import LESSONS, Screen
from dashboard.palette import LIGHT
from dashboard.session.edits.traffic import flip
from dashboard.session.lesson import Position
from dashboard.session.session import Session
from dashboard.views.lessons import end, open_step
from engine.clock import format_time
from engine.traffic.circles import wrongly_slowed
from tests.dashboard.drawn import draw

# The cases of each lesson's steps.
UPSTREAM, CIRCLES, GREENEST, HOUR, FORESIGHT, LATE = ([step.case for step in lesson.steps] for lesson in LESSONS)


STEPS = [(number, index) for number, lesson in enumerate(LESSONS) for index in range(len(lesson.steps))]
# A time of day, or a number with the word or the sign after it.
FIGURE = re.compile(r"\d\d:\d\d|\d[\d.,]*(?:%| [a-z/]+)")
STREET = re.compile(r"[A-Z]\w+ (?:Street|Avenue|Road)")
ROUTE = re.compile(r"(shortest|fastest|greenest|reacting|foreseeing) (?:route|driver)")
PLAN = re.compile(r"(fixed|rerouted|time-dependent) plan")


class Shown:
    """A lesson's step as it is drawn for a user who had changed all that can be changed."""

    def __init__(self, number, index):
        self.session = session = Session(engine.load_scenario("grid"))
        selection = session.selection
        selection.view = "Compare"
        selection.traffic_tool = "closure"
        selection.trip_question = "advice"
        selection.jam_index = 1
        selection.plan_shown = "split"
        selection.vehicle_shown = "Van 1"
        session.preferences.explaining = True
        open_step(session, number, index)
        self.drawn = draw(session)
        self.scene = self.drawn.scene
        texts = self.drawn.texts
        self.text = texts[next(place for place, text in enumerate(texts) if text.startswith(LESSONS[number].title)) + 1]
        self.lead = " ".join(self.drawn.of_class("gl-lead"))
        self.mode = self.scene["switch"]["start"]

    def on_the_map(self, kind):
        """The routes or the markers that the switch's position lets through, as they are in that position."""
        items = [item for item in self.scene[kind] if self.mode in item.get("modes", [self.mode])]
        return [item | item.get("inMode", {}).get(self.mode, {}) for item in items]

    @property
    def late_stops(self):
        return sum(bool(marker.get("late")) for marker in self.on_the_map("markers"))

    @property
    def figures(self):
        stops = sum(marker["kind"] == "stop" for marker in self.on_the_map("markers"))
        counts = {f"{len(self.on_the_map('routes'))} vans", f"{stops} stops"}
        counts |= {f"{self.late_stops} stops", f"{self.late_stops} stop"}
        return {*FIGURE.findall(self.lead), format_time(self.scene["clock"]["startS"]), *counts}


@pytest.mark.slow
@pytest.mark.parametrize(("number", "index"), STEPS)
def test_a_step_says_only_what_is_on_the_screen(number, index):
    shown = Shown(number, index)
    text = shown.text
    assert FIGURE.search(text) or PLAN.search(text)
    assert set(FIGURE.findall(text)) <= shown.figures
    # A headline that names a time names the one on the map's clock.
    assert re.findall(r"^At (\d\d:\d\d)", shown.lead) in ([], [format_time(shown.scene["clock"]["startS"])])

    markers = " ".join(marker["title"] for marker in shown.on_the_map("markers"))
    assert all(street in markers for street in STREET.findall(text))
    assert set(ROUTE.findall(text)) <= {route["name"].lower() for route in shown.on_the_map("routes")}
    assert set(PLAN.findall(text)) <= {shown.scene["switch"]["labels"][shown.mode].lower()}
    assert not shown.scene.get("vehicle")
    things = {
        "diamonds": shown.late_stops,
        "keeps every promise": not shown.late_stops,
        "outlined": shown.scene["wrongArcs"],
        "rings": shown.scene["rings"],
        "How it works": "The emission curve, and the speeds driven" in shown.drawn.texts,
        "charts": "CO₂ by departure time" in shown.drawn.texts,
    }
    assert [thing for thing, is_shown in things.items() if thing in text and not is_shown] == []
    assert bool(shown.drawn.of_class("gl-passage")) == LESSONS[number].steps[index].explaining
    if index == len(LESSONS[number].steps) - 1:
        assert set(re.findall("“(.*?)”", LESSONS[number].to_try)) <= set(shown.drawn.texts)


@pytest.mark.slow
def test_a_step_that_is_not_on_the_screen_says_so_instead():
    shown = Shown(2, 0)
    shown.session.selection.trip_question = "foresight"
    assert shown.text not in draw(shown.session).texts
    shown.session.selection.view = "Traffic"
    assert {"This step plays in the Trip view.", "Reset"} <= set(draw(shown.session).texts)


@pytest.mark.slow
def test_a_winner_that_emits_more_gets_its_comment():
    paths = FORESIGHT[-1].paths
    more = paths.fastest.co2_g / paths.reactive.co2_g - 1
    assert more > 0.1
    assert paths.fastest.distance_m > paths.reactive.distance_m
    assert f"emits {more:.0%} more CO₂" in Shown(4, 2).text


def slowed(scenario, time):
    """The table of the arcs that are under their free-flow speed at a time."""
    speeds = engine.speeds_at(scenario, time)
    return speeds[speeds.speed_kmh < speeds.free_flow_kmh]


def same_roads(one, other):
    return one.arcs.tolist() == other.arcs.tolist()


@pytest.mark.parametrize(
    "lesson", [lesson for lesson in LESSONS if lesson.view != "Fleet"], ids=lambda lesson: lesson.title
)
def test_every_step_has_figures_in_the_readers_units(lesson):
    with display.showing(LIGHT, miles=True):
        texts = [step.text(Screen(step)) for step in lesson.steps]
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
    by_arcs, by_circle = (set(slowed(case.scenario, "08:00").index) for case in CIRCLES)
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
    assert peak.best_departure.co2_g == pytest.approx(dawn.greenest.co2_g, abs=1)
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


@pytest.mark.slow
def test_the_same_fixed_plan_is_late_only_in_traffic():
    calm, peak = (engine.compare_plans(case.scenario) for case in LATE[:2])
    orders = [sorted([stop.name for stop in route.stops] for route in plans.fixed.routes) for plans in (calm, peak)]
    assert orders[0] == orders[1]
    assert not calm.fixed.late_stops
    assert len(peak.fixed.late_stops) > 1
    assert any(not plan.late_stops for plan in peak.good_fixed)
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
    end(session)
    assert session.scenario is own
    assert session.lesson.position is None
    assert session.selection.view == "Fleet"
