"""What clicks, buttons and tables do to a session, on the bundled grid. Its nodes are numbered row by row."""

import pytest

import engine
from dashboard.map.assets import deck_folder
from dashboard.session.edits.clicks import Click
from dashboard.session.edits.fleet import edit_stops, scatter_stops
from dashboard.session.edits.fleet_clicks import click_fleet
from dashboard.session.edits.markers import press_button
from dashboard.session.edits.traffic import click_jam, flip
from dashboard.session.edits.trip import click_trip, swap_trip
from dashboard.session.edits.vehicles import add_kind, set_time
from dashboard.session.session import Session
from tests.towns import scenario_of


@pytest.fixture
def session():
    """The grid with no jams, no trip and no fleet."""
    return Session(scenario_of(engine.load_network("grid")))


def click_at(session, start, end, time_s=8 * 3600):
    """A click on the node `start`, whose nearest arc leads to `end`."""
    network = session.network
    lon, lat = network.node_lonlat[network.find_node(start)]
    return Click(lon, lat, time_s, network.find_arc(start, end))


def table_edit(edited=None, added=(), deleted=()):
    return {"edited_rows": edited or {}, "added_rows": added, "deleted_rows": deleted}


def plan_and_wait(session):
    planning = session.background.planning
    planning.follow(session.scenario)
    if planning.running:
        planning.running.wait()
    planning.follow(session.scenario)
    return planning.done


def test_a_new_jam_is_at_its_worst_when_it_was_clicked(session):
    # So soon after midnight, the jam has to begin on the day before.
    click = click_at(session, "61", "62", time_s=20 * 60)
    click_jam(session, click)
    # A new jam leaves its road a fifth of its 50 km/h.
    assert session.scenario.speeds.at(click.time_s)[click.arc] == pytest.approx(50 / 5, abs=1)


def test_a_second_click_on_a_jammed_road_adds_no_jam(session):
    for _ in range(2):
        click_jam(session, click_at(session, "61", "62"))
    assert len(session.scenario.jams) == 1


def test_a_flip_is_undone_and_redone(session):
    click_jam(session, click_at(session, "61", "62"))
    flip(session, "traffic.congestion.0")
    session.undo()
    assert session.settings.traffic.congestion[0].to == "62"
    session.redo()
    assert session.settings.traffic.congestion[0].to == "61"


def test_the_history_holds_one_copy_of_what_an_edit_left_alone():
    session = Session(engine.load_scenario("grid"))
    before = session.settings
    count = before.stop_count
    session.change({"fleet.stops.1.name": "Bakery", f"fleet.stops.{count}": {"node": "61"}})
    stops = session.settings.fleet.stops
    assert stops[1].name == "Bakery"
    assert stops[count].node == "61"
    assert [index for index in range(count) if stops[index] is not before.fleet.stops[index]] == [1]
    assert session.settings.traffic is before.traffic
    session.undo()
    assert session.settings == engine.load_scenario("grid").settings


def test_two_clicks_make_a_trip_whose_ends_can_be_swapped(session):
    click_trip(session, click_at(session, "1", "2"))
    click_trip(session, click_at(session, "61", "62"))
    swap_trip(session)
    assert session.settings.trip.origin.node == "61"
    assert session.settings.trip.destination.node == "1"


def test_the_first_click_places_a_depot_and_later_ones_add_and_remove_stops(session):
    click_fleet(session, click_at(session, "1", "2"))
    click_fleet(session, click_at(session, "13", "14"))
    click_fleet(session, click_at(session, "24", "25"))
    press_button(session, "stop:0", "delete")
    fleet = session.settings.fleet
    assert fleet.depots[0].node == "1"
    assert [stop.node for stop in fleet.stops] == ["24"]


def test_scattered_stops_can_all_be_served(session):
    scatter_stops(session, 60, seed=1)
    assert len(session.settings.fleet.stops) == 60
    assert not engine.compare_plans(session.scenario, iterations=200).fixed.unserved


def test_a_refused_edit_changes_nothing(session):
    before = session.scenario
    # A day cannot be cut into bins of seven minutes.
    session.change({"traffic.bin_minutes": 7})
    assert session.scenario is before
    assert "7-minute" in session.messages.errors["edit"]


def test_the_table_edits_adds_and_deletes_stops(session):
    scatter_stops(session, 3, seed=1)
    node = session.settings.fleet.stops[0].node
    edit = table_edit(
        edited={0: {"demand": 7, "window_start": "8h30"}},
        added=[{"name": "New", "lat": 0.01, "lon": 0.02}],
        deleted=[1],
    )
    edit_stops(session, edit)
    stops = session.settings.fleet.stops
    assert [stop.name for stop in stops] == ["Stop 1", "Stop 3", "New"]
    assert stops[0].node == node
    assert stops[0].demand == 7
    assert stops[0].windows == (("08:30", "24:00"),)


def test_a_bad_cell_is_refused_by_its_row(session):
    scatter_stops(session, 3, seed=1)
    before = session.settings.fleet.stops
    edit_stops(session, table_edit(edited={0: {"window_end": "soon"}}))
    assert session.settings.fleet.stops == before
    assert "row 1" in session.messages.errors["table"]


def test_pydeck_still_ships_the_bundle_that_the_map_loads():
    bundle = (deck_folder() / "index.js").read_text(encoding="utf-8")
    assert all(name in bundle for name in ("globalThis.deck", "WebMercatorViewport", "TileLayer"))


@pytest.mark.slow
def test_tying_a_stop_to_a_new_depot_repairs_the_plans_in_hand():
    session = Session(engine.load_scenario("grid"))
    press_button(session, "depot:0", "add_depot")
    click_fleet(session, click_at(session, "1", "2"))
    add_kind(session)
    session.change({"fleet.vehicles.0.depot": "Depot", "fleet.vehicles.1.depot": "Depot 2"})
    set_time(session, "fleet.vehicles.1.shift_end", "4 PM")
    assert session.settings.fleet.vehicles[1].shift_end == "16:00"
    plan_and_wait(session)

    session.change({"fleet.stops.0.depots": ["Depot 2"]})
    repaired = plan_and_wait(session)
    # A search from nothing has seed 0, and one that goes on from it has the next.
    assert repaired.seed == 1
    routes = repaired.plans.time_dependent.routes
    assert [route.vehicle for route in routes if "Stop 1" in [stop.name for stop in route.stops]] == ["Truck 1"]
