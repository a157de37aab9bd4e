"""Finding the session of the browser tab that is being served, by way of tab.js.

Streamlit forgets a tab when its connection ends. So on each new connection the server asks the tab for the memo that
it keeps (see `session.memory`), and on every run it hands the tab a new one.
"""

import secrets
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import streamlit as st
from streamlit.components import v2

import engine
from dashboard.session import memory, recovery
from dashboard.session.session import Session
from engine.errors import InputError
from engine.formats.scenario_files import files_fingerprint
from engine.network.loading import BUNDLED
from engine.scenario.scenario import Scenario

_SCRIPT = Path(__file__).with_name("tab.js").read_text("utf-8")
_loading_lock = threading.Lock()
# By source: its scenario, and the fingerprint of the files that this was read from.
_loaded: dict[str, tuple[Scenario, str]] = {}


def current_session() -> Session:
    """The session of the tab being served. A new connection ends the run here, and the tab's answer starts another."""
    mount = v2.component("greenlane_tab", js=_SCRIPT)
    if "session" not in st.session_state:
        if st.context.url:
            st.session_state["session"] = _ask_the_tab(mount)
            st.rerun()
        # Streamlit's own test harness has no browser to ask.
        st.session_state["session"] = _fresh_session()
    session: Session = st.session_state["session"]
    recovery.resume(session)

    def take_theme() -> None:
        session.preferences.dark = bool(st.session_state["tab"].get("dark"))

    def take_visit() -> None:
        session.selection.show_view(st.session_state["tab"]["visit"]["view"])

    data = {
        "memo": memory.keep(session),
        "dark": session.preferences.dark,
        "view": session.selection.view,
        # The last press of Back or Forward that has arrived.
        "visit": st.session_state.get("tab", {}).get("visit"),
    }
    mount(key="tab", data=data, on_dark_change=take_theme, on_visit_change=take_visit)
    return session


def _ask_the_tab(mount: Callable[..., Any]) -> Session:
    """The session that the tab's memo and link stand for. Until the tab has answered, this ends the run."""
    # The random word tells this connection's answer from one to an earlier connection.
    ask = st.session_state.setdefault("ask", secrets.token_hex(8))
    hello = mount(key="hello", data={"ask": ask}, on_hello_change=lambda: None).hello
    if not hello or hello["ask"] != ask:
        st.stop()
    session = memory.recall(hello["memo"], _fresh_session)
    session.selection.show_view(hello["view"])
    memory.open_link(session, hello["link"])
    session.preferences.small_screen = hello["smallScreen"]
    session.preferences.dark = hello["dark"]
    return session


def _fresh_session() -> Session:
    """A new user's session, on the scenario that the server was started with."""
    source = sys.argv[1] if len(sys.argv) > 1 else BUNDLED[0]
    try:
        return Session(_shared_scenario(source))
    except InputError as error:
        session = Session(engine.load_scenario(BUNDLED[0]))
        session.messages.errors["page"] = f"{error} The example is shown instead."
        return session


def _shared_scenario(source: str) -> Scenario:
    """All tabs share one scenario, and so its network, until the contents of any of its files change."""
    with _loading_lock:
        if source in _loaded:
            scenario, fingerprint = _loaded[source]
            if fingerprint == files_fingerprint(source, scenario.settings):
                return scenario
        scenario = engine.load_scenario(source)
        _loaded[source] = scenario, files_fingerprint(source, scenario.settings)
        return scenario
