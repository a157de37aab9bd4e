"""The Fleet view: fixed delivery routes against ones planned with the traffic."""

from dataclasses import replace
from functools import partial

import streamlit as st

from dashboard.findings import fleet
from dashboard.findings.finding import Finding
from dashboard.map.scene import Scene
from dashboard.session.edits import fleet as fleet_edits
from dashboard.session.session import Session
from dashboard.views import blocks, fleet_controls, stops
from dashboard.views.page import COMPILING, Page, hinted
from dashboard.warmup import WARMUP

_HINTS = {
    "add": "Click to add a stop",
    "remove": "Click a stop or a depot to remove it",
    "depot": "Click to place the depot",
}


def page(session: Session) -> Page:
    if not WARMUP.compiling:
        session.planning.follow(session.scenario, always=session.presenting)
    return Page(
        hinted(_finding(session), _HINTS[session.fleet_tool if session.settings.fleet else "depot"]),
        partial(fleet_controls.controls, session),
        fleet_edits.click_fleet,
        details=partial(_details, session),
        work=session.planning.running,
    )


def _finding(session: Session) -> Finding:
    scenario, done = session.scenario, session.planning.done
    bare, current = Scene(markers=fleet.markers(scenario)), session.planning.is_current(scenario)
    if scenario.settings.fleet is None:
        return Finding("Click to place the depot, or scatter some stops.", bare)
    if not scenario.settings.fleet.stops:
        return Finding("Click the map to add stops, or scatter some.", bare)
    if WARMUP.compiling:
        return Finding(COMPILING, bare)
    if done and current and not done.plans:
        return Finding(done.error, bare, problem=True)
    if not done or not done.plans:
        waiting = "Planning the routes…" if session.planning.running else "Press Plan routes to compare the plans."
        return Finding(waiting, bare)
    if session.vehicle_shown not in fleet_controls.vehicle_names(done.plans):
        session.vehicle_shown = None
    found = fleet.finding(done.scenario, done.plans, session.vehicle_shown)
    return found if current else replace(found, scene=replace(found.scene, markers=bare.markers, stale=True))


def _details(session: Session) -> None:
    done = session.planning.done
    with st.container():
        if tables := fleet.route_tables(done.plans) if done and done.plans else []:
            tabs = st.tabs([table.title for table in tables], default=tables[-1].title)
            for tab, table in zip(tabs, tables, strict=True):
                with tab:
                    blocks.exhibits([replace(table, title="")])
    if session.settings.fleet:
        fleet_controls.vehicles_editor(session, session.settings.fleet)
        stops.editor(session)
