"""Finding the session of the browser tab that is being served, by way of tab.js."""

import secrets
import sys
import threading
from pathlib import Path

import streamlit as st
from streamlit.components import v2

import engine
from dashboard.session import memory
from dashboard.session.session import Session
from engine.errors import InputError
from engine.formats.scenario_files import files_fingerprint
from engine.network.loading import BUNDLED
from engine.scenario.scenario import Scenario

_SCRIPT = Path(__file__).with_name("tab.js").read_text("utf-8")
_opening_lock = threading.Lock()
_opened: dict[str, tuple[Scenario, str]] = {}


def _opening(source: str) -> Scenario:
    """All tabs share one scenario, and so its network, until the contents of any of its files change."""
    with _opening_lock:
        if source in _opened:
            scenario, contents = _opened[source]
            if contents == files_fingerprint(source, scenario.settings):
                return scenario
        scenario = engine.load_scenario(source)
        _opened[source] = scenario, files_fingerprint(source, scenario.settings)
        return scenario


def _fresh() -> Session:
    source = sys.argv[1] if len(sys.argv) > 1 else BUNDLED[0]
    try:
        return Session(_opening(source))
    except InputError as error:
        session = Session(engine.load_scenario(BUNDLED[0]))
        session.errors["page"] = f"{error} The example is shown instead."
        return session


def current_session() -> Session:
    """On a new connection this ends the run, and the browser's answer starts the next."""
    mount = v2.component("greenlane_tab", js=_SCRIPT)
    if "session" not in st.session_state and not st.context.url:
        # Streamlit's own test harness has no browser to ask.
        st.session_state["session"] = _fresh()
    if "session" not in st.session_state:
        ask = st.session_state.setdefault("ask", secrets.token_hex(8))
        hello = mount(key="hello", data={"ask": ask}, on_hello_change=lambda: None).hello
        if not hello or hello["ask"] != ask:
            st.stop()
        recalled = memory.recall(hello["memo"], _fresh)
        memory.open_link(recalled, hello["link"])
        recalled.dark = hello["dark"]
        st.session_state["session"] = recalled
        st.rerun()
    session: Session = st.session_state["session"]

    def take_theme() -> None:
        session.dark = bool(st.session_state["tab"].get("dark"))

    mount(key="tab", data={"memo": memory.keep(session), "dark": session.dark}, on_dark_change=take_theme)
    return session
