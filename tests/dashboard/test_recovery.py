"""A restart of the server loses nothing without saying so, and without offering a way back."""

import json

import pytest

import engine
from dashboard.session import memory, recovery
from dashboard.session.edits import uploads
from dashboard.session.lesson import Position
from dashboard.session.session import Session
from engine.formats.links import packed
from engine.formats.observed_table import read_observed
from engine.formats.scenario_files import save_scenario
from engine.network.loading import SAMPLES
from engine.scenario.editing import with_changes
from engine.scenario.scenario import Scenario

TOWN = {"town.parquet": (SAMPLES / "grid.parquet").read_bytes()}
SPEEDS = {"speeds.csv": b"from,to,time,kmh\n61,62,03:00,7\n"}
A_JAM = {"traffic.congestion": [{"from": "61", "to": "62"}]}


def fresh():
    return Session(engine.load_scenario("grid"))


def after_restart(session):
    memo = memory.keep(session)
    memory._sessions.clear()
    return memory.recall(memo, fresh)


def missing(session):
    return [(waiting.pin, waiting.missing_file) for waiting in session.losses.waiting]


def observe(session):
    observed = read_observed(session.uploads.store(SPEEDS), session.network)
    settings = with_changes(session.settings, {"traffic.observed": "speeds.csv"})
    session.advance(Scenario(settings, session.network, observed))


def names_while(step, session, count):
    """The scenario's name after each of some steps of undo or redo."""
    names = []
    for _ in range(count):
        step()
        names.append(session.settings.name)
    return names


@pytest.fixture
def own_town():
    """A pin of an uploaded network, and then a jam on it."""
    session = fresh()
    uploads.import_files(session, TOWN)
    session.pin("Before")
    session.change(A_JAM)
    return session


def test_undo_and_redo_outlast_a_restart_and_nothing_is_said():
    session = fresh()
    for name in "ABC":
        session.change({"name": name})
    session.undo()
    back = after_restart(session)
    assert not back.losses
    assert names_while(back.undo, back, 2) == ["A", "Grid town"]
    assert not back.history.past
    assert names_while(back.redo, back, 3) == ["A", "B", "C"]


def test_undo_steps_that_the_tab_had_no_room_for_are_counted():
    session = fresh()
    for number in range(120):
        session.change({"name": str(number)})
    back = after_restart(session)
    kept = len(back.history.past)
    assert 10 < kept < 120
    assert back.losses.remarks == (f"Undo still reaches {kept} steps back, but has forgotten {120 - kept} more.",)
    assert names_while(back.undo, back, kept)[-1] == str(119 - kept)


def test_a_scenario_waits_for_its_network_through_edits_reloads_and_restarts(own_town):
    back = after_restart(own_town)
    back.change({"name": "Meanwhile"})
    back = after_restart(memory.recall(memory.keep(back), fresh))
    assert missing(back) == [("", "town.parquet"), ("Before", "town.parquet")]

    recovery.supply(back, TOWN)
    assert not back.losses
    assert back.settings == own_town.settings
    assert [(pin.name, len(pin.scenario.jams)) for pin in back.pins] == [("Before", 0)]
    assert names_while(back.undo, back, 3) == ["town", "Grid town", "Meanwhile"]


def test_the_network_may_also_come_by_way_of_the_network_view(own_town):
    back = after_restart(own_town)
    uploads.import_files(back, TOWN)
    recovery.resume(back)
    assert back.settings == own_town.settings
    assert len(back.pins) == 1


@pytest.mark.parametrize(
    ("files", "cause"),
    [({"other.parquet": b""}, "That is not “town.parquet”"), ({"town.parquet": b"spoilt"}, "town.parquet")],
)
def test_the_wrong_file_is_refused_and_the_scenario_goes_on_waiting(own_town, files, cause):
    back = after_restart(own_town)
    recovery.supply(back, files)
    assert cause in back.messages.errors["page"]
    assert len(missing(back)) == 2


def test_a_pin_returns_without_taking_the_place_of_the_current_scenario(own_town):
    own_town.open(engine.load_scenario("zheng"))
    back = after_restart(own_town)
    recovery.supply(back, TOWN)
    assert back.settings.network == "zheng"
    assert back.pins[0].scenario.settings.network == "town.parquet"


def test_observed_speeds_are_asked_for_and_join_the_edits_made_meanwhile():
    session = fresh()
    observe(session)
    session.pin("Measured")
    back = after_restart(session)
    assert back.scenario.observed is None
    assert not back.pins
    back.change({"name": "Meanwhile"})
    back = after_restart(back)
    assert missing(back) == [("", "speeds.csv"), ("Measured", "speeds.csv")]

    recovery.supply(back, SPEEDS)
    assert not back.losses
    assert back.settings == with_changes(session.settings, {"name": "Meanwhile"})
    assert back.pins[0].scenario.fingerprint == session.scenario.fingerprint


def test_a_network_and_its_speeds_are_asked_for_in_turn(own_town):
    observe(own_town)
    back = after_restart(own_town)
    recovery.supply(back, TOWN)
    assert missing(back) == [("", "speeds.csv")]
    recovery.supply(back, SPEEDS)
    assert back.settings == own_town.settings
    assert len(back.scenario.observed.arcs) == 1


def test_edits_to_a_bundle_return_with_the_bundle(own_town, tmp_path):
    observe(own_town)
    save_scenario(own_town.scenario, tmp_path / "saved.zip")
    content = (tmp_path / "saved.zip").read_bytes()
    session = fresh()
    uploads.open_scenario(session, "saved.zip", content)
    session.change({"name": "Edited"})
    back = after_restart(session)
    recovery.supply(back, {"saved.zip": content})
    assert not back.losses
    assert back.settings == session.settings
    assert back.scenario.observed


def test_an_upload_that_was_still_asking_a_question_is_named():
    session = fresh()
    nodes = b"id,x,y\n1,585000,4511000\n2,585300,4511000\n"
    uploads.import_files(session, {"links.csv": b"from,to\n1,2\n", "nodes.csv": nodes})
    assert session.uploads.question
    [remark] = after_restart(after_restart(session)).losses.remarks
    assert "“links.csv” had not been read yet" in remark


def test_a_table_that_was_still_in_its_preview_is_named():
    session = fresh()
    uploads.import_stops(session, "stops.csv", b"lat,lon\n0.01,0.01\n")
    [remark] = after_restart(session).losses.remarks
    assert remark == "“stops.csv” had not been used yet. Upload it again in the Fleet view."


def test_a_restart_during_a_lesson_brings_back_the_users_own_scenario():
    session = fresh()
    session.change({"name": "Mine"})
    session.teach(engine.load_scenario("zheng"), Position(0, 0))
    back = after_restart(session)
    assert back.settings.name == "Mine"
    assert "The lesson has ended" in back.losses.remarks[0]


def test_the_memo_of_an_older_version_is_read():
    code = packed(with_changes(fresh().settings, {"name": "Old"}))
    memo = {"token": "", "scenario": code, "pins": [["P", code]], "view": "Trip", "miles": False, "presenting": False}
    back = memory.recall(json.dumps(memo), fresh)
    assert (back.settings.name, back.pins[0].name) == ("Old", "P")
