"""The Lab view: choose a problem and some published methods, and race them."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import streamlit as st

from dashboard.findings import fleet, path_race, race, trip
from dashboard.findings.charts import lab as lab_charts
from dashboard.findings.finding import Chart, Finding
from dashboard.map.scene import Scene
from dashboard.session.edits import uploads
from dashboard.session.lab import MOST_METHODS, SOURCES, Lab, PathWork
from dashboard.session.session import Session
from dashboard.views import blocks
from dashboard.views import controls as ui
from dashboard.views.page import Page
from dashboard.warmup import WARMUP
from engine.fleet.instances.instance import Instance
from engine.fleet.methods.catalogue import METHODS, method_named
from engine.fleet.methods.shared.method import Parameter
from engine.lab.arenas import RoadArena
from engine.lab.paths import PATH_METHODS
from engine.scenario.scenario import Scenario

_BUDGETS_S = (0, 1, 2, 5, 10, 30, 60)
_PATH_PARAMETERS = {
    "interval_seconds": Parameter("Interval length (s)", 60.0, 1, 3600),
    "label_limit": Parameter("Labels per node; 0 for any", 1000, 0, 100_000),
    "step_seconds": Parameter("Time step of DOT and the integer program (s)", 10.0, 1, 600),
}


def page(session: Session) -> Page:
    lab, work = session.lab, session.lab.work
    running = work if work and not work.finished.is_set() else None
    made = partial(Page, controls=partial(_controls, session), work=running, live=True)

    def results(finding: Finding, scenario: Scenario | None) -> Page:
        stale = scenario is not None and not lab.source.make and scenario.fingerprint != session.scenario.fingerprint
        return made(replace(finding, scene=replace(finding.scene, stale=stale)), scenario=scenario)

    if isinstance(work, PathWork) and work.runs:
        return results(path_race.finding(work.scenario, list(work.runs)), work.scenario)
    if work and not isinstance(work, PathWork) and not work.error:
        arena = work.race.arena
        scenario = arena.scenario if isinstance(arena, RoadArena) else None
        return results(race.finding(work.race, running=bool(running)), scenario)
    if lab.source_name == "upload" and not lab.uploaded:
        return made(Finding("Upload a benchmark file to race on.", Scene(hidden=True)))
    subject, headline = (
        lab.subject(session.scenario),
        "Searching…" if running else "Choose some methods, and press Race.",
    )
    if isinstance(subject, Instance):
        plan = Chart("The problem", lab_charts.routes(subject.problem, subject.places, ()))
        return made(Finding(headline, Scene(hidden=True), aside=[plan]))
    markers = (trip if lab.source.of_paths else fleet).markers(subject)
    finding = Finding(headline, Scene(markers=markers, variant=lab.source_name))
    return made(
        replace(finding, headline=work.error, problem=True) if work and work.error else finding, scenario=subject
    )


def _start(session: Session) -> None:
    with session.reporting("lab"):
        session.lab.start(session.scenario)


def _controls(session: Session) -> None:
    lab = session.lab
    binding = ui.bound("lab_source", lab.source_name, lab.choose)
    st.selectbox("Problem", SOURCES, format_func=lambda name: SOURCES[name].title, **binding)
    with st.container():
        if lab.source_name == "upload":
            _upload(session)
    titles = (
        {name: title for name, (title, _) in PATH_METHODS.items()}
        if lab.source.of_paths
        else {name: name for name in METHODS}
    )
    binding = ui.bound(f"lab_methods:{lab.source.of_paths}", lab.methods, partial(setattr, lab, "methods"))
    st.multiselect("Methods", titles, format_func=titles.__getitem__, max_selections=MOST_METHODS, **binding)
    with st.container():
        if not lab.source.of_paths:
            st.select_slider(
                "Each run gets",
                _BUDGETS_S,
                format_func=lambda seconds: f"{seconds} s" if seconds else "Usual",
                help="“Usual” is the number of iterations in the method’s paper.",
                **ui.bound("lab_seconds", lab.seconds, partial(setattr, lab, "seconds")),
            )
            st.slider("Seeds", 1, 10, **ui.bound("lab_seeds", lab.seeds, partial(setattr, lab, "seeds")))
    if lab.work and not lab.work.finished.is_set():
        st.button("Stop", icon=":material/stop:", on_click=lab.work.stop, width="stretch")
    else:
        st.button("Race", type="primary", on_click=_start, args=(session,), width="stretch", disabled=WARMUP.compiling)
    blocks.messages(session, "lab")
    if lab.source.of_paths:
        _parameters(lab, "paths", "Parameters", _PATH_PARAMETERS)
    for name in () if lab.source.of_paths else lab.methods:
        method = method_named(name, lab.settings_of(name))
        _parameters(lab, name, f"{name}: {method.title}", method.parameters, method.source)


def _upload(session: Session) -> None:
    help = "VRPLIB, Solomon, Cordeau, Golden/Taillard or Dabia; or Meng’s cities and colours together."
    if files := ui.upload(session, "Benchmark file", None, several=True, help=help):
        uploads.import_instance(session, files)
        st.rerun()
    for name, instance in session.lab.uploaded:
        blocks.note(f"{name}: {instance.problem.stop_count:,} customers")


def _parameters(lab: Lab, owner: str, title: str, parameters: Mapping[str, Parameter], source: str = "") -> None:
    def apply(name: str, value: float) -> None:
        lab.settings = lab.settings | {owner: lab.settings.get(owner, {}) | {name: value}}

    with st.expander(title):
        if source:
            blocks.note(f"After {source}." + " It has no parameters." * (not parameters))
        for name, parameter in parameters.items():
            kind = type(parameter.default)
            value = lab.settings.get(owner, {}).get(name, parameter.default)
            binding = ui.bound(f"lab:{owner}:{name}", value, partial(apply, name))
            st.number_input(
                parameter.label,
                kind(parameter.least),
                kind(parameter.most),
                format="%d" if kind is int else "%g",
                **binding,
            )
