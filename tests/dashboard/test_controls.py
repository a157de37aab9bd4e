"""The bindings between widgets and the session, with a plain dict in place of Streamlit's state."""

import pytest

import engine
from dashboard.session.session import Session
from dashboard.views import controls

REACH = "traffic.congestion.0.expansions"


@pytest.fixture
def session():
    return Session(engine.load_scenario("grid"))


@pytest.fixture
def report(session, monkeypatch):
    """Binds a slider to the first jam's reach, and returns how the browser reports a value of it."""
    state = {"session": session}
    monkeypatch.setattr(controls.st, "session_state", state)
    binding = controls.setting(session, REACH)

    def report(value):
        state[binding["key"]] = value
        binding["on_change"]()

    return report


def test_a_slider_may_go_there_and_back_before_the_page_is_drawn_again(session, report):
    first = session.scenario.jams[0].expansions
    for reach in (first + 1, first):
        report(reach)
        assert session.scenario.jams[0].expansions == reach


def test_a_late_report_leaves_the_next_scenario_alone(session, report):
    other = engine.load_scenario("helsinki")
    session.open(other)
    report(3)
    assert session.scenario is other


def test_a_late_report_on_a_removed_jam_changes_nothing(session, report):
    shown = session.scenario.jams[0].expansions
    session.change({"traffic.congestion": None})
    report(shown)
    assert not session.messages.errors
    report(shown + 1)
    assert session.scenario.jams == ()
    assert "no such entry" in session.messages.errors["edit"]
