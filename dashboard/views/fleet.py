"""The Fleet view: fixed delivery routes against ones planned with the traffic."""

from functools import partial

import streamlit as st

from dashboard.findings import fleet, redriven
from dashboard.findings.finding import Finding
from dashboard.findings.vehicle_marks import vehicle_marks
from dashboard.map.scene import Scene
from dashboard.session.edits.fleet_clicks import click_fleet, fleet_hint
from dashboard.session.session import Session
from dashboard.views import blocks, first_start, fleet_controls, stops
from dashboard.views.page import Page, with_jams, with_scene
from engine.analysis.fleet import PlanComparison
from engine.scenario.scenario import Scenario

# The charts and the tables of plans that are out of date fade, as their cards and their routes do.
_FADED_EXHIBITS = "<style>.gl-exhibit, .stPlotlyChart { opacity: 0.45; }</style>"


def page(session: Session) -> Page:
    """The plans in hand, marked if they are out of date. This starts a search for new ones where that is quick."""
    planning = session.background.planning
    if not first_start.must_wait("Fleet"):
        # A presentation has no button to ask for plans with.
        planning.follow(session.scenario, always=session.preferences.presenting)
    finding = _finding(session)
    return Page(
        with_scene(with_jams(finding, session.scenario), hint=fleet_hint(session)),
        partial(fleet_controls.controls, session),
        click_fleet,
        details=partial(_details, session, is_stale=finding.scene.stale),
        work=planning.running,
    )


def _finding(session: Session) -> Finding:
    scenario = session.scenario
    planning = session.background.planning
    done = planning.done
    is_current = planning.is_current(scenario)
    only_markers = Scene(markers=fleet.markers(scenario))

    if scenario.settings.fleet is None:
        return Finding("Click to place the depot, or scatter some stops.", only_markers)
    if not scenario.settings.fleet.stops:
        return Finding("Click the map to add stops, or scatter some.", only_markers)
    if first_start.must_wait("Fleet"):
        return Finding(first_start.COMPILING, only_markers)
    if done and is_current and not done.plans:
        return Finding(done.error, only_markers, problem=True)
    if not done or not done.plans:
        headline = "Planning the routes…" if planning.running else "Press Plan routes to compare the plans."
        return Finding(headline, only_markers)

    if driven_again := planning.redriven():
        return redriven.marked(_as_selected(session, scenario, driven_again))
    finding = _as_selected(session, done.scenario, done.plans)
    return finding if is_current else with_scene(finding, markers=only_markers.markers, stale=True)


def _as_selected(session: Session, scenario: Scenario, plans: PlanComparison) -> Finding:
    """The finding on some plans, with the plan and the vehicle that the user has chosen."""
    selection = session.selection
    if selection.vehicle_shown not in vehicle_marks(plans):
        selection.vehicle_shown = None
    return fleet.finding(scenario, plans, selection.vehicle_shown, selection.plan_shown)


def _details(session: Session, *, is_stale: bool) -> None:
    with st.container():
        _route_tables(session)
        if is_stale:
            st.html(_FADED_EXHIBITS)
    if session.settings.fleet:
        stops.editor(session)


def _route_tables(session: Session) -> None:
    if plans := fleet_controls.plans_on_show(session):
        blocks.exhibits(fleet.route_tables(plans, session.selection.plan_shown))
