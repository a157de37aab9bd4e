"""The page on a projector: no controls, and a few keys. map/static/keys.js listens for them."""

import streamlit as st

from dashboard.findings.finding import Finding
from dashboard.map.scene import Scene
from dashboard.session.session import Session
from dashboard.views import blocks
from dashboard.views.lessons import open_step
from dashboard.views.page import Page
from dashboard.views.top_bar import view_buttons

_KEYS = "Space play · ← → time · B before or after · S split · N P next, previous · F full screen · Esc leave"


def top_bar(session: Session) -> None:
    """Draw the views' buttons, the list of keys, and the way out."""
    view_buttons(session, _views_with_something_to_show(session))
    with st.container(key="keys"):
        blocks.note(_KEYS, "name")
    st.button("Leave", "leave", type="tertiary", icon=":material/close:", on_click=obey, args=(session, "leave"))


def has_something_to_show(session: Session) -> bool:
    """Whether the chosen view has a result. Without one it would ask for controls, which are hidden here."""
    return session.selection.view in _views_with_something_to_show(session)


def empty_page(session: Session) -> Page:
    """What stands in for a view that has no result."""
    headline = f"The {session.selection.view} view has nothing to show yet. Leave the presentation to set it up."
    return Page(Finding(headline, Scene()), controls=lambda: None)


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
    studies = session.background.studies
    has_result = {
        "Traffic": True,
        "Trip": session.settings.trip is not None,
        "Fleet": session.settings.stop_count > 0,
        "Compare": bool(session.pins),
        "Studies": bool(studies.work and (studies.work.unfinished or studies.work.rows)),
        "Lab": session.background.lab.work is not None,
        # It always has one, but is part of a talk only if the talk starts there.
        "Network": session.selection.view == "Network",
    }
    return [view for view, has in has_result.items() if has]
