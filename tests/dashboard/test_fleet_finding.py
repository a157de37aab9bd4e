"""What the Fleet view shows of a plan, in a town small enough to work out by hand."""

import plotly.graph_objects as go
import pytest

import engine
from dashboard.findings import fleet, markup
from dashboard.findings.cost_wording import free_of_charge
from dashboard.findings.finding import Chart
from dashboard.map.scene import frame
from dashboard.palette import LIGHT
from tests import fork
from tests.dashboard.test_charts import content

MINUTE_MS = 60_000


def planned(job, jams=()):
    scenario = fork.fork(jams, fleet=job)
    return scenario, engine.compare_plans(scenario, iterations=50)


def by_title(finding):
    return {exhibit.title: exhibit for exhibit in finding.exhibits()}


def bars(figure, name):
    """The row, the start and the end of each bar of an activity, in minutes after 08:00."""
    trace = next(trace for trace in figure.data if trace.name == name)
    starts = [base / MINUTE_MS - 480 for base in trace.base]
    spans = zip(trace.y, starts, trace.x, strict=True)
    return [(row, round(start), round(start + length / MINUTE_MS)) for row, start, length in spans]


@pytest.fixture(scope="module")
def round_trip():
    """The van must be at c (6 min) by 08:10, and then waits at b (6 min further) until 08:30."""
    bakery = {"demand": 0.1, "service_minutes": 5, "windows": [["08:30", "09:00"]], "extra": {"Address": "1 Mill Lane"}}
    kiosk = {"node": "c", "demand": 0.2, "service_minutes": 4, "windows": [["08:00", "08:10"]]}
    return planned(fork.fleet(bakery, kiosk))


@pytest.fixture(scope="module")
def van_and_truck():
    """Only the truck can carry the load for c, and then it has no room for b's."""
    job = fork.fleet({"demand": 10}, {"node": "c", "demand": 20})
    job["vehicles"].append({"name": "Truck", "capacity": 20})
    return planned(job, [fork.slowed()])


def test_a_chosen_vehicle_lists_its_stops_in_order(round_trip):
    table = by_title(fleet.finding(*round_trip, "Van 1", "fixed"))["The stops of Van 1 in the fixed plan"]
    assert table.rows.to_numpy().tolist() == [
        ["1", "S2", "", "08:00-08:10", "08:06", "08:10", "0.2", "0.1", ""],
        ["2", "S1", "1 Mill Lane", "08:30-09:00", "08:16", "08:35", "0.1", "0", "Waits 14 min"],
    ]
    assert "at 08:00 with 0.3 of the 10 units" in table.note
    assert "22.0 km, and is back at 08:45" in table.note


def test_each_window_is_a_band_in_the_row_of_its_stop(round_trip):
    [chart] = fleet.finding(*round_trip, "Van 1", "fixed").aside
    assert bars(chart.figure, "Window") == [(0, 0, 10), (1, 30, 60)]
    assert bars(chart.figure, "Driving") == [(0, 0, 6), (1, 10, 16), (2, 35, 45)]
    assert bars(chart.figure, "Waiting") == [(1, 16, 30)]
    assert bars(chart.figure, "Serving") == [(0, 6, 10), (1, 30, 35)]


def test_the_timelines_would_pass_plotlys_check_unchanged(round_trip, van_and_truck):
    for case in (round_trip, van_and_truck):
        finding = fleet.finding(*case, "Van 1")
        charts = [exhibit for exhibit in (*finding.aside, *finding.exhibits()) if isinstance(exhibit, Chart)]
        assert len(charts) >= 4
        for chart in charts:
            assert content(go.Figure(chart.figure.to_dict())) == content(chart.figure)


def test_a_vehicle_looks_the_same_on_the_map_in_the_timeline_and_in_the_table(van_and_truck):
    scenario, plans = van_and_truck
    finding = fleet.finding(scenario, plans, shown="rerouted")
    van, truck = LIGHT.vehicles[:2]

    lines = {(route["vehicle"], route["label"], route["colour"]) for route in finding.scene.routes}
    assert lines == {("Van 1", "V1", van), ("Truck 1", "T1", truck)}
    stops = [marker["inMode"]["between"] for marker in finding.scene.markers if marker["kind"] == "stop"]
    assert [stop["colour"] for stop in stops] == [van, truck]
    badges = by_title(finding)["Rerouted plan through the day"].figure.layout.annotations
    assert [(badge.text, badge.bgcolor) for badge in badges] == [("<b>V1</b>", van), ("<b>T1</b>", truck)]
    [table] = fleet.route_tables(plans, "rerouted")
    assert f'background:{truck};color:#000000">T1</b> Truck 1' in markup.table(table)


def test_each_plan_tells_its_own_arrival(van_and_truck):
    stop = next(marker for marker in fleet.finding(*van_and_truck).scene.markers if marker.get("id") == "stop:0")
    # The direct 10 km at 15 km/h, against 12 km at 60 km/h.
    assert stop["inMode"]["before"]["remark"] == "Van 1 arrives at 08:40"
    assert stop["inMode"]["between"]["remark"] == "Van 1 arrives at 08:12"


def test_the_map_frames_the_chosen_vehicle():
    scenario = engine.load_scenario("manhattan")
    plans = engine.compare_plans(scenario, iterations=50)
    shortest = min(plans.fixed.routes, key=lambda route: route.distance_m)
    (_, south), (_, north) = frame(scenario, fleet.finding(scenario, plans, shortest.vehicle, "fixed").scene)
    (_, all_south), (_, all_north) = frame(scenario, fleet.finding(scenario, plans).scene)
    assert all(south <= stop.spot.lat <= north for stop in shortest.stops)
    assert north - south < 0.7 * (all_north - all_south)


def test_the_causes_of_a_saving_are_drawn_only_if_there_is_one(round_trip, van_and_truck):
    title = "Where the difference from the fixed plan comes from"
    assert title in by_title(fleet.finding(*van_and_truck))
    assert title not in by_title(fleet.finding(*round_trip))


@pytest.mark.parametrize(
    ("currency", "fixed", "saved"),
    [(None, "70.00 cost units", "26.00 cost units"), ("€", "€70.00", "€26.00"), ("CHF", "70.00 CHF", "26.00 CHF")],
)
def test_costs_carry_their_unit(currency, fixed, saved):
    # At 1 a km and 1 a minute: 20 km in 50 min through the jam, or 22 km in 22 min round it.
    job = fork.fleet(cost_per_hour=60) | {"objective": "cost", "currency": currency}
    finding = fleet.finding(*planned(job, [fork.slowed()]))
    assert finding.cards[0].value == fixed
    assert saved in finding.headline
    assert "priced at 0" not in finding.note


def test_the_note_says_when_traffic_costs_nothing():
    finding = fleet.finding(*planned(fork.fleet() | {"objective": "cost"}, [fork.slowed()]))
    assert finding.note.startswith("Hours and CO₂ are priced at 0")
    costs = by_title(finding)["What the cost is made of, in cost units"]
    assert list(costs.rows) == ["Plan", "Distance", "Total"]


def test_each_price_of_zero_is_named():
    job = fork.fleet(cost_per_hour=30, fixed_cost=80) | {"carbon_price_per_tonne": 90}
    assert free_of_charge(fork.fork(fleet=job).settings.fleet) == ""
    job["vehicles"].append({"name": "Truck", "capacity": 20, "fixed_cost": 100})
    job["carbon_price_per_tonne"] = 0
    assert free_of_charge(fork.fork(fleet=job).settings.fleet).endswith(": hours (Truck), CO₂.")
