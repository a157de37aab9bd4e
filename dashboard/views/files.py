"""The Scenario menu: examples, opening and saving, and the background map."""

import os
import re
from typing import Any

import streamlit as st

import engine
from dashboard import blocks
from dashboard import controls as ui
from dashboard.state import Session
from engine.errors import InputError, located
from engine.network.loading import BUNDLED
from engine.scenario.scenario import Scenario
from engine.scenario.text import parse_settings, settings_json

_TILES = os.environ.get("GREENLANE_TILE_URL", "https://tile.openstreetmap.org/{z}/{x}/{y}.png")
_OSM_CREDIT = "© OpenStreetMap contributors"
_TILE_CREDIT = os.environ.get("GREENLANE_TILE_CREDIT", _OSM_CREDIT)


def open_upload(session: Session, name: str, content: bytes) -> None:
    """An upload may name a bundled network or the one in use, but never a path on the server."""
    with session.reporting("open"), located(name):
        settings = parse_settings(content)
        if settings.network not in (*BUNDLED, session.settings.network):
            raise InputError(
                f'network: "{settings.network}" is not bundled. Use one of: {", ".join(BUNDLED)}; '
                "or start the dashboard on this file with: greenlane serve FILE"
            )
        network = engine.load_network(settings.network) if settings.network in BUNDLED else session.network
        session.open(Scenario(settings, network))


def menu(session: Session) -> None:
    with st.popover("Scenario", icon=":material/folder_open:"), st.container(width=340):
        st.text_input("Name", **ui.setting(session, "name"))
        file_name = re.sub(r"\W+", "-", session.settings.name.lower()).strip("-") or "scenario"
        st.download_button(
            "Save scenario",
            settings_json(session.settings),
            f"{file_name}.json",
            "application/json",
            icon=":material/download:",
            on_click="ignore",
            width="stretch",
        )
        key = f"upload:{session.opened}"

        def take_upload() -> None:
            session.errors.clear()
            if upload := st.session_state[key]:
                open_upload(session, upload.name, upload.getvalue())

        st.file_uploader("Open a scenario", "json", key=key, on_change=take_upload, max_upload_size=20)
        if error := session.errors.get("open"):
            blocks.note(error, "error")
        blocks.note("Or start from an example")
        with st.container(horizontal=True):
            for name in BUNDLED:
                st.button(name.title(), on_click=_open_example, args=(session, name), width="stretch")


def _open_example(session: Session, name: str) -> None:
    with session.reporting("open"):
        session.open(engine.load_scenario(name))


def background(session: Session) -> dict[str, Any]:
    """The switch for map tiles, and what the map needs to know of it."""
    shown = st.toggle("Background map", key="basemap", help=f"Fetches tiles from `{_TILES}`.")
    from_osm = session.settings.network in BUNDLED and session.settings.network != "grid"
    credits = dict.fromkeys([_OSM_CREDIT] * from_osm + [_TILE_CREDIT] * shown)
    return {"tiles": _TILES if shown else None, "credit": " · ".join(credits)}
