"""The page on a projector: no controls, and a few keys. map/static/keys.js listens for them."""

import streamlit as st

from dashboard.session.session import Session
from dashboard.views import blocks, frame
from dashboard.views.lessons import open_step

_KEYS = "Space play · ← → time · B before or after · S split · N P next, previous · F full screen · Esc leave"


def top_bar(session: Session) -> None:
    frame.view_buttons(session)
    with st.container(key="keys"):
        blocks.note(_KEYS, "name")
    st.button("Leave", "leave", type="tertiary", icon=":material/close:", on_click=obey, args=(session, "leave"))


def obey(session: Session, command: str) -> None:
    """Next and previous go through a lesson's steps, or else through the views that have something to show."""
    step = 1 if command == "next" else -1
    if command == "leave":
        session.presenting = False
    elif session.lesson:
        open_step(session, session.lesson[0], session.lesson[1] + step)
    else:
        parts = {
            "Traffic": True,
            "Trip": session.settings.trip,
            "Fleet": session.settings.fleet,
            "Compare": session.pins,
        }
        views = [view for view, part in parts.items() if part]
        session.view = views[(views.index(session.view) + step) % len(views)] if session.view in views else views[0]
