"""Kinds of vehicle are added, renamed and removed, and random stops get windows."""

import pytest

import engine
from dashboard.session.edits.fleet import scatter_stops
from dashboard.session.edits.vehicles import add_kind, remove_kind, rename_kind, set_time
from dashboard.session.session import Session
from engine.clock import DAY_S, parse_time
from tests import fork


@pytest.fixture
def session():
    return Session(fork.fork(fleet=fork.fleet({"vehicles": ["Van"]}, {}, count=3, cost_per_hour=20)))


def kinds(session):
    return session.settings.fleet.vehicles


def test_a_new_kind_is_like_the_last_under_a_name_of_its_own(session):
    add_kind(session)
    add_kind(session)
    assert [(kind.name, kind.count, kind.cost_per_hour) for kind in kinds(session)] == [
        ("Van", 3, 20),
        ("Truck", 1, 20),
        ("Type 3", 1, 20),
    ]


def test_stops_follow_a_kind_that_is_renamed_in_one_step(session):
    before = session.settings
    rename_kind(session, 0, " Bike ")
    assert [stop.vehicles for stop in session.settings.fleet.stops] == [("Bike",), None]
    session.undo()
    assert session.settings == before


def test_a_kind_that_a_stop_needs_is_not_removed(session):
    add_kind(session)
    remove_kind(session, 0)
    assert '"Van" is named by 1 stop, such as S1' in session.messages.errors["vehicles"]
    remove_kind(session, 1)
    assert [kind.name for kind in kinds(session)] == ["Van"]


def test_an_optional_time_is_set_refused_and_removed(session):
    path = "fleet.vehicles.0.shift_end"
    set_time(session, path, "4 PM")
    set_time(session, path, "teatime")
    assert kinds(session)[0].shift_end == "16:00"
    assert "teatime" in session.messages.errors["vehicles"]
    set_time(session, path, "")
    assert kinds(session)[0].shift_end is None


@pytest.mark.slow
@pytest.mark.parametrize("start", ["08:00", "22:30"])
def test_scattered_windows_last_an_hour_and_can_all_be_met(start):
    session = Session(engine.load_scenario("grid"))
    session.change({"fleet.vehicles.0.start": start})
    scatter_stops(session, 30, seed=1, windows=True)
    windows = [stop.windows[0] for stop in session.settings.fleet.stops]
    assert {(parse_time(closes) - parse_time(opens)) % DAY_S for opens, closes in windows} == {3600}
    assert len(set(windows)) > 5
    plan = engine.compare_plans(session.scenario, iterations=200).time_dependent
    assert not plan.unserved
    assert not plan.late_stops
