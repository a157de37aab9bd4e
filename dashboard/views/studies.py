"""The Studies view: many variations of the scenario at once."""

from functools import partial

import streamlit as st

from dashboard.findings import studies as findings
from dashboard.findings import sweep, traffic
from dashboard.findings.finding import Finding
from dashboard.session.session import Session
from dashboard.session.studies import KINDS, Studies, StudyWork
from dashboard.session.sweep_values import sweepable
from dashboard.views import blocks, first_start, scales
from dashboard.views import controls as ui
from dashboard.views.page import Page, with_scene
from dashboard.wording import file_stem
from engine.studies.results_file import write_rows

_QUESTIONS = {
    "sweep": "How do the figures change with a setting? Press Run.",
    "weak_points": "Where would one more jam hurt most? Press Run.",
    "robustness": "What if the jams come earlier, later, weaker or stronger than forecast? Press Run.",
}
# A sweep varies one setting or two, and each has a box for its values.
_VALUE_LABELS = ("Values", "Values of the second")
_HARM_FIGURES = ("co2_g", "duration_s")


def page(session: Session) -> Page:
    """The chosen study's results so far, or else its question."""
    studies = session.background.studies
    controls = partial(_controls, session)
    work = studies.work
    running = work if work and work.unfinished else None
    if not work or not work.study or not (running or work.rows):
        return Page(_finding_without_results(session, running=bool(running)), controls, work=running, live=True)
    stale = work.scenario.fingerprint != session.scenario.fingerprint
    finding = with_scene(_results(studies, work), stale=stale)
    return Page(finding, controls, work=running, live=True, scenario=work.scenario)


def _finding_without_results(session: Session, *, running: bool) -> Finding:
    studies = session.background.studies
    error = studies.work.error if studies.work else ""
    headline = "Choosing the routes…" if running else error or _QUESTIONS[studies.kind]
    finding = Finding(headline, traffic.finding(session.scenario).scene, problem=bool(error))
    return with_scene(finding, switch=None)


def _results(studies: Studies, work: StudyWork) -> Finding:
    assert work.study
    if work.kind == "sweep":
        return sweep.finding(work.study, work.rows, studies.figure, sweepable(work.scenario.settings))
    if work.kind == "weak_points":
        return findings.of_weak_points(work.study, work.rows, studies.subject, studies.figure)
    return findings.of_robustness(work.study, work.rows)


def _choice(session: Session, name: str) -> ui.Binding:
    """Bind a widget to an attribute of the session's `Studies`."""
    return ui.attribute(session.background.studies, name, key=f"study:{name}")


def _controls(session: Session) -> None:
    studies = session.background.studies
    st.radio("Study", KINDS, format_func=KINDS.__getitem__, **_choice(session, "kind"))
    with st.container():
        _CONTROLS_BY_KIND[studies.kind](session)
    _run_button(session)
    blocks.messages(session, "study")
    work = studies.work
    if work and work.study and work.by_key:
        name = file_stem(f"{session.settings.name} {KINDS[work.kind]}") + ".csv"
        write = partial(write_rows, work.study, work.rows)
        ui.download("All rows as CSV", name, write, icon=":material/download:", type="tertiary")


def _run_button(session: Session) -> None:
    studies = session.background.studies

    def start() -> None:
        with session.messages.reporting("study"):
            studies.start(session.scenario, session.selection.jam_in(session.scenario))

    work = studies.work
    if work and work.unfinished:
        st.button("Stop", icon=":material/stop:", help="Run goes on from there.", on_click=work.stop, width="stretch")
    else:
        st.button("Run", type="primary", on_click=start, width="stretch", disabled=first_start.must_wait("Studies"))


def _sweep(session: Session) -> None:
    studies = session.background.studies
    labels = sweepable(session.settings)
    paths = studies.varied_paths(session.settings)
    typed_paths = [path for path in paths if path not in labels]

    def vary(chosen: list[str]) -> None:
        studies.varied = chosen

    st.multiselect(
        "Vary",
        [*labels, *typed_paths],
        format_func=lambda path: labels.get(path, path),
        max_selections=len(_VALUE_LABELS),
        accept_new_options=True,
        help="One setting gives curves, and two a heat map. Any other can be typed by its path in the scenario file.",
        **ui.bound("study:varied", paths, vary),
    )
    for label, path in zip(_VALUE_LABELS, paths, strict=False):
        text = studies.values_text(session.settings, path)
        st.text_input(label, **ui.bound(f"study:{path}", text, partial(studies.type_values, path)))
    ui.select("Show", sweep.FIGURES, **_choice(session, "figure"))


def _weak_points(session: Session) -> None:
    studies = session.background.studies

    def choose_figure(figure: str) -> None:
        studies.figure = figure

    ui.slider("Main roads to try", scales.Amount(range(5, 201, 5), least=1), **_choice(session, "roads"))
    jam = session.selection.jam_in(session.scenario)
    added = "a usual jam" if jam is None else f"a copy of jam {jam + 1}"
    blocks.note(f"Each in turn gets {added}, on top of the traffic.")
    if session.settings.trip and session.settings.fleet:
        ui.buttons("What it hurts", findings.SUBJECTS, **_choice(session, "subject"))
    # A sweep may have left a figure chosen that is not offered here.
    figure = studies.figure if studies.figure in _HARM_FIGURES else "co2_g"
    names = {name: sweep.FIGURES[name] for name in _HARM_FIGURES}
    ui.buttons("In", names, **ui.bound("study:harm", figure, choose_figure))


def _robustness(session: Session) -> None:
    help = "The standard deviation. Each jam is drawn on its own."
    binding = _choice(session, "shift_minutes")
    ui.slider("Jams’ timing is off by", scales.Duration(range(0, 91, 5)), help=help, **binding)
    binding = _choice(session, "strength_percent")
    ui.slider("Their strength is off by", scales.Amount(range(0, 101, 5), "%"), help=help, **binding)
    ui.slider("Draws", scales.Amount(range(50, 1001, 50)), **_choice(session, "draws"))


_CONTROLS_BY_KIND = {"sweep": _sweep, "weak_points": _weak_points, "robustness": _robustness}
