"""“How it works”: a reader with a calculator must get the engine's figures from the numbers that are shown."""

import re

import numpy as np
import pytest

import engine
import greenlane
from dashboard import display, wording
from dashboard.findings import comparison, fleet, markup, traffic, trip
from dashboard.findings.explanations.traffic import explain_traffic
from dashboard.findings.finding import Chart, Equation, Table
from dashboard.palette import LIGHT
from dashboard.session.session import Session
from engine.analysis.comparison import Comparison, Side, Subject
from engine.clock import parse_time
from engine.scenario.editing import with_changes
from tests.dashboard.drawn import draw

# In metres, seconds and grams. A longer name comes before one that it starts with.
UNITS = {
    "km/h": 1 / 3.6,
    "mph": 1609.344 / 3600,
    "g/km": 1e-3,
    "g/mi": 1 / 1609.344,
    "km·h": 3.6e6,
    "km": 1e3,
    "kg": 1e3,
    "min": 60,
    "mi": 1609.344,
    "ft": 0.3048,
    "m": 1,
    "g": 1,
    "h": 3600,
    "s": 1,
    "%": 0.01,
}
AMOUNT = re.compile(rf"([\d.]+) ?({'|'.join(UNITS)})")


def calculate(text):
    """The value of a sum as it is printed."""
    text = re.sub(r"(?<=\d),(?=\d{3})", "", text)
    text = re.sub(r"(\d\d):(\d\d):(\d\d)", lambda time: str(parse_time(time[0])), text)
    text = re.sub(r"(\d+) h (\d+) min", lambda time: f"{60 * int(time[1]) + int(time[2])} min", text)
    text = AMOUNT.sub(lambda amount: f"({amount[1]} * {UNITS[amount[2]]})", text)
    for printed, operator in {"×": "*", "÷": "/", "−": "-", "^": "**"}.items():
        text = text.replace(printed, operator)
    return eval(text, {"__builtins__": {"max": max}})


def parts(explanation, kind):
    return [part for passage in explanation.passages for part in passage.parts if isinstance(part, kind)]


def cases(explanation, rule=""):
    return [
        case for equation in parts(explanation, Equation) if equation.rule.startswith(rule) for case in equation.cases
    ]


def prose(explanation):
    return " ".join(parts(explanation, str))


def check_sums(explanation):
    """Every sum gives its result, but for the rounding of what is printed."""
    assert cases(explanation)
    for equation in parts(explanation, Equation):
        for case in equation.cases:
            if equation.rule.startswith("g/km at v"):
                assert calculate(case.numbers) == pytest.approx(1000 * calculate(case.result), abs=0.6), case
            elif case.result.endswith("%"):
                last_digit = 0.001 if "." in case.result else 0.01
                assert calculate(case.numbers) == pytest.approx(calculate(case.result), abs=last_digit), case
            else:
                assert calculate(case.numbers) == pytest.approx(calculate(case.result), rel=0.012), case


def town(changes):
    grid = engine.load_scenario("grid")
    return grid.with_settings(with_changes(grid.settings, changes))


def test_the_calculator_reads_powers_and_units():
    # The worked example of docs/models.md.
    assert calculate("50.0 km/h × 0.8^(2 − 0)") == pytest.approx(calculate("32.0 km/h"))
    assert calculate("2.00 km × 357 g/km") == pytest.approx(714)
    assert calculate("1 h 05 min + 30 s") == 3930


JAM = "traffic.congestion.0"
TRAFFIC = {
    "plain": {},
    "at the floor": {f"{JAM}.speed_decrease": 0.5},
    "in everyday traffic": {"traffic.background": {"preset": "liu", "spread_kmh": 3}},
    "overlapping": {"traffic.congestion.1.from": "60", "traffic.congestion.1.to": "61"},
    "side roads": {f"{JAM}.side_road_relief": 0.5, f"{JAM}.expansions": 12, f"{JAM}.speed_decrease": 0.1},
    "in metres": {f"{JAM}.ring_length_m": 500, f"{JAM}.time_decrease": 0.2},
    "circles": {"traffic.congestion_shape": "circles"},
    "closed": {"traffic.closures": [{"from": "61", "to": "62"}]},
}


@pytest.mark.parametrize("time", ["07:40", "08:30", "09:20"])
@pytest.mark.parametrize("changes", TRAFFIC.values(), ids=TRAFFIC)
def test_a_jams_sums_give_the_speeds_of_roads_in_those_rings(changes, time):
    scenario = town(changes)
    explanation = explain_traffic(scenario, 0, parse_time(time))
    check_sums(explanation)
    arcs, rings = scenario.reach(scenario.jams[0])
    kmh = engine.speeds_at(scenario, time).speed_kmh.to_numpy()
    assert len(cases(explanation, "speed =")) > 1
    for case in cases(explanation, "speed ="):
        in_ring = kmh[arcs[rings == int(case.label.removeprefix("Ring "))]]
        assert np.abs(in_ring - 3.6 * calculate(case.numbers)).min() < 0.12, case


@pytest.mark.parametrize(
    ("name", "remark"), [("at the floor", "below 5 km/h"), ("overlapping", "other jams"), ("side roads", "spared 50%")]
)
def test_a_factor_that_comes_into_the_sum_is_explained(name, remark):
    assert remark in prose(explain_traffic(town(TRAFFIC[name]), 0))
    assert remark not in prose(explain_traffic(town({"traffic.congestion.1": None}), 0))


def test_the_traffics_sums_end_in_the_figures_on_its_cards():
    finding = traffic.finding(town({}))
    share, extra = cases(finding.explain())[-2:]
    assert finding.cards[0].value == share.numbers.split(" ÷ ")[0]
    assert finding.cards[1].value == f"+{extra.result}"


def test_the_numbers_on_the_map_count_the_junctions_back_to_the_selected_jam():
    scenario = town({})
    graph = scenario.network.graph
    ring_of = dict(traffic.finding(scenario, 1).explain().rings)
    assert next(iter(ring_of.items())) == (scenario.jams[1].arc, 0)
    assert max(ring_of.values()) == scenario.jams[1].expansions - 1
    for arc, ring in ring_of.items():
        led_into = [other for onward, other in ring_of.items() if graph.tail[onward] == graph.head[arc]]
        assert ring == 0 or ring - 1 in led_into


VEHICLES = {
    "van": {},
    "diesel van": {"emission_model": "copert-van", "traffic.junction_delay": {}},
    "loaded truck": {"emission_model": "cmem-truck", "trip.payload_kg": 3000},
    "own curve": {"emission_model": "custom", "emission_curve": [[10, 400], [60, 150], [120, 300]]},
}


@pytest.mark.parametrize("miles", [False, True])
@pytest.mark.parametrize("changes", VEHICLES.values(), ids=VEHICLES)
def test_a_trips_sums_give_its_paths_co2(changes, miles):
    scenario = town(changes)
    found = engine.compare_paths(scenario)
    with display.showing(LIGHT, miles=miles):
        explanation = trip.finding(scenario, found).explain()
    check_sums(explanation)
    grams = {case.label.lower(): calculate(case.numbers) for case in cases(explanation, "CO₂ =")}
    assert grams == pytest.approx({name: path.co2_g for name, path in found.paths.items()}, rel=0.005)

    (table,) = parts(explanation, Table)
    for name in ("shortest", "greenest"):
        *stretches, _ = (cell for cell in table.rows[name.title()] if cell != "—")
        assert sum(calculate(cell.split(": ")[1]) for cell in stretches) == pytest.approx(grams[name], rel=0.01)


def test_the_curve_marks_the_speeds_of_both_paths():
    scenario = town({})
    found = engine.compare_paths(scenario)
    (chart,) = parts(trip.finding(scenario, found).explain(), Chart)
    mean_kmh = [3.6 * path.distance_m / path.duration_s for path in (found.shortest, found.greenest)]
    assert [line.x0 for line in chart.figure.layout.shapes] == pytest.approx(mean_kmh)
    for circles in chart.figure.data[-2:]:
        kmh = np.array(circles.x)
        assert circles.y == pytest.approx(0.0617 * kmh**2 - 7.8227 * kmh + 429.51, rel=0.01)


def test_a_longer_greenest_path_is_explained_first_and_by_its_streets():
    scenario = town({})
    found = engine.compare_paths(scenario)
    explanation = trip.finding(scenario, found).explain()
    assert explanation.passages[0].title == "Why the greenest route is longer"
    said = prose(explanation)
    assert said.startswith("At low speed")
    assert f"its extra {wording.distance(found.greenest.distance_m - found.shortest.distance_m)}." in said
    street = re.search("The greenest route, by (.*?),", said)[1]
    assert street in scenario.network.name[np.setdiff1d(found.greenest.arcs, found.shortest.arcs)]


def test_no_reason_is_given_for_a_detour_that_is_not_there():
    scenario = town({"trip.depart": "03:00", "trip.origin": {"node": "61"}, "trip.destination": {"node": "62"}})
    explanation = trip.finding(scenario, engine.compare_paths(scenario)).explain()
    assert explanation.passages[0].title == "Why the shortest route is as green"
    assert not cases(explanation, "change")


@pytest.mark.parametrize("changes", [{}, {"trip.arrive_by": "08:30"}])
@pytest.mark.parametrize("question", trip.QUESTIONS)
def test_every_questions_sums_hold(question, changes):
    scenario = town(changes)
    check_sums(trip.finding(scenario, engine.compare_paths(scenario), question).explain())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("objective", "rule", "total"),
    [("co2", "CO₂ =", "co2_g"), ("time", "time of all", "duration_s"), ("distance", "distance =", "distance_m")],
)
def test_a_fleets_sums_give_its_plans_totals(objective, rule, total):
    scenario = town({"fleet.objective": objective, "fleet.stops.0.windows": [["09:30", "11:00"]]})
    plans = engine.compare_plans(scenario, iterations=200)
    explanation = fleet.finding(scenario, plans).explain()
    check_sums(explanation)
    totals = [getattr(plan, total) for plan in (plans.fixed, plans.time_dependent)]
    assert [calculate(case.numbers) for case in cases(explanation, rule)] == pytest.approx(totals, rel=0.01)


@pytest.mark.slow
def test_a_fleets_cost_and_lateness_are_worked_out():
    prices = {"fleet.vehicles.0.fixed_cost": 50, "fleet.vehicles.0.cost_per_hour": 20, "fleet.soft_windows": True}
    scenario = town({"fleet.objective": "cost", "fleet.stops.0.windows": [["00:00", "06:00"]], **prices})
    plans = engine.compare_plans(scenario, iterations=200)
    explanation = fleet.finding(scenario, plans).explain()
    check_sums(explanation)
    fixed, _ = cases(explanation, "cost =")
    assert calculate(fixed.numbers) == pytest.approx(sum(plans.fixed.costs.values()), abs=0.03)
    latest, _ = cases(explanation, "lateness =")
    assert calculate(latest.numbers) == pytest.approx(max(plans.fixed.late_stops.values()), abs=1)


@pytest.mark.parametrize("subject", [Subject.TRAFFIC, Subject.TRIP])
def test_a_comparisons_sums_hold_and_its_names_stay_text(subject):
    before = Side("<b>Before", town({}))
    after = Side("After", town({f"{JAM}.speed_decrease": 0.25, f"{JAM}.expansions": 2}))
    finding = comparison.finding(Comparison([before, after]), before, after, subject, after.scenario.settings)
    explanation = finding.explain()
    check_sums(explanation)
    assert len(cases(explanation, "change")) == 1
    html = markup.passage(explanation.passages[0], lambda chart: chart.figure.to_json())
    assert "&lt;b&gt;Before" in html
    assert "<b>Before" not in html


def test_a_trip_that_is_cut_off_is_compared_without_sums():
    before = Side("Before", town({}))
    network = before.scenario.network
    end = network.find_node(before.scenario.settings.trip.destination.node)
    ways_in = [network.arc_ids(arc) for arc in np.flatnonzero(network.graph.head == end)]
    after = Side("After", town({"traffic.closures": [{"from": tail, "to": head} for tail, head, _ in ways_in]}))
    finding = comparison.finding(Comparison([before, after]), before, after, Subject.TRIP, after.scenario.settings)
    assert "cannot be made" in prose(finding.explain())
    assert not cases(finding.explain())


@pytest.mark.slow
def test_nothing_is_worked_out_until_the_panel_is_opened_and_then_only_once(monkeypatch):
    calls = []

    def counting(*arguments):
        calls.append(arguments)
        return explain_traffic(*arguments)

    monkeypatch.setattr(traffic, "explain_traffic", counting)
    session = Session(town({}))
    closed = draw(session)
    assert "How it works" in closed.texts
    assert not calls
    assert not closed.scene["rings"]
    session.preferences.explaining = True
    assert "How jam 1 slows the roads" in draw(session).texts
    assert len(calls) == 1


def test_a_report_has_an_explanation_folded_under_each_headline(tmp_path):
    report = tmp_path / "report.html"
    greenlane.report(town({"fleet": None}), report)
    _, of_traffic, of_trip = report.read_text("utf-8").split('<details class="gl-explained"><summary>How it works')
    assert "50.0 km/h × 0.7<sup>5 − 0</sup> <b>≈ 8.4 km/h</b>" in of_traffic
    assert "Why the greenest route is longer" in of_trip
