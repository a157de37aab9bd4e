import base64
import json
import zlib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import engine
from dashboard.session import memory
from dashboard.session.edits import fleet as fleet_edits
from dashboard.session.edits import uploads
from dashboard.session.session import Session
from engine.errors import InputError
from engine.formats.links import link_code, read_link

SAVED = Path(__file__).parents[1] / "saved"


def fresh():
    return Session(engine.load_scenario("manhattan"))


def code_of(document):
    content = document if isinstance(document, bytes) else json.dumps(document).encode()
    return "1." + base64.urlsafe_b64encode(zlib.compress(content)).decode()


def after_restart(session):
    memo = memory.keep(session)
    memory._sessions.clear()
    return memory.recall(memo, fresh)


def test_a_saved_link_opens_whole():
    memory.open_link(session := fresh(), (SAVED / "link-1.txt").read_text().strip())
    assert session.settings == engine.load_scenario(SAVED / "format-1.json").settings
    assert session.view == "Trip"


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("", "damaged"),
        ("1.é", "damaged"),
        (code_of({"format": 1, "network": "grid"})[:-6], "cut short"),
        ("2.abc", "newer version"),
        ("1." + "A" * 20_000, "longer than the limit"),
        (code_of(b" " * 6_000_000), "more than the limit"),
        (code_of({"format": 1, "network": "roads.gpkg"}), "network or observed speeds of your own"),
        (code_of({"format": 1, "network": "grid", "traffic": {"observed": "a.csv"}}), "of your own"),
        (
            code_of({"format": 1, "network": "grid", "trip": {"origin": {"node": "x"}, "destination": {"node": "1"}}}),
            '"x"',
        ),
    ],
    ids=range(9),
)
def test_a_bad_link_is_explained_and_changes_nothing(code, cause):
    session = fresh()
    before = session.scenario
    memory.open_link(session, f"scenario={code}")
    assert session.errors["page"].startswith("The link was not opened")
    assert cause in session.errors["page"]
    assert session.scenario is before


@given(st.data())
def test_a_changed_character_never_opens_another_scenario(data):
    settings = engine.load_scenario("grid").settings
    code = link_code(settings)
    at = data.draw(st.integers(0, len(code) - 1))
    try:
        assert read_link(code[:at] + data.draw(st.text(max_size=2)) + code[at + 1 :]) == settings
    except InputError as error:
        assert "damaged" in str(error) or "newer" in str(error)


def test_a_scenario_too_large_for_a_link_says_so():
    fleet_edits.scatter_stops(session := fresh(), 2000, seed=1)
    with pytest.raises(InputError, match="saved scenario file"):
        memory.link_fragment(session)
    assert after_restart(session).settings == session.settings


def test_a_reload_keeps_undo_and_a_duplicated_tab_goes_its_own_way():
    session = fresh()
    session.change({"name": "Mine"})
    one, other = (memory.recall(memory.keep(session), fresh) for _ in range(2))
    one.undo()
    assert [each.settings.name for each in (session, one, other)] == ["Mine", "Manhattan morning peak", "Mine"]
    assert len(other.past) == 1
    assert len({each.token for each in (session, one, other)}) == 3


def test_a_restart_keeps_the_scenario_its_pins_and_the_view():
    session = Session(engine.load_scenario("grid"))
    session.pin("Before")
    session.change({"traffic.congestion.0": None})
    session.view, session.miles = "Compare", True
    back = after_restart(session)
    assert (back.settings, back.view, back.miles) == (session.settings, "Compare", True)
    assert [(pin.name, len(pin.scenario.jams)) for pin in back.pins] == [("Before", 2)]


def test_after_a_restart_a_scenario_returns_with_its_uploaded_network():
    files = {"town.parquet": (Path(engine.__file__).parents[1] / "sample_networks/grid.parquet").read_bytes()}
    uploads.import_files(session := fresh(), files)
    session.change({"traffic.congestion": [{"from": "61", "to": "62"}]})
    back = after_restart(session)
    assert 'no longer holds "town.parquet"' in back.errors["page"]
    uploads.import_files(back := after_restart(back), files)
    assert back.settings == session.settings


@pytest.mark.parametrize("memo", [None, "", "{}", "[1]", '{"token": 1}'])
def test_a_spoilt_memo_opens_the_example(memo):
    assert memory.recall(memo, fresh).settings.network == "manhattan"


def test_the_server_keeps_a_bounded_number_of_sessions():
    scenario = engine.load_scenario("grid")
    for _ in range(150):
        memory.keep(Session(scenario))
    assert len(memory._sessions) == 100
