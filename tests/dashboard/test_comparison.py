import pytest

import engine
from dashboard import display, wording
from dashboard.findings import comparison, inputs
from dashboard.palette import LIGHT
from dashboard.state import Session
from engine.scenario.year import Year


@pytest.fixture
def session():
    session = Session(engine.load_scenario("grid"))
    session.pin("Before")
    return session


def differences(session):
    return inputs.differences({"a": session.pins[0].scenario, "b": session.scenario}).to_numpy().tolist()


def test_only_what_changed_is_listed_though_removals_renumber_the_rest(session):
    assert differences(session) == []
    session.change({"traffic.congestion.1.speed_decrease": 0.1, "traffic.congestion.0": None, "fleet.stops.0": None})
    session.change({"trip.depart": "09:00", "name": "Other", "year.working_days": 200})
    rows = differences(session)
    assert [row[1:] for row in rows] == [["yes", "no"], ["35%", "10%"], ["08:00", "09:00"], ["yes", "no"]]
    assert [row[0][:6] for row in rows] == ["Jam 1 ", "Jam 2 ", "Trip: ", "Stop 1"]


def test_the_headline_compares_what_the_engine_finds(session):
    before = engine.compare_paths(session.scenario).greenest.co2_g
    session.change({"traffic.congestion": None})
    after, pins = engine.compare_paths(session.scenario).greenest.co2_g, [*session.pins, session.as_pin]
    found = comparison.finding(pins, *pins, "trip", session.settings)
    assert (
        found.headline == f"The greenest route emits {1 - after / before:.0%} less CO₂ in “Current” than in “Before”."
    )
    year = next(exhibit for exhibit in found.exhibits() if exhibit.title == "Saved over a year")
    assert year.rows["CO₂ a year"][0] == f"{250 * (before - after) / 1000:.2f} kg"
    assert "250 working days" in year.note


@pytest.mark.parametrize("subject", comparison.SUBJECTS)
def test_scenarios_on_other_networks_or_with_parts_missing_can_be_compared(session, subject):
    session.open(engine.load_scenario("helsinki"))
    session.change({"trip": None, "fleet": None})
    pins = [*session.pins, session.as_pin]
    found = comparison.finding(pins, *pins, subject, session.settings)
    assert "networks differ" in found.headline
    assert ["Scenario: Network", "grid", "helsinki"] in found.exhibits()[0].rows.to_numpy().tolist()


def test_a_year_multiplies_trips_but_not_deliveries(session):
    session.change({"year": {"working_days": 200, "trips_per_day": 3}, "fleet.carbon_price_per_tonne": 80})
    year, paths, plans = Year.of(session.settings), session.as_pin.paths, engine.compare_plans(session.scenario)
    trip = year.saving(paths.shortest, paths.greenest)
    assert trip.carbon_cost == pytest.approx(600 * (paths.shortest.co2_g - paths.greenest.co2_g) * 80e-6)
    assert trip.distance_m < 0
    fleet = year.saving(plans.fixed, plans.time_dependent)
    assert fleet.co2_g == pytest.approx(200 * (plans.fixed.co2_g - plans.time_dependent.co2_g))


def test_pins_get_names_of_their_own_up_to_the_limit(session):
    for name in ("Before", "Current", " ", "Before", "One too many"):
        session.pin(name)
    assert [pin.name for pin in session.pins] == ["Before", "Before 2", "Current 2", "Pinned", "Before 3"]
    assert "limit" in session.errors["pin"]
    session.unpin(session.pins[0])
    session.pin_again()
    assert session.pins[-1].name == "Before"


def test_miles():
    with display.showing(LIGHT, miles=True):
        assert [wording.distance(100), wording.distance(42_195), wording.speed(100)] == ["328 ft", "26.2 mi", "62 mph"]
    assert wording.distance(42_195) == "42.2 km"
