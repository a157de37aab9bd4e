"""The Trip view: paths between two places, racing."""

from functools import partial

import streamlit as st

import engine
from dashboard import blocks, edits, trip_charts, trip_wording
from dashboard import controls as ui
from dashboard.map.scene import Clock, Item, Scene, closure_markers, marker, route
from dashboard.state import Session
from dashboard.views import emissions
from dashboard.views.page import COMPILING, Page
from dashboard.views.trip_questions import QUESTIONS, Answer
from dashboard.warmup import WARMUP
from dashboard.wording import LABELS
from engine.clock import format_time, parse_time
from engine.errors import InputError
from engine.scenario.trip import PathComparison
from engine.scenario.trip_settings import MethodSettings

click = edits.click_trip

_METHODS = {
    "default": "Greenlane’s own",
    "gpa": "GPA (Yıldırım)",
    "heuristic2": "Heuristic 2 (Wen et al.)",
    "dot": "DOT (Chabini)",
    "ip": "Integer program",
}


def controls(session: Session) -> None:
    tools = {"origin": "Origin (A)", "destination": "Destination (B)"}
    ui.buttons("A click on the map sets", tools, **ui.attribute(session, "trip_tool"))
    if (trip := session.settings.trip) is None:
        return
    st.button("Swap A and B", icon=":material/swap_horiz:", on_click=partial(edits.swap_trip, session), width="stretch")

    def depart(time_s: int) -> None:
        session.change({"trip.depart": format_time(time_s)})

    ui.time_slider("Leave at", "trip.depart", parse_time(trip.depart), depart)
    names = list(QUESTIONS)
    st.radio("Question", range(len(names)), format_func=names.__getitem__, **ui.attribute(session, "trip_question"))


def more_controls(session: Session, answer: Answer | None, found: PathComparison | None) -> None:
    with st.container():
        if answer and answer.controls:
            answer.controls()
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
    st.selectbox("Greenest path by", _METHODS, format_func=_METHODS.__getitem__, **binding)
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


def _ends(session: Session) -> list[Item]:
    nodes = [] if session.lone_origin is None else [session.lone_origin]
    if trip := session.settings.trip:
        nodes = [session.scenario.locate(place)[0] for place in (trip.origin, trip.destination)]
    ends = zip(nodes, "AB", ("Origin", "Destination"), strict=False)
    return [marker(session.network, node, "end", label, title) for node, label, title in ends]


def page(session: Session) -> Page:
    bare = Scene(f"Click to set the {session.trip_tool}", markers=[*closure_markers(session.scenario), *_ends(session)])
    if (trip := session.settings.trip) is None:
        return Page("Click where the trip starts, then where it ends.", bare)
    if WARMUP.compiling:
        return Page(COMPILING, bare)
    try:
        with st.spinner("Searching"):
            found = session.remembered(engine.compare_paths)
            answer = list(QUESTIONS.values())[session.trip_question](session, found)
    except InputError as error:
        return Page(str(error), bare, problem=True, controls=partial(more_controls, session, None, None))
    paths = answer.paths
    depart_s, arrive_s = min(path.depart_s for path in paths.values()), max(path.arrive_s for path in paths.values())
    clock = Clock((depart_s, max(arrive_s, depart_s + 60)), depart_s, (depart_s, depart_s), str(trip))
    routes = [
        route(session.network, name, [path], lane - (len(paths) - 1) / 2, LABELS[name][0])
        for lane, (name, path) in enumerate(paths.items())
    ]
    return Page(
        answer.headline,
        Scene(bare.hint, clock, [*answer.markers, *bare.markers], routes),
        blocks.result_cards(paths, answer.objective, session.settings.emission_model, answer.proof),
        partial(_charts, session, answer),
        aside=answer.aside,
        controls=partial(more_controls, session, answer, found),
    )


def _charts(session: Session, answer: Answer) -> None:
    left, right = st.columns(2, gap="large")
    with left:
        blocks.chart("Speed along the way", trip_charts.speed_along(answer.paths))
    with right:
        blocks.chart("CO₂ emitted so far", trip_charts.co2_along(answer.paths))
    emissions.chart(session)
