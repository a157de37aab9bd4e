"""The Trip view: paths between two places, racing."""

from functools import partial

import streamlit as st

import engine
from dashboard.findings import trip as findings
from dashboard.findings import trip_wording
from dashboard.findings.finding import Finding
from dashboard.map.scene import Scene
from dashboard.session.edits import scenario as edits
from dashboard.session.session import Session
from dashboard.views import blocks, emissions, trip_questions
from dashboard.views import controls as ui
from dashboard.views.page import COMPILING, Page, hinted
from dashboard.warmup import WARMUP
from dashboard.wording import PATH_METHODS
from engine.analysis.trip import PathComparison
from engine.clock import format_time, parse_time
from engine.errors import InputError
from engine.scenario.trip_settings import MethodSettings


def _controls(session: Session, found: PathComparison | None = None) -> None:
    tools = {"origin": "Origin (A)", "destination": "Destination (B)"}
    ui.buttons("A click on the map sets", tools, **ui.attribute(session, "trip_tool"))
    if (trip := session.settings.trip) is None:
        return
    st.button("Swap A and B", icon=":material/swap_horiz:", on_click=partial(edits.swap_trip, session), width="stretch")

    def depart(time_s: int) -> None:
        session.change({"trip.depart": format_time(time_s)})

    ui.time_slider("Leave at", "trip.depart", parse_time(trip.depart), depart)
    texts = {name: question.text for name, question in findings.QUESTIONS.items()}
    st.radio("Question", texts, format_func=texts.__getitem__, **ui.attribute(session, "trip_question"))
    with st.container():
        if found and (more := trip_questions.CONTROLS.get(session.trip_question)):
            more(session, found)
    with st.expander("Vehicle"):
        emissions.controls(session)
        if session.settings.emission_model == "cmem-truck":
            ui.amount(session, "Payload (kg)", "trip.payload_kg", step=250)
    with st.expander("Search method"):
        _method(session)
        if found:
            blocks.note(trip_wording.search(found.search))


def _method(session: Session) -> None:
    assert session.settings.trip
    method = session.settings.trip.method or MethodSettings()
    binding = ui.bound("method", method.name, lambda name: session.change({"trip.method.name": name}))
    st.selectbox("Greenest path by", PATH_METHODS, format_func=PATH_METHODS.__getitem__, **binding)
    if method.name in ("gpa", "heuristic2"):
        ui.amount(session, "Interval length (s)", "trip.method.interval_seconds", step=30, least=1)
        st.number_input(
            "Labels per node", 0, step=10, help="0 means no limit.", **ui.setting(session, "trip.method.label_limit")
        )
    if method.name == "gpa":
        st.toggle("Bound on actual cost", **ui.setting(session, "trip.method.actual_bound"))
        st.toggle("Bound on potential cost", **ui.setting(session, "trip.method.potential_bound"))
    if method.name in ("dot", "ip"):
        path = "trip.method.step_seconds"
        binding = ui.bound(path, float(method.step_s), lambda seconds: session.change({path: seconds}))
        st.number_input("Time step (s)", 0.01, step=5.0, format="%g", **binding)


def page(session: Session) -> Page:
    scenario, hint = session.scenario, f"Click to set the {session.trip_tool}"

    def waiting(headline: str, problem: bool = False) -> Page:
        lone = [] if scenario.settings.trip or session.lone_origin is None else [session.lone_origin]
        scene = Scene(hint, markers=[*findings.markers(scenario), *findings.end_markers(session.network, lone)])
        return Page(Finding(headline, scene, problem=problem), partial(_controls, session), edits.click_trip)

    if scenario.settings.trip is None:
        return waiting("Click where the trip starts, then where it ends.")
    if WARMUP.compiling:
        return waiting(COMPILING)
    try:
        with st.spinner("Searching"):
            found = session.remembered(engine.compare_paths)
            finding = findings.finding(scenario, found, session.trip_question)
    except InputError as error:
        return waiting(str(error), problem=True)
    pick = trip_questions.PICKS.get(session.trip_question)
    return Page(
        hinted(finding, hint),
        partial(_controls, session, found),
        edits.click_trip,
        pick and partial(pick, session, found),
        lambda: blocks.chart(findings.emission_curves(scenario)),
        late_note=partial(findings.context, found) if session.trip_question == "greenest" else None,
    )
