"""The Traffic view: place jams and closures, tune them and watch them spread."""

from functools import partial

import streamlit as st

from dashboard.findings import traffic
from dashboard.session.edits.traffic import click_traffic
from dashboard.session.session import Session
from dashboard.views import background, closures, jams
from dashboard.views import controls as ui
from dashboard.views.page import Page, with_scene

_TOOLS = {"jam": "Jams", "closure": "Closures"}
_HINTS = {"jam": "Click a street to add a jam", "closure": "Click a street to close it"}


def page(session: Session) -> Page:
    """The day's traffic, with the map's clock at the jam or the closure that is being edited."""
    selection = session.selection
    scenario = session.scenario
    closure = selection.closure_in(scenario) if selection.traffic_tool == "closure" else None
    finding = traffic.finding(scenario, selection.jam_in(scenario), closure)
    return Page(with_scene(finding, hint=_HINTS[selection.traffic_tool]), partial(_controls, session), click_traffic)


def _controls(session: Session) -> None:
    binding = ui.attribute(session.selection, "traffic_tool")
    ui.buttons("A click on the map adds", _TOOLS, label_visibility="collapsed", **binding)
    with st.container():
        if session.selection.traffic_tool == "jam":
            jams.jam_controls(session)
        else:
            closures.closure_controls(session)
    background.controls(session)
