"""The top bar: the views on the left, and on the right what can be done with the scenario.

All of it is always drawn. top_bar.css keeps it to one row, by hiding what a narrow window has no room for.
"""

from collections.abc import Sequence

import streamlit as st

from dashboard.session.selection import VIEWS
from dashboard.session.session import Session
from dashboard.views import controls as ui
from dashboard.views import export_menu, lessons, scenario_menu

# These have a button each. All other views are in the menu called More.
MAIN_VIEWS = ("Traffic", "Trip", "Fleet", "Compare")
_OTHER_VIEWS = tuple(view for view in VIEWS if view not in MAIN_VIEWS)


def show(session: Session) -> None:
    """Draw the bar's contents."""
    with st.container(horizontal=True, wrap=False, width="content", vertical_alignment="center", gap="xxsmall"):
        _views(session)
    with st.container(horizontal=True, wrap=False, width="content", vertical_alignment="center", gap="xxsmall"):
        _undo_and_redo(session)
        _pin_button(session)
        if st.button("Lessons", "lessons", type="tertiary"):
            lessons.gallery(session)
        scenario_menu.cities(session)
        scenario_menu.menu(session)
        export_menu.menu(session)


def view_buttons(session: Session, views: Sequence[str]) -> None:
    """Draw a row of buttons that chooses among some views. None is chosen while another view is shown."""
    selection = session.selection
    chosen = selection.view if selection.view in views else None
    with st.container(width="content", key="views"):
        binding = ui.bound("view", chosen, selection.show_view)
        st.segmented_control("View", views, required=True, label_visibility="collapsed", **binding)


def _views(session: Session) -> None:
    view = session.selection.view
    view_buttons(session, MAIN_VIEWS)
    _menu(session, "more", "More" if view in MAIN_VIEWS else view, [*_OTHER_VIEWS, "Lessons", "Present"])
    # On a phone, this one menu stands in for the buttons and for More.
    _menu(session, "all_views", view, [*VIEWS, "Lessons", "Present", "Pin", "Redo"])


def _menu(session: Session, key: str, label: str, entries: Sequence[str]) -> None:
    def choose() -> None:
        match st.session_state[key]:
            case "Present":
                session.preferences.presenting = True
            case "Pin":
                _pin(session)
            case "Redo":
                session.redo()
            case entry:
                session.selection.show_view(entry)

    # A dialog cannot be opened from a callback.
    if st.menu_button(label, entries, key=key, type="tertiary", on_click=choose) == "Lessons":
        lessons.gallery(session)


def _undo_and_redo(session: Session) -> None:
    history = session.history
    st.button("Undo", "undo", icon=":material/undo:", type="tertiary", on_click=session.undo, disabled=not history.past)
    st.button(
        "Redo", "redo", icon=":material/redo:", type="tertiary", on_click=session.redo, disabled=not history.future
    )


def _pin_button(session: Session) -> None:
    help = "Keep the scenario as it is now, to compare it with what you change next."
    st.button("Pin", "pin_now", help, icon=":material/push_pin:", type="tertiary", on_click=_pin, args=(session,))
    # The container is always there, so that the menus after it keep their place.
    with st.container(key="toast"):
        if news := st.session_state.pop("pin_news", None):
            st.toast(news, icon=":material/push_pin:", duration="long")


def _pin(session: Session) -> None:
    """Pin the scenario under its usual name, and leave word of how that went."""
    if session.pins.holds(session.scenario):
        news = "This scenario is pinned already. Change something, and open **Compare**."
    else:
        session.pin(session.pins.usual_name)
        done = f"Pinned as “{session.pins[-1].name}”. Now change something, and open **Compare**."
        news = session.messages.errors.get("pin", done)
    st.session_state["pin_news"] = news
