"""The page. Streamlit runs this file from the top on every interaction."""

import math
import time
from dataclasses import replace
from pathlib import Path

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dashboard import display
from dashboard.findings import markup
from dashboard.palette import DARK, LIGHT
from dashboard.session.session import Session
from dashboard.session.work import Work
from dashboard.views import blocks, compare, fleet, frame, lab, lessons, network, presenting, studies, traffic, trip
from dashboard.views.map_mount import show_map
from dashboard.views.page import Page
from dashboard.views.tab import current_session
from dashboard.warmup import WARMUP

PAGES = {
    "Traffic": traffic,
    "Trip": trip,
    "Fleet": fleet,
    "Compare": compare,
    "Studies": studies,
    "Lab": lab,
    "Network": network,
}
ABOUT = "**Greenlane**: congestion and routing what-ifs. Its figures come from a model that you tune, not a forecast."
MAP_HEAD_START_S = 0.2
LIVE_EVERY_S = 0.8
BUSY_BEAT_S, IDLE_BEAT_S = 5, 600
MOST_WARNINGS = 8
ASIDE_PIXELS = 400
HERE = Path(__file__).parent


def wait_for(session: Session, work: Work, bar: DeltaGenerator, live: bool) -> None:
    """Any interaction ends this wait, but not the work."""
    until = time.monotonic() + (LIVE_EVERY_S if live else math.inf)
    while time.monotonic() < until:
        session.want_its_work()
        bar.progress(*((0.0, "Waiting for other searches") if work.waiting else work.progress))
        if work.finished.wait(0.1):
            break
    st.rerun()


def keep_beating(session: Session) -> None:
    """Work for a view that is not shown goes on for as long as the tab is open. And with a timer on the page,
    Streamlit reruns as soon as a lost connection is back, which is when the tab's memo is read."""

    @st.fragment(run_every=BUSY_BEAT_S if session.want_its_work() else IDLE_BEAT_S)
    def beat() -> None:
        session.want_its_work()

    beat()


def map_row(session: Session, page: Page) -> None:
    aside, hidden = page.finding.aside, page.finding.scene.hidden
    with st.container(horizontal=True, wrap=False, key="map_row"):
        if not hidden:
            show_map(session, page.scenario or session.scenario, page.finding, page.click, presenting.obey)
        for charts in [[chart] for chart in aside] if hidden else [aside] * bool(aside):
            with st.container(width="stretch" if hidden else ASIDE_PIXELS, gap=None):
                for chart in charts:
                    blocks.chart(chart, page.pick)


def under_the_map(session: Session, page: Page) -> None:
    with st.container():
        if warnings := session.scenario.warnings:
            blocks.note(" ".join(warnings[:MOST_WARNINGS]) + " …" * (len(warnings) > MOST_WARNINGS), "warning")
    # Plotly keeps the browser busy for a while, so the map gets a head start.
    if session.map_seen or page.finding.scene.hidden:
        time.sleep(MAP_HEAD_START_S)
        with st.container():
            blocks.exhibits(page.finding.exhibits())
        if page.details:
            page.details()


def add_late_note(page: Page, lead: DeltaGenerator) -> None:
    """Reading the session's state is where Streamlit ends a run that an interaction has overtaken."""
    assert page.late_note
    note = page.late_note(lambda: st.session_state.get("session"))
    lead.html(markup.lead(replace(page.finding, note=note), room_for_note=True))


def show(session: Session) -> None:
    WARMUP.start()
    compiling = WARMUP.compiling
    sheets = [HERE / "style.css", *[HERE / "presenting.css"] * session.presenting]
    st.html(f"<style>{markup.styles()}{''.join(sheet.read_text('utf-8') for sheet in sheets)}</style>")
    with st.container(
        horizontal=True, vertical_alignment="center", key="top_bar", gap="xsmall", horizontal_alignment="distribute"
    ):
        (presenting if session.presenting else frame).top_bar(session)
    blocks.messages(session, "page")
    with st.container():
        lessons.panel(session)
    with st.container(key="progress"):
        page = lessons.timed(session, PAGES[session.view].page(session))
        progress = st.empty()
    lead = st.empty()
    lead.html(markup.lead(page.finding, room_for_note=bool(page.late_note)))
    map_row(session, page)
    if not session.presenting:
        st.logo(str(HERE / "icon.svg"), size="large")
        with st.sidebar:
            frame.title(session)
            blocks.messages(session, "edit")
            with st.container():
                page.controls()
            frame.preferences(session)
    with st.container() if session.presenting else st.sidebar:
        if compiling:
            frame.compiling_notice()
    if not session.presenting:
        with st.container():
            under_the_map(session, page)
    keep_beating(session)
    if page.late_note:
        add_late_note(page, lead)
    if page.work:
        wait_for(session, page.work, progress, page.live)


def main() -> None:
    icon = str(HERE / "icon.svg")
    # An entry of our own makes Streamlit show its menu, which has the switch between light and dark.
    st.set_page_config("Greenlane", icon, layout="wide", initial_sidebar_state=320, menu_items={"About": ABOUT})
    session = current_session()
    with display.showing(DARK if session.dark else LIGHT, miles=session.miles):
        show(session)


main()
