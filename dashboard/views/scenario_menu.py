"""The Scenario menu: name the scenario, save it, link to it, or open another."""

from functools import partial

import streamlit as st

import engine
from dashboard.session import memory
from dashboard.session.edits import uploads
from dashboard.session.session import Session
from dashboard.views import blocks
from dashboard.views import controls as ui
from dashboard.wording import file_stem
from engine.errors import InputError
from engine.formats.scenario_files import save_scenario, saved_suffix
from engine.network.loading import BUNDLED

_OPENED_SUFFIXES = (".json", ".zip", ".html", ".htm")


def menu(session: Session) -> None:
    """Draw the menu's button and its contents."""
    with st.popover("Scenario", key="scenario_menu"), st.container(width=430):
        _name_and_save(session)
        with st.container(gap="xxsmall", key="link"):
            _link(session)
        if files := ui.upload(session, "Open a scenario or a report", _OPENED_SUFFIXES):
            uploads.open_scenario(session, *files.popitem())
            st.rerun()
        blocks.messages(session, "open")
        blocks.note("Or start from an example")
        with st.container(horizontal=True, gap="xxsmall"):
            for name in BUNDLED:
                st.button(name.title(), on_click=_open_example, args=(session, name), width="stretch")


def _name_and_save(session: Session) -> None:
    name = session.settings.name
    # A closed menu's widgets do not hear of a new value, so each state of the scenario gets a new one.
    binding = ui.bound(f"name:{session.history.revision}", name, lambda typed: session.change({"name": typed}))
    st.text_input("Name", name, **binding)
    file_name = file_stem(name) + saved_suffix(session.scenario)
    save = partial(save_scenario, session.scenario)
    ui.download("Save scenario", file_name, save, icon=":material/download:", width="stretch")


def _link(session: Session) -> None:
    try:
        fragment = memory.link_fragment(session)
    except InputError as error:
        blocks.note(f"There is no link to this scenario: {error}")
        return
    blocks.note("A link to it, for anyone who can reach this server")
    st.code(f"{st.context.url}#{fragment}", language=None)


def _open_example(session: Session, name: str) -> None:
    with session.messages.reporting("open"):
        session.open(engine.load_scenario(name))
