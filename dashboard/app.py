"""The page. Streamlit runs this file from the top on every interaction.

The order of drawing is the order of urgency: the headline and the map come first, then the controls, then the charts.
Streamlit knows an element by its place on the page, so one that comes and goes sits in a container that stays.
"""

import math
import time
from dataclasses import replace
from pathlib import Path

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dashboard import display
from dashboard.findings import markup
from dashboard.palette import DARK, LIGHT
from dashboard.session.edits import table_uploads
from dashboard.session.session import Session
from dashboard.session.work import Progress, Work
from dashboard.views import (
    blocks,
    compare,
    first_start,
    fleet,
    frame,
    how_it_works,
    lab,
    lessons,
    losses,
    network,
    presenting,
    studies,
    table_preview,
    top_bar,
    traffic,
    trip,
)
from dashboard.views.map_mount import show_map
from dashboard.views.page import Page
from dashboard.views.tab import current_session
from dashboard.warmup import WARMUP

PAGES = {
    "Traffic": traffic.page,
    "Trip": trip.page,
    "Fleet": fleet.page,
    "Compare": compare.page,
    "Studies": studies.page,
    "Lab": lab.page,
    "Network": network.page,
}
ABOUT = "**Greenlane**: congestion and routing what-ifs. Its figures come from a model that you tune, not a forecast."
# Longer than the browser takes to draw the map, or the charts would get in its way.
MAP_HEAD_START_S = 0.35
PROGRESS_EVERY_S = 0.1
LIVE_EVERY_S = 0.8
BUSY_HEARTBEAT_S = 5
IDLE_HEARTBEAT_S = 600
MOST_WARNINGS = 8
ASIDE_PIXELS = 400
SIDEBAR_PIXELS = 320
HERE = Path(__file__).parent
ICON = str(HERE / "icon.svg")


def main() -> None:
    """Draw the page of the tab that is being served, in its theme and its units."""
    # An entry of our own makes Streamlit show its menu, which has the switch between light and dark.
    st.set_page_config("Greenlane", ICON, layout="wide", menu_items={"About": ABOUT})
    session = current_session()
    preferences = session.preferences
    st.set_page_config(
        f"{session.selection.view} · Greenlane",
        initial_sidebar_state="collapsed" if preferences.small_screen else SIDEBAR_PIXELS,
    )
    with display.showing(DARK if preferences.dark else LIGHT, miles=preferences.miles):
        show(session)


def show(session: Session) -> None:
    """Draw the whole page, and then follow its background work, if it has any."""
    WARMUP.start()
    # Read before the view is drawn, so that the notice has the page drawn again if a stage ends meanwhile.
    compiling = WARMUP.compiling
    is_presenting = session.preferences.presenting

    add_styles(session)
    above_the_headline(session)
    with st.container(key="progress"):
        page = lessons.at_the_steps_time(session, page_of_view(session))
        page = how_it_works.making_room(session, page)
        progress_bar = st.empty()
    how_it_works.button(session, page.finding)
    lead = st.empty()
    lead.html(markup.lead(page.finding, room_for_note=bool(page.late_note)))
    with st.container(key="way_to_controls"):
        # A headline without cards may ask for a button, which a closed sidebar hides.
        if not page.finding.cards and not is_presenting:
            blocks.note("The » at the top left opens this view’s controls.")
    map_row(session, page)

    if not is_presenting:
        sidebar(session, page)
    with st.container() if is_presenting else st.sidebar:
        if compiling:
            first_start.notice(compiling)
    if page.work and page.work.is_brief and not table_uploads.waiting(session):
        # Charts would be out of date again in a moment, and drawing them would hold up the new result.
        wait_for(session, page.work, progress_bar, live=False)
    if not is_presenting:
        with st.container():
            under_the_map(session, page)

    start_heartbeat(session)
    is_asking = table_preview.show(session)
    if page.late_note:
        add_late_note(page, lead)
    # A dialog cannot answer while this run waits. The heartbeat keeps the work going meanwhile.
    if page.work and not is_asking:
        wait_for(session, page.work, progress_bar, live=page.live)


def page_of_view(session: Session) -> Page:
    """The page of the view that is chosen."""
    if session.preferences.presenting and not presenting.has_something_to_show(session):
        return presenting.empty_page(session)
    return PAGES[session.selection.view](session)


def add_styles(session: Session) -> None:
    """Add the style sheets."""
    names = ["style.css", "top_bar.css", "small_screens.css"]
    if session.preferences.presenting:
        names.append("presenting.css")
    sheets = "".join((HERE / name).read_text("utf-8") for name in names)
    st.html(f"<style>{markup.styles()}{sheets}</style>")


def above_the_headline(session: Session) -> None:
    """Draw the top bar, any message about the whole page, and the lesson that is open."""
    with st.container(
        horizontal=True,
        wrap=False,
        key="top_bar",
        gap="xxsmall",
        vertical_alignment="center",
        horizontal_alignment="distribute",
    ):
        if session.preferences.presenting:
            presenting.top_bar(session)
        else:
            top_bar.show(session)
    with st.container(key="name_line"):
        if not session.preferences.presenting:
            blocks.note(session.settings.name, "name")
    losses.notice(session)
    blocks.messages(session, "page")
    with st.container():
        lessons.panel(session)


def map_row(session: Session, page: Page) -> None:
    """Draw the map with its charts in a column beside it. If there is no map, the charts share the row."""
    charts = page.finding.aside
    with st.container(horizontal=True, wrap=False, key="map_row"):
        if page.finding.scene.hidden:
            for chart in charts:
                with st.container(width="stretch", gap=None):
                    blocks.chart(chart, page.pick)
            return
        show_map(session, page.scenario or session.scenario, page.finding, page.click, presenting.obey)
        how_it_works.panel(session, page.finding)
        if charts:
            with st.container(width=ASIDE_PIXELS, gap=None):
                for chart in charts:
                    blocks.chart(chart, page.pick)


def sidebar(session: Session, page: Page) -> None:
    """Draw the scenario's name, the view's controls and the preferences."""
    st.logo(ICON, size="large")
    with st.sidebar:
        frame.title(session)
        blocks.messages(session, "edit")
        with st.container():
            page.controls()
        frame.preferences(session)


def under_the_map(session: Session, page: Page) -> None:
    """Draw the scenario's warnings and, once the map is there, the view's charts and tables."""
    with st.container():
        if warnings := session.scenario.warnings:
            shown = list(warnings[:MOST_WARNINGS])
            if len(warnings) > MOST_WARNINGS:
                shown.append("…")
            blocks.note(" ".join(shown), "warning")
    # Plotly keeps the browser busy for a while, so the map gets a head start.
    if session.map.seen or page.finding.scene.hidden:
        time.sleep(MAP_HEAD_START_S)
        with st.container():
            blocks.exhibits(page.finding.exhibits())
        if page.details:
            page.details()


def start_heartbeat(session: Session) -> None:
    """Put a timer on the page, which keeps the work of views that are not shown going while the tab is open.

    Even an idle page has one. With a timer, Streamlit reruns as soon as a lost connection is back, which is when the
    tab's memo is read.
    """

    @st.fragment(run_every=BUSY_HEARTBEAT_S if session.keep_work_going() else IDLE_HEARTBEAT_S)
    def beat() -> None:
        session.keep_work_going()

    beat()


def add_late_note(page: Page, lead: DeltaGenerator) -> None:
    """Work out the page's slow note, and draw the headline again with it."""

    def end_if_overtaken() -> None:
        # Reading its state is where Streamlit ends a run that an interaction has overtaken.
        st.session_state.get("session")

    assert page.late_note
    note = page.late_note(end_if_overtaken)
    lead.html(markup.lead(replace(page.finding, note=note), room_for_note=True))


def wait_for(session: Session, work: Work, bar: DeltaGenerator, *, live: bool) -> None:
    """Show the progress of some work, and draw the page again when it ends, or after a moment if it is `live`.

    Any interaction ends this wait, but not the work.
    """
    until = time.monotonic() + (LIVE_EVERY_S if live else math.inf)
    while time.monotonic() < until:
        session.keep_work_going()
        progress = Progress(0.0, "Waiting for other searches") if work.waiting else work.progress
        bar.progress(progress.share, progress.text)
        if work.finished.wait(PROGRESS_EVERY_S):
            break
    st.rerun()


main()
