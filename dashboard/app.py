"""The page. Streamlit runs this file from the top on every interaction."""

import time
from pathlib import Path

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dashboard import blocks, display, wording
from dashboard.findings import markup
from dashboard.map.component import show_map
from dashboard.palette import DARK, LIGHT
from dashboard.planning import Job
from dashboard.state import Session
from dashboard.tab import current_session
from dashboard.views import compare, fleet, frame, lessons, network, presenting, traffic, trip
from dashboard.views.page import Page
from dashboard.warmup import WARMUP

PAGES = {"Traffic": traffic, "Trip": trip, "Fleet": fleet, "Compare": compare, "Network": network}
ABOUT = "**Greenlane**: congestion and routing what-ifs. Its figures come from a model that you tune, not a forecast."
MAP_HEAD_START_S = 0.2
MOST_WARNINGS = 8
ASIDE_PIXELS = 400
HERE = Path(__file__).parent


def wait_for(job: Job, bar: DeltaGenerator) -> None:
    """Any interaction ends this wait, but not the job."""
    while not job.finished.wait(0.1):
        bar.progress(job.share, wording.progress(job.scenario, job.stage, job.best_cost))
    st.rerun()


def under_the_map(session: Session, page: Page) -> None:
    with st.container():
        if warnings := session.scenario.warnings:
            blocks.note(" ".join(warnings[:MOST_WARNINGS]) + " …" * (len(warnings) > MOST_WARNINGS), "warning")
    # Plotly keeps the browser busy for a while, so the map gets a head start.
    if session.map_seen:
        time.sleep(MAP_HEAD_START_S)
        with st.container():
            blocks.exhibits(page.finding.exhibits())
        if page.details:
            page.details()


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
    st.html(markup.lead(page.finding))
    with st.container(horizontal=True, wrap=False, key="map_row"):
        show_map(session, page.scenario or session.scenario, page.finding, page.click, presenting.obey)
        if page.finding.aside:
            with st.container(width=ASIDE_PIXELS, gap=None, key="aside"):
                for chart in page.finding.aside:
                    blocks.chart(chart, page.pick)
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
    if page.job:
        wait_for(page.job, progress)


def main() -> None:
    icon = str(HERE / "icon.svg")
    # An entry of our own makes Streamlit show its menu, which has the switch between light and dark.
    st.set_page_config("Greenlane", icon, layout="wide", initial_sidebar_state=320, menu_items={"About": ABOUT})
    session = current_session()
    with display.showing(DARK if session.dark else LIGHT, miles=session.miles):
        show(session)


main()
