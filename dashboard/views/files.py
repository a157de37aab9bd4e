"""The Scenario and Export menus."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import streamlit as st

import engine
from dashboard.report.document import write_report
from dashboard.session import memory
from dashboard.session.edits import uploads
from dashboard.session.pins import CURRENT
from dashboard.session.session import Session
from dashboard.views import blocks
from dashboard.views import controls as ui
from dashboard.warmup import WARMUP
from dashboard.wording import file_stem
from engine.analysis.comparison import Side
from engine.analysis.fleet import PlanComparison
from engine.errors import InputError
from engine.formats import exports
from engine.formats.scenario_files import save_scenario, saved_suffix
from engine.formats.stops import stops_table
from engine.network.loading import BUNDLED
from engine.tables import write_table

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


def scenario_menu(session: Session) -> None:
    scenario = session.scenario
    with st.popover("Scenario", key="scenario_menu"), st.container(width=430):
        # A closed menu's widgets do not hear of a new value, so each state of the scenario gets a new one.
        named = ui.bound(f"name:{session.revision}", session.settings.name, lambda name: session.change({"name": name}))
        st.text_input("Name", session.settings.name, **named)
        name = file_stem(session.settings.name) + saved_suffix(scenario)
        download("Save scenario", name, partial(save_scenario, scenario), icon=":material/download:", width="stretch")
        with st.container(gap="xxsmall", key="link"):
            try:
                link = f"{st.context.url}#{memory.link_fragment(session)}"
                blocks.note("A link to it, for anyone who can reach this server")
                st.code(link, language=None)
            except InputError as error:
                blocks.note(f"There is no link to this scenario: {error}")
        if files := ui.upload(session, "Open a scenario or a report", (".json", ".zip", ".html", ".htm")):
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


def export_menu(session: Session) -> None:
    """Its many buttons would slow each rerun, so they are made only while it is open."""
    if (menu := st.popover("Export", key="export_menu", on_change="rerun")).open:
        with menu, st.container(width=380, gap="xsmall"):
            _exports(session)


def _exports(session: Session) -> None:
    scenario, stem = session.scenario, file_stem(session.settings.name)
    has_stops, miles, question = bool(scenario.settings.stop_count), session.miles, session.trip_question
    has_paths = not WARMUP.compiling and bool(session.as_pin.side.paths)

    pinned = session.baseline_pin

    def plans() -> PlanComparison:
        return session.planning.plans_for(scenario) or engine.compare_plans(scenario)

    def row(title: str, formats: tuple[str, ...], write: Callable[[Path], object], ready: bool = True) -> None:
        label, *columns = st.columns([1, 1.1, 1.1], vertical_alignment="center", gap="xsmall")
        label.write(title)
        for column, suffix in zip(columns, formats, strict=True):
            with column:
                name = f"{stem}-{title.lower().replace(' ', '-')}{suffix}"
                download(
                    _FORMAT_NAMES[suffix],
                    name,
                    write,
                    key=f"export-{title}{suffix}",
                    disabled=not ready,
                    width="stretch",
                )

    def write_plans(path: Path) -> None:
        exports.export_plans(scenario.network, plans().plans, path)

    def report(path: Path) -> None:
        against = None
        if pinned:
            pinned_plans = pinned.side.plans
            if not pinned_plans and has_stops and pinned.scenario.settings.stop_count:
                pinned_plans = engine.compare_plans(pinned.scenario)
            against = Side(pinned.name, pinned.scenario, pinned_plans)
        own = Side(CURRENT, scenario, plans() if has_stops else None)
        write_report(own, path, against=against, miles=miles, question=question)

    download("Report", f"{stem}.html", report, type="primary", icon=":material/description:", width="stretch")
    opening = f" It starts with the comparison with “{pinned.name}”." if pinned else ""
    blocks.note(f"One file with the map, findings and assumptions. It opens offline and prints.{opening}")
    row(
        "Paths",
        exports.LINE_FORMATS,
        lambda path: exports.export_paths(scenario.network, engine.compare_paths(scenario).asked, path),
        has_paths,
    )
    row("Routes", exports.LINE_FORMATS, write_plans, has_stops)
    row("Schedules", exports.SCHEDULE_FORMATS, write_plans, has_stops)
    row(
        "Stops",
        exports.SCHEDULE_FORMATS,
        lambda path: write_table(stops_table(scenario), path),
        bool(scenario.settings.fleet),
    )
    row("Network", exports.NETWORK_FORMATS, partial(exports.export_network, scenario.network))
    row("Speed layer", exports.SPEED_FORMATS, partial(exports.export_speeds, scenario))
    blocks.note("The map’s own buttons save a picture or a video.")
