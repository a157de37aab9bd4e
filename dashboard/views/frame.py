"""The head and the foot of the sidebar, which are the same in every view."""

import streamlit as st

from dashboard.map.tiles import TILES
from dashboard.session.session import Session
from dashboard.views import blocks
from dashboard.views import controls as ui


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
