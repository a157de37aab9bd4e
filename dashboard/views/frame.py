"""What surrounds every view: the top bar, and the foot of the sidebar."""

import streamlit as st

from dashboard.map.tiles import TILES
from dashboard.session.session import VIEWS, Session
from dashboard.views import blocks, files, lessons
from dashboard.views import controls as ui
from dashboard.warmup import WARMUP


def view_buttons(session: Session) -> None:
    with st.container(width="content"):
        st.segmented_control(
            "View", VIEWS, required=True, label_visibility="collapsed", **ui.attribute(session, "view")
        )


def top_bar(session: Session) -> None:
    view_buttons(session)
    with st.container(horizontal=True, wrap=False, width="content", vertical_alignment="center", gap="xxsmall"):
        for label, action, steps in (("Undo", session.undo, session.past), ("Redo", session.redo, session.future)):
            icon = f":material/{label.lower()}:"
            st.button(label, label.lower(), icon=icon, type="tertiary", on_click=action, disabled=not steps)
        if st.button("Lessons"):
            lessons.gallery(session)
        st.button("Present", on_click=setattr, args=(session, "presenting", True))
        files.scenario_menu(session)
        files.export_menu(session)


def title(session: Session) -> None:
    with st.container(key="title"):
        blocks.note(session.settings.name, "name")


def preferences(session: Session) -> None:
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute", gap="xsmall"):
        st.toggle("Background map", help=f"Fetches tiles from `{TILES}`.", **ui.attribute(session, "basemap"))
        st.toggle("Miles", **ui.attribute(session, "miles"))


@st.fragment(run_every=1)
def compiling_notice() -> None:
    if not WARMUP.compiling:
        st.rerun()
    blocks.note("First start: compiling the route engine in the background. Traffic works already.", "warning")
