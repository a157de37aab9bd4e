import pytest

import engine
from dashboard.map.assets import deck_folder
from dashboard.session.edits import fleet as fleet_edits
from dashboard.session.edits import scenario as edits
from dashboard.session.session import Session
from tests.towns import scenario_of


@pytest.fixture
def session():
    return Session(scenario_of(engine.load_network("grid")))


def click_at(session, start, end, time_s=8 * 3600, marker=""):
    network = session.network
    return edits.Click(*network.node_lonlat[network.find_node(start)], time_s, network.find_arc(start, end), marker)


def test_a_new_jam_is_at_its_worst_when_it_was_clicked(session):
    click = click_at(session, "61", "62", time_s=20 * 60)
    edits.click_traffic(session, click)
    assert session.scenario.speeds.at(20 * 60)[click.arc] == pytest.approx(10, abs=1)
    edits.click_traffic(session, click)
    assert len(session.scenario.jams) == 1


def test_flip_undo_and_redo(session):
    edits.click_traffic(session, click_at(session, "61", "62"))
    edits.flip(session, "traffic.congestion.0")
    session.undo()
    assert session.settings.traffic.congestion[0].to == "62"
    session.redo()
    assert session.settings.traffic.congestion[0].to == "61"


def test_the_history_holds_one_copy_of_what_an_edit_left_alone():
    session = Session(engine.load_scenario("grid"))
    before, count = session.settings, session.settings.stop_count
    session.change({"fleet.stops.1.name": "Bakery", f"fleet.stops.{count}": {"node": "61"}})
    stops = session.settings.fleet.stops
    assert (stops[1].name, stops[count].node) == ("Bakery", "61")
    assert [index for index in range(count) if stops[index] is not before.fleet.stops[index]] == [1]
    assert session.settings.traffic is before.traffic
    session.undo()
    assert session.settings == engine.load_scenario("grid").settings


def test_two_clicks_make_a_trip(session):
    edits.click_trip(session, click_at(session, "1", "2"))
    edits.click_trip(session, click_at(session, "61", "62"))
    edits.swap_trip(session)
    assert (session.settings.trip.origin.node, session.settings.trip.destination.node) == ("61", "1")


def test_clicks_build_a_fleet(session):
    for start in ("1", "13", "24"):
        fleet_edits.click_fleet(session, click_at(session, start, str(int(start) + 1)))
    session.fleet_tool = "remove"
    fleet_edits.click_fleet(session, click_at(session, "13", "14", marker="stop:0"))
    fleet = session.settings.fleet
    assert (fleet.depots[0].node, [stop.node for stop in fleet.stops]) == ("1", ["24"])


def test_scattered_stops_can_all_be_served(session):
    fleet_edits.scatter_stops(session, 60, seed=1)
    assert len(session.settings.fleet.stops) == 60
    assert not engine.compare_plans(session.scenario, iterations=200).fixed.unserved


def test_a_refused_edit_changes_nothing(session):
    before = session.scenario
    session.change({"traffic.bin_minutes": 7})
    assert session.scenario is before
    assert "7-minute" in session.errors["edit"]


def table_edit(edited=None, added=(), deleted=()):
    return {"edited_rows": edited or {}, "added_rows": added, "deleted_rows": deleted}


def test_the_table_edits_adds_and_deletes_stops(session):
    fleet_edits.scatter_stops(session, 3, seed=1)
    first = session.settings.fleet.stops[0]
    edit = table_edit({0: {"demand": 7, "window_start": "8h30"}}, [{"name": "New", "lat": 0.01, "lon": 0.02}], [1])
    fleet_edits.edit_stops(session, edit)
    stops = session.settings.fleet.stops
    assert [stop.name for stop in stops] == ["Stop 1", "Stop 3", "New"]
    assert (stops[0].node, stops[0].demand, stops[0].windows) == (first.node, 7, (("08:30", "24:00"),))
    fleet_edits.edit_stops(session, table_edit({0: {"window_end": "soon"}}))
    assert session.settings.fleet.stops == stops
    assert "row 1" in session.errors["table"]


def test_pydeck_still_ships_the_bundle_that_the_map_loads():
    bundle = (deck_folder() / "index.js").read_text(encoding="utf-8")
    assert all(name in bundle for name in ("globalThis.deck", "PathStyleExtension", "TileLayer"))


def test_depots_and_vehicles_are_added_and_a_new_colour_mends_the_plan():
    session = Session(engine.load_scenario("grid"))
    session.fleet_tool, session.depot_index = "depot", -1
    fleet_edits.click_fleet(session, click_at(session, "1", "2"))
    truck = {"name": "Truck", "capacity": 200, "depot": "Depot 2", "shift_end": "4 PM", "max_km": None}
    fleet_edits.edit_vehicles(session, table_edit({0: {"depot": "Depot"}}, [truck]))
    assert session.settings.fleet.vehicles[1].shift_end == "16:00"
    for changes in ({}, {"fleet.stops.0.depots": ["Depot 2"]}):
        session.change(changes)
        session.planning.follow(session.scenario)
        session.planning.running.finished.wait()
        session.planning.follow(session.scenario)
    assert session.planning.done.seed == 1
    routes = session.planning.done.plans.time_dependent.routes
    assert [route.vehicle for route in routes if "Stop 1" in [stop.name for stop in route.stops]] == ["Truck 1"]
