"""The vehicles of the Fleet view: their short form in the sidebar, and the table that edits them."""

from typing import Any

import pandas as pd
import streamlit as st
from streamlit.column_config import CheckboxColumn, NumberColumn, SelectboxColumn, TextColumn

from dashboard.session.edits.fleet import edit_vehicles
from dashboard.session.session import Session
from dashboard.views import blocks
from dashboard.views import controls as ui
from dashboard.wording import EMISSION_MODELS
from engine.analysis.fleet import PlanComparison
from engine.scenario.fleet_settings import MOST_VEHICLES, FleetSettings
from engine.wording import counted

# These columns may be wholly empty, and then pandas cannot tell their type.
_OPTIONAL_COLUMN_TYPES = {"max_km": float, "max_hours": float, "latest_start": "str", "shift_end": "str"}


def names_in(plans: PlanComparison) -> list[str]:
    """The names of the vehicles that drive in any of the plans, each once."""
    return list(dict.fromkeys(route.vehicle for plan in plans.plans.values() for route in plan.routes))


def controls(session: Session, fleet: FleetSettings) -> None:
    """Draw the main settings of a fleet that has one kind of vehicle, and say whether any fleet carries its demand."""
    with st.container():
        if len(fleet.vehicles) == 1:
            count_column, capacity_column, start_column = st.columns(3, gap="xsmall")
            with count_column:
                st.number_input("Vehicles", 1, MOST_VEHICLES, **ui.setting(session, "fleet.vehicles.0.count"))
            with capacity_column:
                ui.amount(session, "Capacity", "fleet.vehicles.0.capacity", step=10)
            with start_column:
                ui.time_of_day(session, "Start", "fleet.vehicles.0.start")
    demand = sum(stop.demand for stop in fleet.stops)
    capacity = _total_capacity(fleet)
    tone = "warning" if demand > capacity else "plain"
    blocks.note(f"Demand {demand:,g} at {counted(len(fleet.stops), 'stop')}; the fleet carries {capacity:,g}", tone)


def _total_capacity(fleet: FleetSettings) -> float:
    total = 0.0
    for kind in fleet.vehicles:
        # A kind that names no depot stands at every one.
        depots = 1 if kind.depot else len(fleet.depots)
        total += kind.count * kind.capacity * depots
    return total


def editor(session: Session, fleet: FleetSettings) -> None:
    """Draw the table with a row for each kind of vehicle."""
    columns = _columns(fleet)
    table = pd.DataFrame([kind.model_dump() for kind in fleet.vehicles], columns=list(columns))
    blocks.heading("Vehicles")
    blocks.messages(session, "vehicles")
    st.data_editor(
        table.astype(_OPTIONAL_COLUMN_TYPES),
        column_config=columns,
        num_rows="dynamic",
        hide_index=True,
        placeholder="",
        **ui.table_edits(session, "vehicles", edit_vehicles),
    )


def _columns(fleet: FleetSettings) -> dict[str, Any]:
    first = fleet.vehicles[0]
    depots = [depot.name for depot in fleet.depots]
    models = list(EMISSION_MODELS)
    return {
        "name": TextColumn("Name", default="Truck"),
        "count": NumberColumn("Count", min_value=1, step=1, default=1),
        "capacity": NumberColumn("Capacity", min_value=0, default=first.capacity),
        "depot": SelectboxColumn("Depot", options=depots, help="Empty: at every depot"),
        "start": TextColumn("Start", default=first.start),
        "latest_start": TextColumn("Latest start", help="Each route picks its departure up to this time"),
        "shift_end": TextColumn("Shift end"),
        "returns": CheckboxColumn("Returns", default=True),
        "max_km": NumberColumn("Max km"),
        "max_hours": NumberColumn("Max hours"),
        "fixed_cost": NumberColumn("Fixed cost", min_value=0, default=0),
        "cost_per_km": NumberColumn("Per km", min_value=0, default=1),
        "cost_per_hour": NumberColumn("Per hour", min_value=0, default=0),
        "emission_model": SelectboxColumn("Emissions", options=models, help="Empty: the scenario’s model"),
    }
