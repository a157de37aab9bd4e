"""The notice of what a restart of the server took, with the way to get it back."""

from collections.abc import Sequence

import streamlit as st

from dashboard.session import recovery
from dashboard.session.losses import Losses, Waiting
from dashboard.session.session import Session
from dashboard.views import blocks
from dashboard.views import controls as ui


def notice(session: Session) -> None:
    """Draw the notice, if anything is missing."""
    with st.container():
        if session.losses:
            with st.container(horizontal=True, vertical_alignment="center", key="losses", gap="xsmall"):
                _text(session.losses)
                _buttons(session)


def _text(losses: Losses) -> None:
    with st.container(gap=None):
        blocks.heading("The server lost some of your work, as it does when it restarts")
        for name in dict.fromkeys(waiting.missing_file for waiting in losses.waiting):
            blocks.note(_on_a_file(name, [waiting for waiting in losses.waiting if waiting.missing_file == name]))
        for remark in losses.remarks:
            blocks.note(remark)


def _on_a_file(name: str, needing: Sequence[Waiting]) -> str:
    """Say how to give a file back, and what returns with it."""
    returning = [f"the pin “{each.pin}”" if each.pin else f"your scenario “{each.settings.name}”" for each in needing]
    remedy = f"Upload “{name}” again"
    if name.startswith("osm:"):
        remedy = f"Download “{name.removeprefix('osm:')}” again in the Network view"
    elif name in recovery.IN_A_BUNDLE:
        remedy = "Upload the saved scenario that you had opened"
    is_shown = any(each.is_shown and each.network for each in needing)
    meanwhile = " Until then, the figures lack its observed speeds." if is_shown else ""
    return f"{remedy} to get back {' and '.join(dict.fromkeys(returning))}.{meanwhile}"


def _buttons(session: Session) -> None:
    def dismiss() -> None:
        session.losses = Losses()

    waiting = session.losses.waiting
    if waiting and not waiting[0].missing_file.startswith("osm:"):
        with st.container(width=130):
            files = ui.upload(session, "The missing file", None, several=True)
        if files:
            with st.spinner("Reading"):
                recovery.supply(session, files)
            st.rerun()
    st.button("Do without" if waiting else "Dismiss", type="tertiary", on_click=dismiss)
