"""The Trip view: paths between two places, racing."""

from functools import partial

import streamlit as st

import engine
from dashboard.findings import trip as findings
from dashboard.findings import trip_wording
from dashboard.findings.finding import Finding
from dashboard.map.scene import Scene
from dashboard.session.edits.trip import click_trip, swap_trip
from dashboard.session.session import Session
from dashboard.views import blocks, emissions, first_start, trip_questions
from dashboard.views import controls as ui
from dashboard.views.page import Page, with_jams, with_scene
from dashboard.wording import PATH_METHODS
from engine.analysis.trip import PathComparison
from engine.clock import format_time, parse_time
from engine.errors import InputError
from engine.scenario.trip_settings import MethodSettings

_TOOLS = {"origin": "Origin (A)", "destination": "Destination (B)"}


def page(session: Session) -> Page:
    """The answer to the chosen question about the trip, or else what stands in its way."""
    scenario = session.scenario
    question = session.selection.trip_question
    if scenario.settings.trip is None:
        return _page_without_paths(session, "Click where the trip starts, then where it ends.")
    if first_start.must_wait("Trip"):
        return _page_without_paths(session, first_start.COMPILING)
    try:
        with st.spinner("Searching"):
            found = session.history.remembered(engine.compare_paths)
            finding = findings.finding(scenario, found, question)
    except InputError as error:
        return _page_without_paths(session, str(error), problem=True)
    pick = trip_questions.PICKS.get(question)
    return Page(
        with_scene(with_jams(finding, scenario), hint=_hint(session)),
        partial(_controls, session, found),
        click_trip,
        pick=partial(pick, session, found) if pick else None,
        details=lambda: blocks.chart(findings.emission_curves(scenario)),
        late_note=partial(findings.context, found) if question == "greenest" else None,
    )


def _hint(session: Session) -> str:
    return f"Click to set the {session.selection.trip_tool}"


def _page_without_paths(session: Session, headline: str, *, problem: bool = False) -> Page:
    markers = list(findings.markers(session.scenario))
    lone_origin = session.selection.lone_origin
    if session.settings.trip is None and lone_origin is not None:
        markers += findings.end_markers(session.scenario, [lone_origin])
    finding = Finding(headline, Scene(_hint(session), markers=markers), problem=problem)
    return Page(finding, partial(_controls, session, None), click_trip)


def _controls(session: Session, found: PathComparison | None) -> None:
    ui.buttons("A click on the map sets", _TOOLS, **ui.attribute(session.selection, "trip_tool"))
    trip = session.settings.trip
    if trip is None:
        return

    def set_departure(time_s: int) -> None:
        session.change({"trip.depart": format_time(time_s)})

    st.button("Swap A and B", icon=":material/swap_horiz:", on_click=partial(swap_trip, session), width="stretch")
    ui.time_slider("Leave at", "trip.depart", parse_time(trip.depart), set_departure)
    _question(session, found)
    with st.expander("Vehicle"):
        emissions.controls(session)
        if session.settings.emission_model == "cmem-truck":
            ui.amount(session, "Payload (kg)", "trip.payload_kg", step=250)
    with st.expander("Search method"):
        _method(session, trip.method or MethodSettings())
        if found:
            blocks.note(trip_wording.search(found.search))


def _question(session: Session, found: PathComparison | None) -> None:
    texts = {name: question.text for name, question in findings.QUESTIONS.items()}
    st.radio("Question", texts, format_func=texts.__getitem__, **ui.attribute(session.selection, "trip_question"))
    own_controls = trip_questions.CONTROLS.get(session.selection.trip_question)
    with st.container():
        if found and own_controls:
            own_controls(session, found)


def _method(session: Session, method: MethodSettings) -> None:
    ui.select("Greenest path by", PATH_METHODS, **ui.shown_as(session, "trip.method.name", method.name))
    if method.name in ("gpa", "heuristic2"):
        ui.amount(session, "Interval length (s)", "trip.method.interval_seconds", step=30, least=1)
        binding = ui.setting(session, "trip.method.label_limit")
        st.number_input("Labels per node", 0, step=10, help="0 means no limit.", **binding)
    if method.name == "gpa":
        st.toggle("Bound on actual cost", **ui.setting(session, "trip.method.actual_bound"))
        st.toggle("Bound on potential cost", **ui.setting(session, "trip.method.potential_bound"))
    if method.name in ("dot", "ip"):
        binding = ui.shown_as(session, "trip.method.step_seconds", float(method.step_s))
        st.number_input("Time step (s)", 0.01, step=5.0, format="%g", **binding)
