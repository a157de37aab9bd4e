"""The Fleet view's sidebar, and its table of vehicles."""

from functools import partial

import pandas as pd
import streamlit as st

from dashboard.session.edits import fleet as fleet_edits
from dashboard.session.session import Session
from dashboard.views import blocks, emissions, stops
from dashboard.views import controls as ui
from dashboard.warmup import WARMUP
from dashboard.wording import EMISSION_MODELS
from engine.analysis.fleet import PlanComparison
from engine.scenario.fleet_settings import MOST_VEHICLES, FleetSettings
from engine.wording import counted

_OBJECTIVES = {"co2": "CO₂", "time": "Time", "distance": "Distance", "cost": "Cost"}


def controls(session: Session) -> None:
    fleet = session.settings.fleet
    if fleet:
        tools = {"add": "Add stop", "remove": "Remove", "depot": "Depot"}
        ui.buttons("A click on the map", tools, **ui.attribute(session, "fleet_tool"))
    with st.container():
        if fleet and session.fleet_tool == "depot":
            choices = {index: f"Move {depot.name}" for index, depot in enumerate(fleet.depots)} | {
                -1: "Add another depot"
            }
            session.depot_index = min(session.depot_index, len(fleet.depots) - 1)
            st.selectbox(
                "Which depot", choices, format_func=choices.__getitem__, **ui.attribute(session, "depot_index")
            )
    stops.controls(session)
    if fleet:
        _vehicles(session, fleet)
        ui.buttons(
            "Minimise",
            _OBJECTIVES,
            **ui.bound("objective", fleet.objective, partial(fleet_edits.choose_objective, session)),
        )
        with st.container():
            _search(session, fleet)
        _more(session, fleet)


def _vehicles(session: Session, fleet: FleetSettings) -> None:
    with st.container():
        if len(fleet.vehicles) == 1:
            count, capacity, start = st.columns(3, gap="xsmall")
            count.number_input("Vehicles", 1, MOST_VEHICLES, **ui.setting(session, "fleet.vehicles.0.count"))
            with capacity:
                ui.amount(session, "Capacity", "fleet.vehicles.0.capacity", step=10)
            with start:
                ui.time_of_day(session, "Start", "fleet.vehicles.0.start")
    demand = sum(stop.demand for stop in fleet.stops)
    room = sum(kind.count * kind.capacity * (1 if kind.depot else len(fleet.depots)) for kind in fleet.vehicles)
    tone = "warning" if demand > room else "plain"
    blocks.note(f"Demand {demand:,g} at {counted(len(fleet.stops), 'stop')}; the fleet carries {room:,g}", tone)


def _search(session: Session, fleet: FleetSettings) -> None:
    planning, scenario = session.planning, session.scenario
    if planning.running:
        st.button(
            "Stop",
            icon=":material/stop:",
            help="Keep the best plans so far.",
            on_click=planning.running.stop,
            width="stretch",
        )
    elif planning.is_current(scenario):
        st.button("Search longer", on_click=planning.search_longer, args=(scenario,), width="stretch")
    elif fleet.stops:
        st.button(
            "Plan routes",
            type="primary",
            on_click=planning.start,
            args=(scenario,),
            width="stretch",
            disabled=WARMUP.compiling,
        )
    if (done := planning.done) and done.plans:
        names = vehicle_names(done.plans)
        st.selectbox(
            "Vehicles on the map", names, placeholder="All", index=None, **ui.attribute(session, "vehicle_shown")
        )


def vehicle_names(plans: PlanComparison) -> list[str]:
    return list(dict.fromkeys(route.vehicle for plan in plans.plans.values() for route in plan.routes))


def _more(session: Session, fleet: FleetSettings) -> None:
    with st.expander("Windows and prices"):
        help = "Early and late arrivals are allowed at a price, so the plans minimise cost (Liu)."
        st.toggle(
            "Soft windows",
            help=help,
            **ui.bound("soft", fleet.soft_windows, partial(fleet_edits.soften_windows, session)),
        )
        if fleet.soft_windows:
            ui.amount(session, "Cost of an hour early", "fleet.early_cost_per_hour", step=10)
            ui.amount(session, "Cost of an hour late", "fleet.late_cost_per_hour", step=10)
        help = "Over the stops with fuzzy windows, which are written like 08:00-08:30-09:00-10:00 (Zheng)."
        ui.percent_slider(session, "Least mean satisfaction", "fleet.min_satisfaction", 100, help)
        ui.amount(session, "Carbon price per tonne", "fleet.carbon_price_per_tonne", step=10)
        blocks.note("The vehicles’ own costs and limits are in the table under the map.")
    with st.expander("More settings"):
        baselines = {"free_flow": "The same goal, at free flow", "distance": "The shortest distance"}
        ui.choice(session, "Fixed routes are planned for", "fleet.baseline", baselines)
        help = "Also plan knowing only when, or only where, traffic is slow (Liu’s T and S)."
        st.toggle("Compare half-informed plans", help=help, **ui.setting(session, "fleet.patterns"))
        emissions.controls(session)
        if "cmem-truck" in (session.settings.emission_model, *(kind.emission_model for kind in fleet.vehicles)):
            ui.amount(session, "Weight of one unit of demand (kg)", "fleet.kg_per_unit", step=1)


def vehicles_editor(session: Session, fleet: FleetSettings) -> None:
    config = st.column_config
    number, text = config.NumberColumn, config.TextColumn
    columns = {
        "name": text("Name", default="Truck"),
        "count": number("Count", min_value=1, step=1, default=1),
        "capacity": number("Capacity", min_value=0, default=fleet.vehicles[0].capacity),
        "depot": config.SelectboxColumn(
            "Depot", options=[depot.name for depot in fleet.depots], help="Empty: at every depot"
        ),
        "start": text("Start", default=fleet.vehicles[0].start),
        "latest_start": text("Latest start", help="Each route picks its departure up to this time"),
        "shift_end": text("Shift end"),
        "returns": config.CheckboxColumn("Returns", default=True),
        "max_km": number("Max km"),
        "max_hours": number("Max hours"),
        "fixed_cost": number("Fixed cost", min_value=0, default=0),
        "cost_per_km": number("Per km", min_value=0, default=1),
        "cost_per_hour": number("Per hour", min_value=0, default=0),
        "emission_model": config.SelectboxColumn(
            "Emissions", options=list(EMISSION_MODELS), help="Empty: the scenario’s model"
        ),
    }
    table = pd.DataFrame([kind.model_dump() for kind in fleet.vehicles], columns=list(columns))
    table = table.astype(
        dict.fromkeys(("max_km", "max_hours"), float) | dict.fromkeys(("latest_start", "shift_end"), "str")
    )
    blocks.heading("Vehicles")
    blocks.messages(session, "vehicles")
    st.data_editor(
        table,
        column_config=columns,
        num_rows="dynamic",
        hide_index=True,
        placeholder="",
        **ui.table_edits(session, "vehicles", fleet_edits.edit_vehicles),
    )
