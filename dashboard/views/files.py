"""The Scenario and Export menus, and the switch for the background map."""

import os
import re
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import streamlit as st

import engine
from dashboard import blocks, uploads
from dashboard import controls as ui
from dashboard.state import Session
from engine.network.loading import BUNDLED, is_built_in
from engine.network.writing import OSM_CREDIT
from engine.scenario import exports
from engine.scenario.files import write_bundle
from engine.scenario.stops import stops_table
from engine.scenario.text import settings_json
from engine.tables import write_table

_TILES = os.environ.get("GREENLANE_TILE_URL", "https://tile.openstreetmap.org/{z}/{x}/{y}.png")
_TILE_CREDIT = os.environ.get("GREENLANE_TILE_CREDIT", OSM_CREDIT)
_FORMAT_NAMES = {
    ".geojson": "GeoJSON",
    ".gpkg": "GeoPackage",
    ".csv": "CSV",
    ".xlsx": "Excel",
    ".parquet": "Parquet",
    ".graphml": "GraphML",
}


def download(label: str, name: str, write: Callable[[Path], object], **options: Any) -> None:
    """A button that makes its file only when it is pressed."""

    def content() -> bytes:
        with tempfile.TemporaryDirectory() as folder:
            write(Path(folder, name))
            return Path(folder, name).read_bytes()

    st.download_button(label, content, name, on_click="ignore", **options)


def _stem(session: Session) -> str:
    return re.sub(r"\W+", "-", session.settings.name.lower()).strip("-")[:60] or "scenario"


def scenario_menu(session: Session) -> None:
    scenario = session.scenario
    with st.popover("Scenario", icon=":material/folder_open:"), st.container(width=430):
        st.text_input("Name", **ui.setting(session, "name"))
        save = partial(download, "Save scenario", icon=":material/download:", width="stretch")
        if is_built_in(session.settings.network) and not scenario.observed:
            save(
                f"{_stem(session)}.json",
                lambda path: path.write_text(settings_json(scenario.settings), "utf-8"),
            )
        else:
            save(
                f"{_stem(session)}.zip",
                partial(write_bundle, scenario),
                help="One bundle, with the network inside.",
            )
        if files := ui.upload(session, "Open a scenario", (".json", ".zip")):
            uploads.open_scenario(session, *files.popitem())
            st.rerun()
        blocks.messages(session, "open")
        blocks.note("Or start from an example")
        with st.container(horizontal=True, gap="xxsmall"):
            for name in BUNDLED:
                st.button(name.title(), on_click=_open_example, args=(session, name), width="stretch")


def _open_example(session: Session, name: str) -> None:
    with session.reporting("open"):
        session.open(engine.load_scenario(name))


def export_menu(session: Session, has_paths: bool) -> None:
    scenario, done = session.scenario, session.planning.done
    plans = done.plans if done and done.matches(scenario) else None

    def row(title: str, formats: tuple[str, ...], write: Callable[[Path], object], ready: bool = True) -> None:
        label, *columns = st.columns([1, 1.1, 1.1], vertical_alignment="center", gap="xsmall")
        label.write(title)
        for column, suffix in zip(columns, formats, strict=True):
            with column:
                name = f"{_stem(session)}-{title.lower().replace(' ', '-')}{suffix}"
                download(
                    _FORMAT_NAMES[suffix],
                    name,
                    write,
                    key=f"export-{title}{suffix}",
                    disabled=not ready,
                    width="stretch",
                )

    def write_plans(path: Path) -> None:
        assert plans
        exports.export_plans(scenario, plans, path)

    with st.popover("Export", icon=":material/ios_share:"), st.container(width=380, gap="xsmall"):
        row(
            "Paths",
            exports.LINE_FORMATS,
            lambda path: exports.export_paths(scenario, engine.compare_paths(scenario), path),
            has_paths,
        )
        row("Routes", exports.LINE_FORMATS, write_plans, bool(plans))
        row("Schedules", exports.SCHEDULE_FORMATS, write_plans, bool(plans))
        row(
            "Stops",
            exports.SCHEDULE_FORMATS,
            lambda path: write_table(stops_table(scenario), path),
            bool(scenario.settings.fleet),
        )
        row("Network", exports.NETWORK_FORMATS, partial(exports.export_network, scenario.network))
        row("Speed layer", exports.SPEED_FORMATS, partial(exports.export_speeds, scenario))
        if not (has_paths and plans):
            blocks.note("Paths are exported from the Trip view, and routes once Fleet has planned them.")


def background(session: Session) -> dict[str, Any]:
    """The switch for map tiles, and what the map needs to know of it."""
    shown = st.toggle("Background map", key="basemap", help=f"Fetches tiles from `{_TILES}`.")
    credits = dict.fromkeys([OSM_CREDIT] * session.network.source.from_osm + [_TILE_CREDIT] * shown)
    return {"tiles": _TILES if shown else None, "credit": " · ".join(credits)}
