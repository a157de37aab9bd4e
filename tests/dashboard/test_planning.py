"""Plans that follow a tab's edits, and searches that tabs share."""

import threading

import pytest

import engine
from dashboard.session import searches, work
from dashboard.session.planning import FleetPlanning
from engine.errors import InputError
from engine.scenario.editing import with_changes

WIDER_JAM = {"traffic.congestion.0.expansions": 12}


def edited(scenario, changes):
    return scenario.with_settings(with_changes(scenario.settings, changes))


def finished(planning, scenario):
    planning.follow(scenario)
    while planning.running:
        planning.running.wait()
        planning.follow(scenario)
    return planning.done


@pytest.fixture
def town(monkeypatch):
    """The grid example with eight stops, on a server that has planned nothing yet."""
    monkeypatch.setattr(searches, "_shared", type(searches._shared)())
    grid = engine.load_scenario("grid")
    stops = [stop.model_dump() for stop in grid.settings.fleet.stops[:8]]
    return edited(grid, {"fleet.stops": stops})


@pytest.fixture
def gate(monkeypatch):
    """No search starts until this is set."""
    monkeypatch.setattr(work, "_MOST_RUNNING", 1)
    opened = threading.Event()
    work._Call(opened.wait)
    yield opened
    opened.set()


@pytest.mark.slow
def test_two_tabs_share_one_search_and_each_sees_its_own_names(town, gate):
    theirs = edited(town, {"name": "Secret"})
    other_tab, tab = FleetPlanning(), FleetPlanning()
    other_tab.follow(theirs)
    tab.follow(town)
    assert tab.running is other_tab.running
    gate.set()
    done = finished(tab, town)
    assert done.scenario is town
    assert done.plans._scenario is town
    assert done.plans.to_dict() == engine.compare_plans(town).to_dict()


def test_a_search_is_dropped_only_when_its_last_follower_moves_on(town, gate):
    first, second = FleetPlanning(), FleetPlanning()
    first.follow(town)
    second.follow(town)
    search = first.running
    first.follow(edited(town, {"fleet.stops": []}))
    assert not search.cancelled
    second.follow(edited(town, {"fleet.stops": []}))
    assert search.cancelled


def test_one_tabs_stop_does_not_cut_anothers_search_short(town, gate):
    impatient, patient = FleetPlanning(), FleetPlanning()
    impatient.follow(town)
    patient.follow(town)
    impatient.stop()
    gate.set()
    assert finished(impatient, town).plans.stopped
    assert not finished(patient, town).plans.stopped


@pytest.mark.slow
def test_after_a_jam_edit_the_plan_in_hand_is_driven_again_before_any_search_ends(town, request):
    planning = FleetPlanning()
    before = finished(planning, town).plans
    gate = request.getfixturevalue("gate")
    wider = edited(town, WIDER_JAM)
    planning.follow(wider)
    redriven = planning.redriven()
    assert [route.stops for route in redriven.time_dependent.routes] == [r.stops for r in before.time_dependent.routes]
    assert redriven.fixed.duration_s > before.fixed.duration_s
    gate.set()
    finished(planning, wider)
    assert planning.redriven() is None


def test_undoing_a_jam_edit_brings_back_the_very_same_plans_at_once(town):
    planning = FleetPlanning()
    before = finished(planning, town).plans
    finished(planning, edited(town, WIDER_JAM))
    planning.follow(town)
    assert planning.running is None
    assert planning.plans_for(town).time_dependent is before.time_dependent


@pytest.mark.slow
def test_a_fresh_tab_never_gets_anothers_warm_start(town):
    wider = edited(town, WIDER_JAM)
    planning = FleetPlanning()
    finished(planning, town)
    warm = finished(planning, wider)
    cold = finished(FleetPlanning(), wider)
    assert cold.plans.time_dependent is not warm.plans.time_dependent
    assert cold.plans.to_dict() == engine.compare_plans(wider).to_dict()


def test_an_export_gets_the_plans_that_the_page_then_shows(town):
    planning = FleetPlanning()
    exported = planning.wait_for_plans(town)
    assert planning.done is None
    assert finished(planning, town).plans.time_dependent is exported.time_dependent
    with pytest.raises(InputError, match="no stops"):
        planning.wait_for_plans(edited(town, {"fleet.stops": []}))
