"""The Traffic view: place jams and closures, tune them and watch them spread."""

from functools import partial

import streamlit as st

from dashboard.findings import traffic
from dashboard.session.edits import scenario as edits
from dashboard.session.session import Session
from dashboard.views import background, jams
from dashboard.views import controls as ui
from dashboard.views.page import Page, hinted

_HINTS = {"jam": "Click a street to add a jam", "closure": "Click a street to close it"}


def _controls(session: Session) -> None:
    tools = {"jam": "Jams", "closure": "Closures"}
    ui.buttons("A click on the map adds", tools, label_visibility="collapsed", **ui.attribute(session, "traffic_tool"))
    with st.container():
        (jams.jam_controls if session.traffic_tool == "jam" else jams.closure_controls)(session)
    background.controls(session)


def page(session: Session) -> Page:
    closure = session.selected_closure if session.traffic_tool == "closure" else None
    finding = traffic.finding(session.scenario, session.selected_jam, closure)
    return Page(hinted(finding, _HINTS[session.traffic_tool]), partial(_controls, session), edits.click_traffic)
