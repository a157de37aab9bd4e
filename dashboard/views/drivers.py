"""What is handed to drivers: the sheets, the GPX file and the schedule of one plan."""

from collections.abc import Callable
from pathlib import Path

import streamlit as st

from dashboard.report import sheets
from dashboard.session.session import Session
from dashboard.session.work import in_turn
from dashboard.views import blocks
from dashboard.views import controls as ui
from dashboard.wording import LABELS, file_stem
from engine.analysis.fleet import PlanComparison
from engine.formats.exports import export_plans
from engine.formats.stops import stop_extras

_PLANS = {name: f"{LABELS[name]} plan" for name in (sheets.PLAN_TO_DRIVE, "rerouted", "fixed")}

Writer = Callable[[Path], object]


def button(session: Session) -> None:
    """Draw the Fleet view's button, which opens the `downloads`."""
    popover = st.popover(
        "Drivers’ sheets",
        icon=":material/print:",
        key="drivers_menu",
        on_change="rerun",
        width="stretch",
        disabled=not session.settings.stop_count,
    )
    if popover.open:
        with popover, st.container(width=340, gap="xsmall"):
            downloads(session, "sidebar")


def downloads(session: Session, where: str) -> None:
    """Draw the choice of one plan, and a button for each of its files. `where` keeps two such groups apart."""
    scenario = session.scenario
    miles = session.preferences.miles
    name = st.selectbox("Plan to hand out", _PLANS, format_func=_PLANS.__getitem__, key=f"{where}-plan")

    def write_sheets(plans: PlanComparison, path: Path) -> None:
        sheets.write_sheets(scenario, plans, path, name, miles=miles)

    def write_gpx(plans: PlanComparison, path: Path) -> None:
        sheets.write_gpx(scenario, plans, path, name)

    def write_schedule(plans: PlanComparison, path: Path) -> None:
        export_plans(scenario.network, {name: plans.plans[name]}, path, stop_extras(scenario))

    def download(label: str, ending: str, write: Callable[[PlanComparison, Path], None], **options: str) -> None:
        file_name = f"{file_stem(scenario.settings.name)}-{ending}"
        ui.download(label, file_name, with_plans(session, write), key=f"{where}-{ending}", width="stretch", **options)

    download("Sheets to print", "sheets.html", write_sheets, type="primary", icon=":material/print:")
    blocks.note("A page for each vehicle, with its map and its stops. Open the file, and press Print.")
    with st.container(horizontal=True, wrap=False, gap="xsmall"):
        download("GPX", "routes.gpx", write_gpx, help="The stops and the roads, for a satnav or a map app")
        download("Excel", "schedule.xlsx", write_schedule, help="The schedule, with a row for each stop")
        download("CSV", "schedule.csv", write_schedule, help="The schedule, with a row for each stop")
    if not session.background.planning.plans_for(scenario):
        blocks.note("The routes are not planned yet. A file comes as soon as they are.", "warning")


def with_plans(session: Session, write: Callable[[PlanComparison, Path], object]) -> Writer:
    """A writer that first waits for the plans of the scenario as it is now, and then for its turn in the queue."""
    scenario = session.scenario
    planning = session.background.planning

    def wait_and_write(path: Path) -> None:
        plans = planning.wait_for_plans(scenario)
        in_turn(lambda: write(plans, path))

    return wait_and_write
