"""The Traffic view: place jams and closures, tune them and watch them spread."""

from functools import partial

import streamlit as st

from dashboard.findings import traffic
from dashboard.session.edits.closures import click_closure, closure_hint
from dashboard.session.edits.traffic import click_jam
from dashboard.session.session import Session
from dashboard.views import background, closures, jams, traffic_routes
from dashboard.views import controls as ui
from dashboard.views.page import Page, with_scene

_TOOLS = {"jam": "Jams", "closure": "Closures"}


def page(session: Session) -> Page:
    """The day's traffic, with the map's clock at the jam or the closure that is being edited."""
    selection = session.selection
    scenario = session.scenario
    is_closing = selection.traffic_tool == "closure"
    closure = selection.closure_in(scenario) if is_closing else None
    finding = traffic.finding(scenario, selection.jam_in(scenario), closure)
    work = None
    if closure is not None:
        finding, work = closures.costed(session, finding, closure)
    finding = traffic_routes.with_routes(session, finding)
    return Page(
        with_scene(finding, hint=closure_hint(session) if is_closing else "Click a street to add a jam"),
        partial(_controls, session),
        click_closure if is_closing else click_jam,
        work=work or traffic_routes.awaited(session),
    )


def _controls(session: Session) -> None:
    binding = ui.attribute(session.selection, "traffic_tool")
    ui.buttons("A click on the map adds", _TOOLS, label_visibility="collapsed", **binding)
    with st.container():
        if session.selection.traffic_tool == "jam":
            jams.jam_controls(session)
        else:
            closures.closure_controls(session)
    with st.container():
        traffic_routes.controls(session)
    background.controls(session)
