"""Moving, editing and deleting markers, and closing streets. The grid's nodes are numbered row by row, 11 to a row."""

import pytest

import engine
from dashboard.findings import traffic
from dashboard.findings.closures import with_costs
from dashboard.findings.marker_cards import marker_cards
from dashboard.session.edits import closures
from dashboard.session.edits.clicks import Click
from dashboard.session.edits.markers import edit_marker, move_marker, press_button
from dashboard.session.session import Session
from engine.analysis.way_round import way_round
from tests.fork import TRIP, closure, fork
from tests.towns import jam, scenario_of, trip

BAKERY = {
    "name": "Bakery",
    "node": "24",
    "demand": 7,
    "windows": [["08:00", "10:00"]],
    "depots": ["Yard"],
    "extra": {"address": "1 Mill Lane"},
}


@pytest.fixture
def session():
    fleet = {
        "depots": [{"name": "Yard", "node": "1"}, {"name": "Shed", "node": "11"}],
        "vehicles": [{"capacity": 10, "depot": "Yard"}],
        "stops": [BAKERY],
    }
    jams = [jam("13", "14", expansions=2)]
    return Session(scenario_of(engine.load_network("grid"), jams, trip=trip("69", "18", "07:10"), fleet=fleet))


def on(session, start, end, marker="", time_s=8 * 3600):
    """A click, or the drop of a marker, half-way from one node to the next."""
    arc = session.network.find_arc(start, end)
    return Click(*session.network.shapes.line(arc).mean(axis=0), time_s, arc, marker)


def closed(session):
    return {session.network.arc_ids(arc)[:2] for arc in (session.scenario.speeds.at(8 * 3600) == 0).nonzero()[0]}


def eastward(first, last):
    return {(str(node), str(node + 1)) for node in range(first, last)}


def westward(first, last):
    return {(end, start) for start, end in eastward(first, last)}


def test_a_moved_jam_keeps_all_else(session):
    [before] = session.settings.traffic.congestion
    move_marker(session, on(session, "62", "61", "jam:0"))
    assert session.settings.traffic.congestion == (before.model_copy(update={"from_": "62", "to": "61", "key": 0}),)


def test_a_moved_stop_keeps_all_else(session):
    [before] = session.settings.fleet.stops
    drop = on(session, "61", "62", "stop:0")
    move_marker(session, drop)
    [after] = session.settings.fleet.stops
    assert (after.lon, after.lat) == pytest.approx((drop.lon, drop.lat), abs=2e-6)
    assert after.model_copy(update={"node": "24", "lon": None, "lat": None}) == before


def test_a_marker_that_has_gone_is_left_alone(session):
    press_button(session, "stop:0", "delete")
    press_button(session, "end:1", "delete")
    before = session.scenario
    for marker in ("stop:0", "end:0"):
        move_marker(session, on(session, "61", "62", marker))
    assert session.scenario is before
    assert (before.settings.trip, before.settings.stop_count) == (None, 0)


def test_a_card_takes_times_as_people_type_them_in_one_step(session):
    edit_marker(session, "stop:0", {"demand": " 2.5", "windows": "8-9h30; 2 pm to 16:00"})
    [stop] = session.settings.fleet.stops
    assert (stop.demand, stop.windows) == (2.5, (("08:00", "09:30"), ("14:00", "16:00")))
    assert len(session.history.past) == 1


@pytest.mark.parametrize(
    ("marker", "texts", "message"),
    [
        ("stop:0", {"name": "Mill", "demand": "-3"}, 'Demand: "-3" is not a number'),
        ("stop:0", {"windows": "8"}, 'Window: "8" is not a window'),
        ("end:0", {"depart": "soon"}, 'Leave at: "soon" is not a time'),
        ("depot:0", {"name": "Shed"}, "another depot"),
    ],
)
def test_a_bad_field_is_named_and_changes_nothing(session, marker, texts, message):
    edit_marker(session, marker, texts)
    assert message in session.messages.errors["edit"]
    assert not session.history.past


def test_a_renamed_depot_keeps_its_vehicles_and_stops(session):
    edit_marker(session, "depot:0", {"name": "Dock"})
    fleet = session.settings.fleet
    assert (fleet.depots[0].name, fleet.vehicles[0].depot, fleet.stops[0].depots) == ("Dock", "Dock", ("Dock",))


def test_a_stop_s_card_has_its_address_and_window(session):
    card = marker_cards(session.scenario, {"stop:0"}, None)["stop:0"]
    assert (card["title"], card["about"]) == ("Bakery", "1 Mill Lane")
    assert card["facts"][:2] == [("Demand", "7"), ("Window", "08:00–10:00")]


def test_two_clicks_close_a_stretch_in_one_step(session):
    closures.click_closure(session, on(session, "59", "58"))
    closures.click_closure(session, on(session, "62", "63"))
    assert closed(session) == eastward(58, 63) | westward(58, 63)
    assert len(session.scenario.closures) == len(session.history.past) == 1
    session.change({"traffic.closures.0.both_ways": False})
    assert closed(session) == eastward(58, 63)
    closures.flip_closure(session, 0)
    assert closed(session) == westward(58, 63)
    closures.choose_extent(session, 0, "street")
    assert closed(session) == westward(56, 66)


def test_a_click_on_another_street_makes_another_closure_with_the_same_hours(session):
    closures.click_closure(session, on(session, "58", "59"))
    closures.click_closure(session, on(session, "25", "26", time_s=9 * 3600))
    assert [(given.start, given.end) for given in session.settings.traffic.closures] == [("07:30", "09:30")] * 2


def test_an_undo_between_two_clicks_ends_the_stretch(session):
    closures.click_closure(session, on(session, "58", "59"))
    session.undo()
    closures.click_closure(session, on(session, "62", "63"))
    assert closed(session) == eastward(62, 63) | westward(62, 63)


def costs(scenario):
    session = Session(scenario)
    opened = session.reopening.follow(scenario, session.background.planning)
    return with_costs(traffic.finding(scenario), opened.side, session.as_pin.side, way_round(scenario, 0), "")


def test_the_cost_of_a_closure_is_that_of_the_detour():
    closed_path, open_path = (
        engine.compare_paths(fork(closures=given, trip=TRIP)).greenest for given in ([closure("18:00")], [])
    )
    trip_card, way_round_card = costs(fork(closures=[closure("18:00")], trip=TRIP)).cards
    assert trip_card.value == way_round_card.value == f"+{closed_path.co2_g - open_path.co2_g:.0f} g CO₂"


def test_a_closure_at_other_hours_costs_the_trip_nothing():
    finding = costs(fork(closures=[closure("18:00", "17:00")], trip=TRIP))
    assert finding.headline.endswith("the trip’s greenest path is not affected.")


def test_a_trip_that_is_cut_off_is_said_to_be():
    all_day = [closure("24:00", "00:00"), closure("24:00", "00:00", "a", "c")]
    finding = costs(fork(closures=all_day, trip=TRIP))
    assert finding.headline == "With 2 closures, the trip is cut off."
    assert [card.value for card in finding.cards] == ["—", "None"]
