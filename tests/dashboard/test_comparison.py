"""Pins, and what the Compare view says of them."""

import pytest

import engine
from dashboard import display, wording
from dashboard.findings import comparison, inputs
from dashboard.findings.verdict_wording import Badge
from dashboard.palette import LIGHT
from dashboard.session.session import Session
from engine.analysis.comparison import Comparison


@pytest.fixture
def session():
    session = Session(engine.load_scenario("grid"))
    session.pin("Before")
    return session


def differences(session):
    """A row for each input that differs: its label, its value in the pin, and its value in the scenario."""
    return inputs.differences({"a": session.pins[0].scenario, "b": session.scenario}).to_numpy().tolist()


def test_only_what_changed_is_listed_though_removals_renumber_the_rest(session):
    assert differences(session) == []
    session.change({"traffic.congestion.1.speed_decrease": 0.1, "traffic.congestion.0": None, "fleet.stops.0": None})
    session.change({"trip.depart": "09:00", "name": "Other", "year.working_days": 200})
    rows = differences(session)
    # The name and the length of a year change no result, so they are not listed.
    assert [row[1:] for row in rows] == [["yes", "no"], ["35%", "10%"], ["08:00", "09:00"], ["yes", "no"]]
    assert [row[0][:6] for row in rows] == ["Jam 1 ", "Jam 2 ", "Trip: ", "Stop 1"]


@pytest.mark.parametrize("subject", comparison.SUBJECTS)
def test_scenarios_on_other_networks_or_with_parts_missing_can_be_shown(session, subject):
    session.open(engine.load_scenario("helsinki"))
    session.change({"trip": None, "fleet": None})
    sides = [session.pins[0].side, session.as_pin.side]
    found = comparison.finding(Comparison(sides), *sides, subject, session.settings)
    assert "networks differ" in found.note
    assert found.cards[-1].badge in (None, Badge("not comparable"))
    assert ["Scenario: Network", "grid", "helsinki"] in found.exhibits()[0].rows.to_numpy().tolist()


def test_pins_get_names_of_their_own_up_to_the_limit(session):
    for name in ("Before", "Current", " ", "Before", "One too many"):
        session.pin(name)
    assert [pin.name for pin in session.pins] == ["Before", "Before 2", "Current 2", "Pinned", "Before 3"]
    assert "limit" in session.messages.errors["pin"]
    session.pins.remove(session.pins[0])
    session.pin_again()
    assert session.pins[-1].name == "Before"


def test_figures_are_in_miles_only_while_miles_are_shown():
    with display.showing(LIGHT, miles=True):
        assert wording.distance(100) == "328 ft"
        assert wording.distance(42_195) == "26.2 mi"
        assert wording.speed(100) == "62 mph"
    assert wording.distance(42_195) == "42.2 km"
