"""Every view, drawn by Streamlit's own test harness, which needs no browser."""

from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

import dashboard
import engine
from dashboard.session.selection import VIEWS
from dashboard.session.session import Session
from dashboard.views import first_start
from dashboard.warmup import WARMUP, Stage

APP = Path(dashboard.__file__).with_name("app.py")


@pytest.fixture(autouse=True)
def ready(monkeypatch):
    """The stages that count as compiled, which at first are all. No compiling process is started."""
    stages = set(Stage)
    monkeypatch.setattr(WARMUP, "start", lambda: None)
    monkeypatch.setattr(WARMUP, "_ready", stages)
    return stages


@pytest.fixture
def session():
    session = Session(engine.load_scenario("grid"))
    # The charts and tables under the map are drawn only once the browser has shown it.
    session.map.seen = True
    session.pin("Before")
    return session


def draw(session, view):
    """Run the app on a view, and return all the HTML that it drew."""
    session.selection.view = view
    app = AppTest.from_file(APP, default_timeout=600)
    app.session_state["session"] = session
    app.run()
    assert not app.exception
    return " ".join(element.proto.body for element in app.get("html"))


@pytest.mark.slow
@pytest.mark.parametrize("view", VIEWS)
def test_drawing_a_view_changes_nothing_in_the_scenario(session, view):
    before = session.scenario
    assert "First start" not in draw(session, view)
    assert session.scenario is before


@pytest.mark.slow
def test_the_trip_is_answered_while_the_fleet_is_still_compiling(session, ready):
    ready.remove(Stage.FLEET)
    trip = draw(session, "Trip")
    assert first_start.NOTICES[Stage.FLEET] in trip
    assert first_start.COMPILING not in trip
    assert first_start.COMPILING in draw(session, "Fleet")
    assert session.background.planning.running is None
