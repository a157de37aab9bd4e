"""The Cities menu, which opens an example, and the Scenario menu: name it, save it, link to it, or open a file."""

import json
from functools import cache, partial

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
from engine.network.loading import BUNDLED, SAMPLES

_OPENED_SUFFIXES = (".json", ".zip", ".html", ".htm")
_OWN_CITY = "Your own city…"


def cities(session: Session) -> None:
    """Draw the menu of the examples, which also leads to the Network view."""

    def choose() -> None:
        entry = st.session_state["cities"]
        if entry == _OWN_CITY:
            session.selection.view = "Network"
            return
        with session.messages.reporting("page"):
            was_edited = session.history.is_edited
            session.open(engine.load_scenario(_examples()[entry]))
            if was_edited:
                session.messages.notes["page"] = ["This example replaces the scenario you edited. Undo brings it back."]

    entries = [*_examples(), _OWN_CITY]
    st.menu_button("Cities", entries, key="cities", type="tertiary", icon=":material/public:", on_click=choose)


@cache
def _examples() -> dict[str, str]:
    """The bundled networks, by the names of their scenarios."""
    return {json.loads((SAMPLES / f"{network}.json").read_bytes())["name"]: network for network in BUNDLED}


def menu(session: Session) -> None:
    """Draw the Scenario menu's button and its contents."""
    popover = st.popover("Scenario", key="scenario_menu", type="tertiary", icon=":material/folder_open:")
    with popover, st.container(width=430):
        _name_and_save(session)
        with st.container(gap="xxsmall", key="link"):
            _link(session)
        if files := ui.upload(session, "Open a scenario or a report", _OPENED_SUFFIXES):
            uploads.open_scenario(session, *files.popitem())
            st.rerun()
        blocks.messages(session, "open")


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
