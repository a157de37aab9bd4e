"""What surrounds every view: the top bar, and the head and the foot of the sidebar."""

import streamlit as st

from dashboard.map.tiles import TILES
from dashboard.session.selection import VIEWS
from dashboard.session.session import Session
from dashboard.views import blocks, export_menu, lessons, scenario_menu
from dashboard.views import controls as ui


def view_buttons(session: Session) -> None:
    """Draw the row of buttons that chooses the view."""
    with st.container(width="content"):
        binding = ui.attribute(session.selection, "view")
        st.segmented_control("View", VIEWS, required=True, label_visibility="collapsed", **binding)


def top_bar(session: Session) -> None:
    """Draw the views' buttons, undo and redo, and the menus."""
    history = session.history
    view_buttons(session)
    with st.container(horizontal=True, wrap=False, width="content", vertical_alignment="center", gap="xxsmall"):
        st.button(
            "Undo", "undo", icon=":material/undo:", type="tertiary", on_click=session.undo, disabled=not history.past
        )
        st.button(
            "Redo", "redo", icon=":material/redo:", type="tertiary", on_click=session.redo, disabled=not history.future
        )
        if st.button("Lessons"):
            lessons.gallery(session)
        st.button("Present", on_click=_present, args=(session,))
        scenario_menu.menu(session)
        export_menu.menu(session)


def _present(session: Session) -> None:
    session.preferences.presenting = True


def title(session: Session) -> None:
    """Draw the scenario's name."""
    with st.container(key="title"):
        blocks.note(session.settings.name, "name")


def preferences(session: Session) -> None:
    """Draw the switches for the background map and for miles."""
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute", gap="xsmall"):
        help = f"Fetches tiles from `{TILES}`."
        st.toggle("Background map", help=help, **ui.attribute(session.preferences, "basemap"))
        st.toggle("Miles", **ui.attribute(session.preferences, "miles"))
