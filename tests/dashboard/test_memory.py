"""Links, and a tab's work coming back after a reload or a restart of the server."""

import base64
import json
import zlib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import engine
from dashboard.session import memory
from dashboard.session.edits.fleet import scatter_stops
from dashboard.session.lab import ALL_PATH_METHODS
from dashboard.session.map_state import MapState
from dashboard.session.session import Session
from engine.errors import InputError
from engine.formats.links import link_code, read_link

SAVED = Path(__file__).parents[1] / "saved"


def fresh():
    return Session(engine.load_scenario("manhattan"))


def code_of(document):
    """A link's code, made without the checks of `link_code`: the version, then compressed JSON in base 64."""
    content = document if isinstance(document, bytes) else json.dumps(document).encode()
    return "1." + base64.urlsafe_b64encode(zlib.compress(content)).decode()


def after_reload(session):
    return memory.recall(memory.keep(session), fresh)


def after_restart(session):
    memo = memory.keep(session)
    memory._sessions.clear()
    return memory.recall(memo, fresh)


def test_a_saved_link_opens_whole():
    session = fresh()
    memory.open_link(session, (SAVED / "link-1.txt").read_text().strip())
    assert session.settings == engine.load_scenario(SAVED / "format-1.json").settings
    assert session.selection.view == "Trip"


GRID = {"format": 1, "network": "grid"}
BAD_LINKS = {
    "empty": ("", "damaged"),
    "not base 64": ("1.é", "damaged"),
    "cut short": (code_of(GRID)[:-6], "cut short"),
    "newer version": ("2.abc", "newer version"),
    "too long": ("1." + "A" * 20_000, "longer than the limit"),
    "too large unpacked": (code_of(b" " * 6_000_000), "more than the limit"),
    "own network": (code_of(GRID | {"network": "roads.gpkg"}), "network or observed speeds of your own"),
    "own speeds": (code_of(GRID | {"traffic": {"observed": "a.csv"}}), "of your own"),
    "unknown node": (code_of(GRID | {"trip": {"origin": {"node": "x"}, "destination": {"node": "1"}}}), '"x"'),
}


@pytest.mark.parametrize(("code", "cause"), BAD_LINKS.values(), ids=BAD_LINKS)
def test_a_bad_link_is_explained_and_changes_nothing(code, cause):
    session = fresh()
    before = session.scenario
    memory.open_link(session, f"scenario={code}")
    assert session.messages.errors["page"].startswith("The link was not opened")
    assert cause in session.messages.errors["page"]
    assert session.scenario is before


@given(st.data())
def test_a_changed_character_never_opens_another_scenario(data):
    settings = engine.load_scenario("grid").settings
    code = link_code(settings)
    at = data.draw(st.integers(0, len(code) - 1))
    changed = code[:at] + data.draw(st.text(max_size=2)) + code[at + 1 :]
    try:
        assert read_link(changed) == settings
    except InputError as error:
        assert "damaged" in str(error) or "newer" in str(error)


def test_a_scenario_too_large_for_a_link_says_so_but_outlasts_a_restart():
    session = fresh()
    scatter_stops(session, 2000, seed=1)
    with pytest.raises(InputError, match="saved scenario file"):
        memory.link_fragment(session)
    assert after_restart(session).settings == session.settings


def test_a_reload_keeps_undo_and_a_duplicated_tab_goes_its_own_way():
    session = fresh()
    session.change({"name": "Mine"})
    one = after_reload(session)
    other = after_reload(session)
    one.undo()
    assert [each.settings.name for each in (session, one, other)] == ["Mine", "Manhattan morning peak", "Mine"]
    assert len(other.history.past) == 1
    assert len({each.token for each in (session, one, other)}) == 3


def test_a_new_tab_shares_no_part_with_the_old_one():
    session = fresh()
    twin = after_reload(session)
    assert not [part for part in Session.__slots__ if getattr(twin, part) is getattr(session, part)]

    twin.pin("Before")
    twin.background.lab.set_parameter(ALL_PATH_METHODS, "label_limit", 5)
    twin.background.studies.type_values("trip.depart", "07:00")
    assert not session.pins
    assert not session.background.lab.parameters
    assert not session.background.studies.typed


def test_a_new_tab_keeps_choices_and_uploads_but_has_an_empty_map_and_no_refusal():
    session = fresh()
    session.selection.fleet_tool = "depot"
    session.preferences.basemap = True
    session.map = MapState(seen=True, roads_held="roads", last_click=7)
    uploaded = session.uploads.store({"stops.csv": b""})
    session.change({"traffic.bin_minutes": 7})
    assert session.messages.errors

    twin = after_reload(session)
    assert twin.selection == session.selection
    assert twin.preferences == session.preferences
    assert uploaded.is_relative_to(twin.uploads.folder)
    assert twin.map == MapState()
    assert not twin.messages.errors


def test_a_restart_keeps_the_scenario_its_pins_and_the_view():
    session = Session(engine.load_scenario("grid"))
    session.pin("Before")
    session.change({"traffic.congestion.0": None})
    session.selection.view = "Compare"
    session.preferences.miles = True
    back = after_restart(session)
    assert back.settings == session.settings
    assert back.selection.view == "Compare"
    assert back.preferences.miles
    # The pin still has both of the example's jams.
    assert [(pin.name, len(pin.scenario.jams)) for pin in back.pins] == [("Before", 2)]


@pytest.mark.parametrize(
    "memo",
    [None, "", "{}", "[1]", '{"token": 1}', '{"scenario": "", "pins": [[1], 2]}', '{"scenario": "", "pins": [[1]]}'],
)
def test_a_spoilt_memo_opens_the_example(memo):
    assert memory.recall(memo, fresh).settings.network == "manhattan"


def test_the_server_keeps_no_more_than_a_hundred_sessions():
    scenario = engine.load_scenario("grid")
    for _ in range(150):
        memory.keep(Session(scenario))
    assert len(memory._sessions) == 100
