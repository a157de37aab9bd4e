"""The page. Streamlit runs this file from the top on every interaction."""

import sys
import time
from pathlib import Path

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

import engine
from dashboard import blocks, wording
from dashboard import controls as ui
from dashboard.map.component import show_map
from dashboard.planning import Job
from dashboard.state import Session
from dashboard.views import files, fleet, network, traffic, trip
from dashboard.warmup import WARMUP
from engine.errors import InputError
from engine.network.loading import BUNDLED

VIEWS = {"Traffic": traffic, "Trip": trip, "Fleet": fleet, "Network": network}
MAP_HEAD_START_S = 0.2
MOST_WARNINGS = 8
ASIDE_PIXELS = 400
HERE = Path(__file__).parent


def current_session() -> Session:
    if "session" not in st.session_state:
        try:
            session = Session(engine.load_scenario(sys.argv[1] if len(sys.argv) > 1 else BUNDLED[0]))
        except InputError as error:
            session = Session(engine.load_scenario(BUNDLED[0]))
            session.errors["edit"] = f"{error} The example is shown instead."
        st.session_state["session"] = session
    held: Session = st.session_state["session"]
    return held


@st.fragment(run_every=1)
def compiling_notice() -> None:
    if not WARMUP.compiling:
        st.rerun()
    blocks.note("First start: compiling the route engine in the background. Traffic works already.", "warning")


def top_bar(session: Session) -> tuple[str, DeltaGenerator]:
    """The chosen view, and the bar, to which the menus are added once the view has its results."""
    with (bar := st.container(horizontal=True, vertical_alignment="center", key="top_bar")):
        with st.container(width=360):
            names = {name: name for name in VIEWS}
            view: str = ui.buttons("View", names, default="Traffic", key="view", label_visibility="collapsed")
        with st.container():
            blocks.note(session.settings.name, "name")
        st.button("Undo", icon=":material/undo:", type="tertiary", on_click=session.undo, disabled=not session.past)
        st.button(
            "Redo",
            icon=":material/redo:",
            type="tertiary",
            on_click=session.redo,
            disabled=not session.future,
        )
        files.scenario_menu(session)
    return view, bar


def wait_for(job: Job, bar: DeltaGenerator) -> None:
    """Any interaction ends this wait, but not the job."""
    while not job.finished.wait(0.1):
        bar.progress(job.share, wording.progress(job.scenario, job.stage, job.best_cost))
    st.rerun()


def main() -> None:
    st.set_page_config("Greenlane", str(HERE / "icon.svg"), layout="wide", initial_sidebar_state=320)
    st.html(HERE / "style.css")
    st.logo(str(HERE / "icon.svg"), size="large")
    WARMUP.start()
    compiling = WARMUP.compiling
    session = current_session()
    name, bar = top_bar(session)
    view = VIEWS[name]
    with st.container(key="progress"):
        page = view.page(session)
        progress = st.empty()
    blocks.lead(page.headline, page.cards, stale=page.scene.stale, problem=page.problem)
    with st.sidebar:
        blocks.messages(session, "edit")
        controls = st.container()
        background = files.background(session)
        if compiling:
            compiling_notice()
    beside_map = st.container(horizontal=True, wrap=False, key="map_row")
    with beside_map:
        show_map(session, name, page.scene, view.click, background)
    with controls:
        view.controls(session)
        if page.controls:
            page.controls()
    if page.aside:
        with beside_map, st.container(width=ASIDE_PIXELS, gap=None):
            page.aside()
    with bar:
        files.export_menu(session, has_paths=view is trip and bool(page.scene.routes))
    with st.container():
        if warnings := session.scenario.warnings:
            blocks.note(" ".join(warnings[:MOST_WARNINGS]) + " …" * (len(warnings) > MOST_WARNINGS), "warning")
    with st.container():
        # Plotly keeps the browser busy for a while, so the map gets a head start.
        if page.details and session.map_seen:
            time.sleep(MAP_HEAD_START_S)
            page.details()
    if view is fleet and (job := session.planning.running):
        wait_for(job, progress)


main()
