"""The vehicles in the Fleet view's sidebar. Each kind has the same boxes, however many kinds there are."""

from functools import partial

import streamlit as st

from dashboard.display import units
from dashboard.findings.cost_wording import money_unit
from dashboard.session.edits.vehicles import add_kind, remove_kind, rename_kind, set_time
from dashboard.session.session import Session
from dashboard.views import blocks
from dashboard.views import controls as ui
from dashboard.wording import EMISSION_MODELS
from engine.scenario.editing import value_at
from engine.scenario.fleet_settings import MOST_VEHICLES, FleetSettings
from engine.wording import counted

# A drop-down list cannot have None as an option, so this stands for a setting that is left out.
_USUAL = ""


def controls(session: Session, fleet: FleetSettings) -> None:
    """Draw every kind of vehicle, and say whether together they carry the demand."""
    with st.container(key="vehicles"):
        for index in range(len(fleet.vehicles)):
            with st.container(key=f"vehicle-{index}", gap="xsmall"):
                _kind(session, fleet, index)
    blocks.messages(session, "vehicles")
    st.button("Add a kind of vehicle", icon=":material/add:", type="tertiary", on_click=add_kind, args=(session,))
    demand = sum(stop.demand for stop in fleet.stops)
    capacity = _total_capacity(fleet)
    need = f"{demand:,g} units for {counted(len(fleet.stops), 'stop')}"
    blocks.note(f"{need}; room for {capacity:,g}", "warning" if demand > capacity else "plain")


def _total_capacity(fleet: FleetSettings) -> float:
    total = 0.0
    for kind in fleet.vehicles:
        # A kind that names no depot stands at every one.
        depots = 1 if kind.depot else len(fleet.depots)
        total += kind.count * kind.capacity * depots
    return total


def _kind(session: Session, fleet: FleetSettings, index: int) -> None:
    kind = fleet.vehicles[index]
    path = f"fleet.vehicles.{index}"
    blocks.heading(kind.name)
    count_column, capacity_column, start_column = st.columns([4, 6, 5], gap="xsmall")
    with count_column:
        label = "Per depot" if len(fleet.depots) > 1 and not kind.depot else "Vehicles"
        st.number_input(label, 1, MOST_VEHICLES, **ui.setting(session, f"{path}.count"))
    with capacity_column:
        ui.amount(session, "Capacity (units)", f"{path}.capacity", step=10)
    with start_column:
        ui.time_of_day(session, "Start", f"{path}.start")
    minimises_cost = fleet.objective == "cost"
    with st.container(gap="xsmall"):
        if minimises_cost:
            _costs(session, fleet, path)
    more = st.expander("More about this kind", type="compact", key=f"vehicle-more-{index}", on_change="rerun")
    # The boxes of a closed expander would slow every run down.
    if more.open:
        with more:
            _rare_settings(session, fleet, index)
            if not minimises_cost:
                _costs(session, fleet, path)
            if len(fleet.vehicles) > 1:
                remove = partial(_remove, session, index)
                st.button("Remove this kind", icon=":material/delete:", key=f"{path}:remove", on_click=remove)


def _costs(session: Session, fleet: FleetSettings, path: str) -> None:
    unit = units()
    blocks.note(f"Prices, in {money_unit(fleet.currency)}")
    fixed_column, distance_column, hour_column = st.columns(3, gap="xsmall")
    with fixed_column:
        ui.amount(session, "Per vehicle", f"{path}.fixed_cost", step=10)
    with distance_column:
        ui.amount(session, f"Per {unit.long}", f"{path}.cost_per_km", step=0.1, scale=1 / unit.of_km(1.0))
    with hour_column:
        ui.amount(session, "Per hour", f"{path}.cost_per_hour", step=5)


def _rare_settings(session: Session, fleet: FleetSettings, index: int) -> None:
    kind = fleet.vehicles[index]
    path = f"fleet.vehicles.{index}"
    unit = units()
    st.text_input("Name", **ui.bound(f"{path}.name", kind.name, partial(rename_kind, session, index)))
    left, right = st.columns(2, gap="xsmall")
    with left:
        help = "Each route picks its best departure between the start and this time."
        _optional_time(session, "Latest start", f"{path}.latest_start", "No choice", help)
        _limit(session, f"Longest route ({unit.long})", f"{path}.max_km", unit.of_km(1.0))
    with right:
        _optional_time(session, "Shift ends", f"{path}.shift_end", "No limit")
        _limit(session, "Longest route (h)", f"{path}.max_hours")
    depots = {depot.name: depot.name for depot in fleet.depots}
    _optional_choice(session, "Based at", f"{path}.depot", {_USUAL: "Every depot", **depots})
    st.toggle("Drives back to its depot", **ui.setting(session, f"{path}.returns"))
    _optional_choice(session, "Emissions", f"{path}.emission_model", {_USUAL: "As the scenario", **EMISSION_MODELS})


def _remove(session: Session, index: int) -> None:
    # Left open, the expander would pass to the next kind.
    st.session_state[f"vehicle-more-{index}"] = False
    remove_kind(session, index)


def _optional_time(session: Session, label: str, path: str, without: str, help: str | None = None) -> None:
    binding = ui.bound(path, value_at(session.settings, path) or "", partial(set_time, session, path))
    st.text_input(label, placeholder=without, help=help, **binding)


def _limit(session: Session, label: str, path: str, scale: float = 1) -> None:
    """Draw a box for a limit, which may be left empty. `scale` converts the setting to the unit shown."""
    limit = value_at(session.settings, path)
    shown = None if limit is None else round(limit * scale, 2)
    binding = ui.shown_as(session, path, shown, lambda wanted: None if wanted is None else wanted / scale)
    st.number_input(label, 0.0, value=None, step=1.0, format="%g", placeholder="No limit", **binding)


def _optional_choice(session: Session, label: str, path: str, names: dict[str, str]) -> None:
    shown = value_at(session.settings, path) or _USUAL
    ui.select(label, names, **ui.shown_as(session, path, shown, lambda wanted: wanted or None))
