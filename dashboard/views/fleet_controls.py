"""The Fleet view's sidebar."""

from functools import partial

import streamlit as st

from dashboard.findings.cost_wording import free_of_charge, money_unit
from dashboard.findings.vehicle_marks import vehicle_marks
from dashboard.session.edits.fleet import choose_objective, soften_windows
from dashboard.session.session import Session
from dashboard.views import blocks, drivers, emissions, first_start, stops, vehicles
from dashboard.views import controls as ui
from engine.analysis.fleet import PlanComparison
from engine.scenario.fleet_settings import FleetSettings

_OBJECTIVES = {"co2": "CO₂", "time": "Time", "distance": "Distance", "cost": "Cost"}
_BASELINES = {"free_flow": "The same goal, at free flow", "distance": "The shortest distance"}


def controls(session: Session) -> None:
    """Draw the sidebar. With no fleet yet, it only offers ways to get stops."""
    fleet = session.settings.fleet
    stops.controls(session)
    if not fleet:
        return
    with st.container(horizontal=True, gap="xsmall"):
        _search_button(session, fleet)
        drivers.button(session)
    with st.container():
        _vehicle_chooser(session)
    ui.buttons("Minimise", _OBJECTIVES, **ui.bound("objective", fleet.objective, partial(choose_objective, session)))
    with st.container():
        if fleet.objective == "cost":
            _shared_prices(session, fleet)
    vehicles.controls(session, fleet)
    with st.expander("More settings"):
        _more_settings(session, fleet)


def plans_on_show(session: Session) -> PlanComparison | None:
    """The plans that the view shows, which may be out of date, or driven again while a search runs."""
    planning = session.background.planning
    return planning.redriven() or (planning.done.plans if planning.done else None)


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
    if plans := plans_on_show(session):
        vehicles_in_use = list(vehicle_marks(plans))
        binding = ui.attribute(session.selection, "vehicle_shown")
        st.selectbox("Show one vehicle", vehicles_in_use, placeholder="All vehicles", index=None, **binding)


def _shared_prices(session: Session, fleet: FleetSettings) -> None:
    """Draw the prices that are the same for all vehicles, under a warning of any price that is zero."""
    with st.container():
        if free := free_of_charge(fleet):
            blocks.note(free, "warning")
    unit = money_unit(fleet.currency)
    currency_column, carbon_column = st.columns([1, 2], gap="xsmall")
    with currency_column:
        binding = ui.shown_as(session, "fleet.currency", fleet.currency or "", lambda text: text.strip() or None)
        st.text_input("Currency", placeholder="€, $, CHF", **binding)
    with carbon_column:
        ui.amount(session, f"Tonne of CO₂ ({unit})", "fleet.carbon_price_per_tonne", step=10)
    if fleet.soft_windows:
        early_column, late_column = st.columns(2, gap="xsmall")
        with early_column:
            ui.amount(session, f"Hour early ({unit})", "fleet.early_cost_per_hour", step=10)
        with late_column:
            ui.amount(session, f"Hour late ({unit})", "fleet.late_cost_per_hour", step=10)


def _more_settings(session: Session, fleet: FleetSettings) -> None:
    help = "A stop may be reached before or after its time window, at a price. The plans then minimise cost."
    st.toggle("Soft windows", help=help, **ui.bound("soft", fleet.soft_windows, partial(soften_windows, session)))
    help = "Over the stops whose windows have preferred hours inside them, written like 08:00-08:30-09:00-10:00."
    ui.percent_slider(session, "Least mean satisfaction", "fleet.min_satisfaction", 100, help)
    ui.choice(session, "Fixed routes are planned for", "fleet.baseline", _BASELINES)
    help = "Also plan knowing only when, or only where, traffic is slow."
    st.toggle("Compare half-informed plans", help=help, **ui.setting(session, "fleet.patterns"))
    emissions.controls(session)
    # Only the truck's model depends on the load.
    models = {session.settings.emission_model, *(kind.emission_model for kind in fleet.vehicles)}
    if "cmem-truck" in models:
        ui.amount(session, "Weight of one unit of demand (kg)", "fleet.kg_per_unit", step=1)
