"""The Studies view: many variations of the scenario at once."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from dashboard.findings import studies as findings
from dashboard.findings import sweep, traffic
from dashboard.findings.finding import Finding
from dashboard.session.session import Session
from dashboard.session.studies import KINDS, StudyWork, sweepable
from dashboard.views import blocks
from dashboard.views import controls as ui
from dashboard.views.files import download
from dashboard.views.page import Page
from dashboard.warmup import WARMUP
from dashboard.wording import file_stem
from engine.studies.results_file import write_rows

_QUESTIONS = {
    "sweep": "How do the figures change with a setting? Press Run.",
    "weak_points": "Where would one more jam hurt most? Press Run.",
    "robustness": "What if the jams come earlier, later, weaker or stronger than forecast? Press Run.",
}


def page(session: Session) -> Page:
    state, controls = session.studies, partial(_controls, session)
    work = state.works.get(state.kind)
    running = work if work and not work.finished.is_set() else None
    if not work or not work.study or not (running or work.rows):
        headline = "Choosing the routes…" if running else (work and work.error) or _QUESTIONS[state.kind]
        scene = replace(traffic.finding(session.scenario).scene, switch=None)
        return Page(Finding(headline, scene, problem=bool(work and work.error)), controls, work=running, live=True)
    if state.kind == "sweep":
        finding = sweep.finding(work.study, work.rows, state.figure, sweepable(work.scenario.settings))
    elif state.kind == "weak_points":
        finding = findings.of_weak_points(work.study, work.rows, state.subject, state.figure)
    else:
        finding = findings.of_robustness(work.study, work.rows)
    finding = replace(
        finding, scene=replace(finding.scene, stale=work.scenario.fingerprint != session.scenario.fingerprint)
    )
    return Page(finding, controls, work=running, live=True, scenario=work.scenario)


def _field(session: Session, name: str) -> dict[str, Any]:
    return ui.bound(f"study:{name}", getattr(session.studies, name), partial(setattr, session.studies, name))


def _start(session: Session) -> None:
    with session.reporting("study"):
        session.studies.start(session.scenario, session.selected_jam)


def _controls(session: Session) -> None:
    state = session.studies
    st.radio("Study", KINDS, format_func=KINDS.__getitem__, **_field(session, "kind"))
    with st.container():
        {"sweep": _sweep, "weak_points": _weak_points, "robustness": _robustness}[state.kind](session)
    work = state.works.get(state.kind)
    if work and not work.finished.is_set():
        st.button("Stop", icon=":material/stop:", help="Run goes on from there.", on_click=work.stop, width="stretch")
    else:
        st.button("Run", type="primary", on_click=_start, args=(session,), width="stretch", disabled=WARMUP.compiling)
    blocks.messages(session, "study")
    if work and work.study and work.by_key:
        _download(session, work)


def _download(session: Session, work: StudyWork) -> None:
    assert work.study
    name = file_stem(f"{session.settings.name} {KINDS[work.kind]}") + ".csv"
    download(
        "All rows as CSV", name, partial(write_rows, work.study, work.rows), icon=":material/download:", type="tertiary"
    )


def _sweep(session: Session) -> None:
    state, names = session.studies, sweepable(session.settings)
    paths = state.paths(session.settings)
    st.multiselect(
        "Vary",
        [*names, *(path for path in paths if path not in names)],
        format_func=lambda path: names.get(path, path),
        max_selections=2,
        accept_new_options=True,
        help="One setting gives curves, and two a heat map. Any other can be typed by its path in the scenario file.",
        **ui.bound("study:varied", paths, partial(setattr, state, "varied")),
    )

    def typed(path: str, text: str) -> None:
        state.typed = state.typed | {path: text}

    for label, path in zip(("Values", "Values of the second"), paths, strict=False):
        st.text_input(
            label, **ui.bound(f"study:{path}", state.values_text(session.settings, path), partial(typed, path))
        )
    st.selectbox("Show", sweep.FIGURES, format_func=sweep.FIGURES.__getitem__, **_field(session, "figure"))


def _weak_points(session: Session) -> None:
    state, jam = session.studies, session.selected_jam
    st.slider("Main roads to try", 5, 200, step=5, **_field(session, "roads"))
    blocks.note(
        f"Each in turn gets {'a usual jam' if jam is None else f'a copy of jam {jam + 1}'}, on top of the traffic."
    )
    if session.settings.trip and session.settings.fleet:
        ui.buttons("What it hurts", findings.SUBJECTS, **_field(session, "subject"))
    shown = {name: sweep.FIGURES[name] for name in ("co2_g", "duration_s")}
    ui.buttons(
        "In",
        shown,
        **ui.bound("study:harm", state.figure if state.figure in shown else "co2_g", partial(setattr, state, "figure")),
    )


def _robustness(session: Session) -> None:
    help = "The standard deviation. Each jam is drawn on its own."
    st.slider("Jams’ timing is off by", 0, 90, step=5, format="%d min", help=help, **_field(session, "shift_minutes"))
    st.slider(
        "Their strength is off by", 0, 100, step=5, format="%d%%", help=help, **_field(session, "strength_percent")
    )
    st.slider("Draws", 50, 1000, step=50, **_field(session, "draws"))
