"""The controls that replace a fleet's stops with random ones."""

import streamlit as st

from dashboard.session.edits.fleet import scatter_stops
from dashboard.session.session import Session
from engine.scenario.fleet_settings import MOST_STOPS


def controls(session: Session) -> None:
    """Draw how many stops to scatter, whether they get time windows, and the button that does it."""

    def scatter() -> None:
        scatter_stops(session, st.session_state["scatter"], windows=st.session_state["scatter_windows"])

    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        st.number_input("Random stops", 1, MOST_STOPS, 25, step=5, key="scatter", persist_state="session", width=110)
        st.button("Scatter", on_click=scatter, width="stretch")
    help = "Each stop gets a window of an hour, which opens in the first three hours of the vehicles’ day."
    st.checkbox("With time windows", help=help, key="scatter_windows", persist_state="session")
