"""The page on a projector: no controls, and a few keys. map/static/keys.js listens for them."""

import streamlit as st

from dashboard.session.session import Session
from dashboard.views import blocks
from dashboard.views.lessons import open_step
from dashboard.views.top_bar import view_buttons

_KEYS = "Space play · ← → time · B before or after · S split · N P next, previous · F full screen · Esc leave"


def top_bar(session: Session) -> None:
    """Draw the views' buttons, the list of keys, and the way out."""
    view_buttons(session, _views_with_something_to_show(session))
    with st.container(key="keys"):
        blocks.note(_KEYS, "name")
    st.button("Leave", "leave", type="tertiary", icon=":material/close:", on_click=obey, args=(session, "leave"))


def obey(session: Session, command: str) -> None:
    """Leave, or go to the next or the previous step of the lesson. Outside a lesson, go through the views instead."""
    if command == "leave":
        session.preferences.presenting = False
        return
    direction = 1 if command == "next" else -1
    if position := session.lesson.position:
        open_step(session, position.lesson, position.step + direction)
        return
    views = _views_with_something_to_show(session)
    selection = session.selection
    if selection.view in views:
        selection.view = views[(views.index(selection.view) + direction) % len(views)]
    else:
        selection.view = views[0]


def _views_with_something_to_show(session: Session) -> list[str]:
    """The views that have a result. The others could only ask for controls, which are hidden here."""
    views = ["Traffic"]
    if session.settings.trip:
        views.append("Trip")
    if session.settings.fleet:
        views.append("Fleet")
    if session.pins:
        views.append("Compare")
    return views
