"""The Fleet view: fixed delivery routes against ones planned with the traffic."""

from dataclasses import replace
from functools import partial

import streamlit as st

from dashboard import blocks, fleet_charts, fleet_edits, tables, wording
from dashboard.map.scene import Clock, Item, Scene, closure_markers, marker, route
from dashboard.planning import Job
from dashboard.state import Session
from dashboard.views import fleet_controls, stops
from dashboard.views.page import COMPILING, Page
from dashboard.warmup import WARMUP
from engine.paths.driving import Objective
from engine.scenario.deliveries import stop_names
from engine.scenario.fleet import PlanComparison
from engine.scenario.fleet_settings import FleetSettings
from engine.wording import counted

click = fleet_edits.click_fleet
controls = fleet_controls.controls

_HINTS = {
    "add": "Click to add a stop",
    "remove": "Click a stop or a depot to remove it",
    "depot": "Click to place the depot",
}
_EXPLAINED = {
    "fixed": "Order and roads are planned without the traffic, then driven through it.",
    "rerouted": "The fixed order of stops, on the best roads for the time each leg starts.",
    "time_dependent": "Order and roads are both planned with the traffic.",
}


def _markers(session: Session, fleet: FleetSettings, plans: PlanComparison | None) -> list[Item]:
    scenario, network = session.scenario, session.network
    reasons = {entry.stop: entry.reason for entry in plans.time_dependent.unserved} if plans else {}
    shown = "time_dependent" if session.plans_shown == "time_dependent" else "fixed"
    late = plans.plans[shown].late_stops if plans else {}
    markers = closure_markers(scenario)
    for index, (name, stop) in enumerate(zip(stop_names(fleet), fleet.stops, strict=True)):
        title = f"{name}, unserved: {reasons[name]}" if name in reasons else f"{name}, demand {stop.demand:g}"
        if name in late:
            title += f"; {wording.duration(late[name])} late in the {wording.LABELS[shown].lower()} plan"
        node, flags = scenario.locate(stop)[0], {"warning": name in reasons, "late": name in late}
        markers.append(
            marker(network, node, "stop", fleet_edits.stop_mark(name, index), title, id=f"stop:{index}", **flags)
        )
    for index, depot in enumerate(fleet.depots):
        markers.append(marker(network, scenario.locate(depot)[0], "depot", "", depot.name, id=f"depot:{index}"))
    return markers


def _routes(session: Session, plans: PlanComparison) -> list[Item]:
    lanes = {"fixed": -0.5, "time_dependent": 0.5} if session.plans_shown == "both" else {session.plans_shown: 0.5}
    return [
        route(session.network, name, planned.legs, lane, str(planned.number))
        for name, lane in lanes.items()
        for planned in plans.plans[name].routes
        if session.vehicle_shown in ("All", planned.vehicle)
    ]


def page(session: Session) -> Page:
    planned = _planned(session)

    def details() -> None:
        with st.container():
            if planned.details:
                planned.details()
        if session.settings.fleet:
            fleet_controls.vehicles_editor(session, session.settings.fleet)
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
        partial(_details, session, plans, objective),
    )


def _details(session: Session, plans: PlanComparison, objective: Objective) -> None:
    if unserved := plans.time_dependent.unserved:
        blocks.heading("Stops that cannot be served")
        st.dataframe([{"Stop": entry.stop, "Reason": entry.reason} for entry in unserved], hide_index=True)
    if not plans.time_dependent.routes:
        return
    for name in ("fixed", "time_dependent") if session.plans_shown == "both" else (session.plans_shown,):
        if plans.plans[name].routes:
            blocks.chart(
                f"{wording.LABELS[name]} plan through the day",
                fleet_charts.timeline(plans.plans[name], session.network),
            )
    blocks.chart("Where the saving comes from", fleet_charts.saving_sources(plans, objective))
    if objective is Objective.COST:
        blocks.heading("What the cost is made of")
        st.dataframe(tables.cost_table(plans.plans), hide_index=True)
    if plans.patterns:
        blocks.heading("What knowing the traffic is worth")
        compared = {"fixed": plans.fixed, **plans.patterns, "time_dependent": plans.time_dependent}
        st.dataframe(tables.plan_totals(compared, session.settings.emission_model))
    blocks.heading("Routes")
    tabs = st.tabs([wording.LABELS[name] for name in plans.plans], default=wording.LABELS["time_dependent"])
    for tab, (name, plan) in zip(tabs, plans.plans.items(), strict=True):
        with tab:
            blocks.note(_EXPLAINED[name])
            st.dataframe(tables.routes_table(plan), hide_index=True)
