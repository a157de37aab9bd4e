"""The Fleet view's sidebar."""

from functools import partial

import streamlit as st

from dashboard.session.edits.fleet import choose_objective, soften_windows
from dashboard.session.session import Session
from dashboard.views import blocks, emissions, first_start, stops, vehicles
from dashboard.views import controls as ui
from engine.scenario.fleet_settings import FleetSettings

_OBJECTIVES = {"co2": "CO₂", "time": "Time", "distance": "Distance", "cost": "Cost"}
_BASELINES = {"free_flow": "The same goal, at free flow", "distance": "The shortest distance"}


def controls(session: Session) -> None:
    """Draw the sidebar. With no fleet yet, it only offers ways to get stops."""
    fleet = session.settings.fleet
    stops.controls(session)
    if not fleet:
        return
    vehicles.controls(session, fleet)
    ui.buttons("Minimise", _OBJECTIVES, **ui.bound("objective", fleet.objective, partial(choose_objective, session)))
    with st.container():
        _search_button(session, fleet)
        _vehicle_chooser(session)
    with st.expander("Windows and prices"):
        _windows_and_prices(session, fleet)
    with st.expander("More settings"):
        _more_settings(session, fleet)


def _search_button(session: Session, fleet: FleetSettings) -> None:
    planning = session.background.planning
    scenario = session.scenario
    if planning.running:
        help = "Keep the best plans so far."
        st.button("Stop", icon=":material/stop:", help=help, on_click=planning.stop, width="stretch")
    elif planning.is_current(scenario):
        st.button("Search longer", on_click=planning.search_longer, args=(scenario,), width="stretch")
    elif fleet.stops:
        st.button(
            "Plan routes",
            type="primary",
            on_click=planning.start,
            args=(scenario,),
            width="stretch",
            disabled=first_start.must_wait("Fleet"),
        )


def _vehicle_chooser(session: Session) -> None:
    done = session.background.planning.done
    if done and done.plans:
        binding = ui.attribute(session.selection, "vehicle_shown")
        st.selectbox("Vehicles on the map", vehicles.names_in(done.plans), placeholder="All", index=None, **binding)


def _windows_and_prices(session: Session, fleet: FleetSettings) -> None:
    help = "Early and late arrivals are allowed at a price, so the plans minimise cost (Liu)."
    st.toggle("Soft windows", help=help, **ui.bound("soft", fleet.soft_windows, partial(soften_windows, session)))
    if fleet.soft_windows:
        ui.amount(session, "Cost of an hour early", "fleet.early_cost_per_hour", step=10)
        ui.amount(session, "Cost of an hour late", "fleet.late_cost_per_hour", step=10)
    help = "Over the stops with fuzzy windows, which are written like 08:00-08:30-09:00-10:00 (Zheng)."
    ui.percent_slider(session, "Least mean satisfaction", "fleet.min_satisfaction", 100, help)
    ui.amount(session, "Carbon price per tonne", "fleet.carbon_price_per_tonne", step=10)
    blocks.note("The vehicles’ own costs and limits are in the table under the map.")


def _more_settings(session: Session, fleet: FleetSettings) -> None:
    ui.choice(session, "Fixed routes are planned for", "fleet.baseline", _BASELINES)
    help = "Also plan knowing only when, or only where, traffic is slow (Liu’s T and S)."
    st.toggle("Compare half-informed plans", help=help, **ui.setting(session, "fleet.patterns"))
    emissions.controls(session)
    # Only the truck's model depends on the load.
    models = {session.settings.emission_model, *(kind.emission_model for kind in fleet.vehicles)}
    if "cmem-truck" in models:
        ui.amount(session, "Weight of one unit of demand (kg)", "fleet.kg_per_unit", step=1)
