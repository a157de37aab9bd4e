"""The Fleet view: fixed delivery routes against ones planned with the traffic."""

from dataclasses import replace
from functools import partial

import streamlit as st

from dashboard import blocks, charts, edits, tables, wording
from dashboard import controls as ui
from dashboard.map.scene import Clock, Item, Scene, closure_markers, marker, route
from dashboard.planning import Job
from dashboard.state import Session
from dashboard.views import emissions, stops
from dashboard.views.page import COMPILING, Page
from dashboard.warmup import WARMUP
from engine.paths.driving import Objective
from engine.scenario.fleet import PlanComparison, stop_names
from engine.scenario.fleet_settings import MOST_VEHICLES, FleetSettings
from engine.wording import counted

click = edits.click_fleet

_HINTS = {
    "add": "Click to add a stop",
    "remove": "Click a stop to remove it",
    "depot": "Click to move the depot",
}
_SHOWN = {"both": "Both", "fixed": "Fixed", "time_dependent": "Time-dependent"}
_EXPLAINED = {
    "fixed": "Order and roads are planned without the traffic, then driven through it.",
    "rerouted": "The fixed order of stops, on the best roads for the time each leg starts.",
    "time_dependent": "Order and roads are both planned with the traffic.",
}


def controls(session: Session) -> None:
    fleet = session.settings.fleet
    if fleet:
        tools = {"add": "Add stop", "remove": "Remove", "depot": "Depot"}
        ui.buttons("A click on the map", tools, **ui.attribute(session, "fleet_tool"))
    stops.controls(session)
    if fleet:
        _fleet_controls(session, fleet)


def _fleet_controls(session: Session, fleet: FleetSettings) -> None:
    for index, kind in enumerate(fleet.vehicles):
        path = f"fleet.vehicles.{index}"
        if len(fleet.vehicles) > 1:
            blocks.heading(kind.name)
        count, capacity, start = st.columns(3, gap="xsmall")
        count.number_input("Vehicles", 1, MOST_VEHICLES, **ui.setting(session, f"{path}.count"))
        with capacity:
            ui.amount(session, "Capacity", f"{path}.capacity", step=10)
        with start:
            ui.time_of_day(session, "Start", f"{path}.start")
    demand = sum(stop.demand for stop in fleet.stops)
    room = sum(kind.count * kind.capacity for kind in fleet.vehicles)
    tone = "warning" if demand > room else "plain"
    blocks.note(f"Demand {demand:,g} at {counted(len(fleet.stops), 'stop')}; the fleet carries {room:,g}", tone)
    ui.buttons(
        "Minimise",
        {"co2": "CO₂", "time": "Time", "distance": "Distance"},
        **ui.setting(session, "fleet.objective"),
    )
    if not session.planning.is_current(session.scenario) and not session.planning.running and fleet.stops:
        start_planning = partial(session.planning.start, session.scenario)
        st.button("Plan routes", type="primary", on_click=start_planning, width="stretch", disabled=WARMUP.compiling)
    if (done := session.planning.done) and done.plans:
        ui.buttons("Plans on the map", _SHOWN, **ui.attribute(session, "plans_shown"))
        names = [
            "All",
            *dict.fromkeys(route.vehicle.name for plan in done.plans.plans.values() for route in plan.routes),
        ]
        if session.vehicle_shown not in names:
            session.vehicle_shown = "All"
        st.selectbox("Vehicles on the map", names, **ui.attribute(session, "vehicle_shown"))
    with st.expander("More settings"):
        baselines = {"free_flow": "The same goal, at free flow", "distance": "The shortest distance"}
        ui.choice(session, "Fixed routes are planned for", "fleet.baseline", baselines)
        emissions.controls(session)
        if session.settings.emission_model == "cmem-truck":
            ui.amount(session, "Weight of one unit of demand (kg)", "fleet.kg_per_unit", step=1)


def _markers(session: Session, fleet: FleetSettings, plans: PlanComparison | None) -> list[Item]:
    scenario, network = session.scenario, session.network
    reasons = {entry.stop: entry.reason for entry in plans.time_dependent.unserved} if plans else {}
    markers = [
        marker(
            network,
            scenario.locate(stop)[0],
            "stop",
            edits.stop_mark(name, index),
            f"{name}, unserved: {reasons[name]}" if name in reasons else f"{name}, demand {stop.demand:g}",
            id=f"stop:{index}",
            warning=name in reasons,
        )
        for index, (name, stop) in enumerate(zip(stop_names(fleet), fleet.stops, strict=True))
    ]
    return [
        *closure_markers(scenario),
        *markers,
        *(marker(network, scenario.locate(depot)[0], "depot", "", depot.name) for depot in fleet.depots),
    ]


def _routes(session: Session, plans: PlanComparison) -> list[Item]:
    lanes = {"fixed": -0.5, "time_dependent": 0.5} if session.plans_shown == "both" else {session.plans_shown: 0.5}
    return [
        route(session.network, name, planned.legs, lane, planned.vehicle.name.rpartition(" ")[2])
        for name, lane in lanes.items()
        for planned in plans.plans[name].routes
        if session.vehicle_shown in ("All", planned.vehicle.name)
    ]


def page(session: Session) -> Page:
    planned = _planned(session)

    def details() -> None:
        with st.container():
            if planned.details:
                planned.details()
        if session.settings.fleet:
            stops.editor(session)

    return replace(planned, details=details)


def _planned(session: Session) -> Page:
    planning = session.planning
    if not WARMUP.compiling:
        planning.follow(session.scenario)
    if (fleet := session.settings.fleet) is None:
        return Page("Click to place the depot, or scatter some stops.", Scene("Click to place the depot"))
    done, current = planning.done, planning.is_current(session.scenario)
    bare = Scene(_HINTS[session.fleet_tool], markers=_markers(session, fleet, done.plans if done and current else None))
    if not fleet.stops:
        return Page("Click the map to add stops, or scatter some.", bare)
    if WARMUP.compiling:
        return Page(COMPILING, bare)
    if done and current and not done.plans:
        return Page(done.error, bare, problem=True)
    if not done or not done.plans:
        return Page("Planning the routes…" if planning.running else "Press Plan routes to compare the plans.", bare)
    return _results(session, done, done.plans, bare)


def _results(session: Session, done: Job, plans: PlanComparison, bare: Scene) -> Page:
    assert done.scenario.settings.fleet
    objective = Objective[done.scenario.settings.fleet.objective.upper()]
    clock = Clock()
    if legs := [leg for plan in plans.plans.values() for planned in plan.routes for leg in planned.legs]:
        start_s, end_s = min(leg.depart_s for leg in legs), max(leg.arrive_s for leg in legs)
        clock = Clock((start_s, max(end_s, start_s + 60)), (start_s + end_s) / 2, (start_s + 60, end_s), str(start_s))
    scene = Scene(bare.hint, clock, bare.markers, _routes(session, plans), stale=not done.matches(session.scenario))
    headline = wording.fleet_headline(plans, objective)
    if plans.time_dependent.routes and (unserved := plans.time_dependent.unserved):
        headline += f" {counted(len(unserved), 'stop')} unserved."
    return Page(
        headline,
        scene,
        blocks.result_cards(plans.plans, objective, done.scenario.settings.emission_model),
        partial(_details, plans, objective),
    )


def _details(plans: PlanComparison, objective: Objective) -> None:
    if unserved := plans.time_dependent.unserved:
        blocks.heading("Stops that cannot be served")
        st.dataframe([{"Stop": entry.stop, "Reason": entry.reason} for entry in unserved], hide_index=True)
    if not plans.time_dependent.routes:
        return
    blocks.chart("Where the saving comes from", charts.saving_sources(plans, objective))
    blocks.heading("Routes")
    tabs = st.tabs([wording.LABELS[name] for name in plans.plans], default=wording.LABELS["time_dependent"])
    for tab, (name, plan) in zip(tabs, plans.plans.items(), strict=True):
        with tab:
            blocks.note(_EXPLAINED[name])
            st.dataframe(tables.routes_table(plan), hide_index=True)
