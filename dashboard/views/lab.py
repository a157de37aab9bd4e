"""The Lab view: choose a problem and some published methods, and race them."""

from collections.abc import Mapping
from functools import partial

import streamlit as st

from dashboard.findings import fleet, method_wording, path_race, race, trip
from dashboard.findings.charts import lab as lab_charts
from dashboard.findings.finding import Chart, Finding
from dashboard.map.scene import Scene
from dashboard.session.edits import uploads
from dashboard.session.lab import (
    ALL_PATH_METHODS,
    EXPERIMENTS,
    MOST_METHODS,
    PAPERS_BUDGET,
    UPLOAD,
    FleetRaceWork,
    Lab,
    PathRaceWork,
)
from dashboard.session.session import Session
from dashboard.views import blocks, first_start, scales
from dashboard.views import controls as ui
from dashboard.views.page import Page, with_scene
from dashboard.wording import symbol_note
from engine.fleet.instances.instance import Instance
from engine.fleet.methods.catalogue import METHODS, method_named
from engine.fleet.methods.shared.method import Parameter
from engine.lab.arenas import RoadArena
from engine.lab.paths import PATH_METHODS
from engine.scenario.scenario import Scenario

_BUDGETS_S = (PAPERS_BUDGET, 1, 2, 5, 10, 30, 60)
_PATH_PARAMETERS = {
    "interval_seconds": Parameter("Seconds in an interval", 60.0, 1, 3600),
    "label_limit": Parameter("Labels per junction; 0 for any", 1000, 0, 100_000),
    "step_seconds": Parameter("Seconds in a time step, if it has one", 10.0, 1, 600),
}


def page(session: Session) -> Page:
    """The race's results so far, or else the problem that is to be raced on."""
    lab = session.background.lab
    work = lab.work
    running = work if work and work.unfinished else None
    scenario: Scenario | None
    if isinstance(work, PathRaceWork) and work.runs:
        scenario = work.scenario
        finding = _marked_if_stale(session, path_race.finding(scenario, list(work.runs)), scenario)
    elif isinstance(work, FleetRaceWork) and not work.error:
        arena = work.race.arena
        scenario = arena.scenario if isinstance(arena, RoadArena) else None
        finding = _marked_if_stale(session, race.finding(work.race, running=bool(running)), scenario)
    elif lab.experiment_name == UPLOAD and not lab.uploaded:
        scenario = None
        finding = Finding("Upload a benchmark file to race on.", Scene(hidden=True))
    else:
        problem = lab.problem(session.scenario)
        scenario = problem if isinstance(problem, Scenario) else None
        finding = _finding_without_results(lab, problem, running=bool(running))
    return Page(finding, partial(_controls, session), work=running, live=True, scenario=scenario)


def _marked_if_stale(session: Session, finding: Finding, raced_on: Scenario | None) -> Finding:
    """Results are stale if they are for the user's own scenario, and that has been edited since."""
    is_own = not session.background.lab.experiment.make_example
    stale = is_own and raced_on is not None and raced_on.fingerprint != session.scenario.fingerprint
    return with_scene(finding, stale=stale)


def _finding_without_results(lab: Lab, problem: Scenario | Instance, *, running: bool) -> Finding:
    headline = "Searching…" if running else "Choose some methods, and press Race."
    if isinstance(problem, Instance):
        customers = Chart("The problem", lab_charts.routes(problem.problem, problem.places, ()))
        return Finding(headline, Scene(hidden=True), aside=[customers])
    markers = trip.markers(problem) if lab.experiment.races_paths else fleet.markers(problem)
    scene = Scene(markers=markers, variant=lab.experiment_name)
    if lab.work and lab.work.error:
        return Finding(method_wording.in_plain_words(lab.work.error), scene, problem=True)
    return Finding(headline, scene)


def _controls(session: Session) -> None:
    lab = session.background.lab
    titles = {name: experiment.title for name, experiment in EXPERIMENTS.items()}
    ui.select("Problem", titles, **ui.bound("lab:experiment", lab.experiment_name, lab.choose))
    with st.container():
        if lab.experiment_name == UPLOAD:
            _upload(session)
    _methods(lab)
    with st.container():
        if not lab.experiment.races_paths:
            _budget(lab)
    _race_button(session)
    blocks.messages(session, "lab")
    if lab.experiment.races_paths:
        with st.expander("Parameters"):
            _parameters(lab, ALL_PATH_METHODS, _PATH_PARAMETERS)
    else:
        for name in lab.methods:
            _fleet_method(lab, name)


def _upload(session: Session) -> None:
    help = (
        "A standard test problem: a .vrp file, or one laid out as by Solomon, Cordeau, Golden and Taillard, or Dabia. "
        "Give Meng’s cities and colours together."
    )
    if files := ui.upload(session, "Benchmark file", None, several=True, help=help):
        uploads.import_instance(session, files)
        st.rerun()
    if uploaded := session.background.lab.uploaded:
        blocks.note(f"{uploaded.name}: {uploaded.instance.problem.stop_count:,} customers")


def _methods(lab: Lab) -> None:
    if lab.experiment.races_paths:
        titles = {name: title for name, (title, _) in PATH_METHODS.items()}
        key = "lab:path_methods"
    else:
        titles = {name: method_wording.name_of(name) for name in METHODS}
        key = "lab:fleet_methods"
    binding = ui.attribute(lab, "methods", key)
    st.multiselect("Methods", titles, format_func=titles.__getitem__, max_selections=MOST_METHODS, **binding)


def _budget(lab: Lab) -> None:
    budgets = scales.Amount(_BUDGETS_S, "s", names={PAPERS_BUDGET: "Usual"})
    help = "“Usual” is the number of iterations in the method’s paper."
    ui.slider("Each run gets", budgets, help=help, **ui.attribute(lab, "seconds", key="lab:seconds"))
    help = "The methods draw random numbers, so each run has another seed for them."
    ui.slider("Runs of each", scales.Amount(range(1, 11)), help=help, **ui.attribute(lab, "seeds", key="lab:seeds"))


def _race_button(session: Session) -> None:
    lab = session.background.lab

    def start() -> None:
        with session.messages.reporting("lab"):
            lab.start(session.scenario)

    if lab.work and lab.work.unfinished:
        st.button("Stop", icon=":material/stop:", on_click=lab.work.stop, width="stretch")
    else:
        st.button("Race", type="primary", on_click=start, width="stretch", disabled=first_start.must_wait("Lab"))


def _fleet_method(lab: Lab, name: str) -> None:
    method = method_named(name, lab.parameters_of(name))
    with st.expander(method_wording.name_of(name)):
        blocks.note(method_wording.about(method))
        _parameters(lab, name, method.parameters)


def _parameters(lab: Lab, method: str, parameters: Mapping[str, Parameter]) -> None:
    for name, parameter in parameters.items():
        # Streamlit wants the limits to be of the same type as the value.
        number_type = type(parameter.default)
        value = lab.parameters.get(method, {}).get(name, parameter.default)
        label, symbol = method_wording.label_and_symbol(parameter)
        st.number_input(
            label,
            number_type(parameter.least),
            number_type(parameter.most),
            format="%d" if number_type is int else "%g",
            help=symbol_note(symbol) if symbol else None,
            **ui.bound(f"lab:{method}:{name}", value, partial(lab.set_parameter, method, name)),
        )
