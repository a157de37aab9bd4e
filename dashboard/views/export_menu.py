"""The Export menu: the report, and the scenario's results as files for other programs.

Each file is made only when its button is pressed, from the scenario as it was when the menu was drawn.
It is made beside the page, and takes its turn with the searches of all tabs.
"""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import streamlit as st

import engine
from dashboard.report.document import write_report
from dashboard.session.pins import CURRENT, Pin
from dashboard.session.session import Session
from dashboard.session.work import in_turn
from dashboard.views import blocks, drivers, first_start
from dashboard.views import controls as ui
from dashboard.views.drivers import Writer
from dashboard.wording import file_stem
from engine.analysis.comparison import Side
from engine.analysis.fleet import PlanComparison
from engine.formats import exports
from engine.formats.stops import stop_extras, stops_table
from engine.tables import write_table

_FORMAT_NAMES = {
    ".geojson": "GeoJSON",
    ".gpkg": "GeoPackage",
    ".csv": "CSV",
    ".xlsx": "Excel",
    ".parquet": "Parquet",
    ".graphml": "GraphML",
}


def menu(session: Session) -> None:
    """Draw the menu's button. Its many contents would slow each rerun, so they are drawn only while it is open."""
    popover = st.popover("Export", key="export_menu", on_change="rerun")
    if popover.open:
        with popover, st.container(width=380, gap="xsmall"):
            _report(session)
            if session.settings.stop_count:
                blocks.heading("For the drivers")
                drivers.downloads(session, "export")
            with st.expander("Data for other programs", expanded=not session.settings.stop_count):
                _data_files(session)
            blocks.note("The map’s own buttons save a picture or a video.", "wide-only")


def _report(session: Session) -> None:
    scenario = session.scenario
    planning = session.background.planning
    has_stops = scenario.settings.stop_count > 0
    baseline = session.pins.baseline
    miles = session.preferences.miles
    question = session.selection.trip_question

    def write(path: Path) -> None:
        against = _side_of(baseline, needs_plans=has_stops) if baseline else None
        own = Side(CURRENT, scenario, planning.wait_for_plans(scenario) if has_stops else None)
        in_turn(partial(write_report, own, path, against=against, miles=miles, question=question))

    name = f"{file_stem(scenario.settings.name)}.html"
    ui.download("Report", name, write, type="primary", icon=":material/description:", width="stretch")
    opening = f" It starts with the comparison with “{baseline.name}”." if baseline else ""
    blocks.note(f"One file with the map, findings and assumptions. It opens offline and prints.{opening}")


def _side_of(pin: Pin, *, needs_plans: bool) -> Side:
    plans = pin.side.plans
    if needs_plans and not plans and pin.scenario.settings.stop_count:
        plans = pin.planning.wait_for_plans(pin.scenario)
    return Side(pin.name, pin.scenario, plans)


def _data_files(session: Session) -> None:
    scenario = session.scenario
    has_paths = not first_start.must_wait("Trip") and bool(session.as_pin.side.paths)
    has_stops = scenario.settings.stop_count > 0
    has_fleet = scenario.settings.fleet is not None

    def write_paths(path: Path) -> None:
        exports.export_paths(scenario.network, engine.compare_paths(scenario).asked, path)

    def write_routes(plans: PlanComparison, path: Path) -> None:
        exports.export_plans(scenario.network, plans.plans, path, stop_extras(scenario))

    def write_stops(path: Path) -> None:
        write_table(stops_table(scenario), path)

    stem = file_stem(scenario.settings.name)
    _row(stem, "Paths", exports.LINE_FORMATS, _queued(write_paths), enabled=has_paths)
    _row(stem, "Routes", exports.LINE_FORMATS, drivers.with_plans(session, write_routes), enabled=has_stops)
    _row(stem, "Stops", exports.SCHEDULE_FORMATS, _queued(write_stops), enabled=has_fleet)
    _row(stem, "Network", exports.NETWORK_FORMATS, _queued(partial(exports.export_network, scenario.network)))
    _row(stem, "Speed layer", exports.SPEED_FORMATS, _queued(partial(exports.export_speeds, scenario)))


def _queued(write: Writer) -> Writer:
    """A writer that first waits for its turn in the queue."""
    return lambda path: in_turn(partial(write, path))


def _row(stem: str, title: str, suffixes: Sequence[str], write: Writer, *, enabled: bool = True) -> None:
    """Draw a title, and a button for each of two formats. `write` tells the format by its path's suffix."""
    title_column, *button_columns = st.columns([1, 1.1, 1.1], vertical_alignment="center", gap="xsmall")
    title_column.write(title)
    for column, suffix in zip(button_columns, suffixes, strict=True):
        name = f"{stem}-{title.lower().replace(' ', '-')}{suffix}"
        key = f"export-{title}{suffix}"
        with column:
            ui.download(_FORMAT_NAMES[suffix], name, write, key=key, disabled=not enabled, width="stretch")
