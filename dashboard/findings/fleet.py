"""Fixed delivery routes against ones planned with the traffic."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import pandas as pd

from dashboard.findings import fleet_map, fleet_wording, tables
from dashboard.findings.charts import fleet as fleet_charts
from dashboard.findings.charts import timelines
from dashboard.findings.cost_wording import money, money_unit
from dashboard.findings.explanations.fleet import explain_fleet
from dashboard.findings.finding import Card, Chart, Exhibit, Finding, Table, result_card
from dashboard.findings.places import place_marker
from dashboard.findings.stop_list import stop_list
from dashboard.findings.vehicle_marks import marks_of, vehicle_marks
from dashboard.map.scene import Item, closure_markers, route
from dashboard.wording import LABELS
from engine.analysis.fleet import PlanComparison
from engine.fleet.plans import Plan, Route
from engine.network.network import Network
from engine.paths.driving import Objective
from engine.scenario.fleet_settings import stop_names
from engine.scenario.scenario import Scenario
from engine.wording import duration

_EXPLAINED = {
    "fixed": "Order and roads are planned without the traffic, then driven through it. "
    "A driver goes round a closure if that arrives sooner.",
    "rerouted": "The fixed order of stops, on the best roads for the time each leg starts.",
    "time_dependent": "Order and roads are both planned with the traffic.",
}


def stop_mark(name: str, index: int) -> str:
    """Return the number that a stop carries on the map: the one in a name like "Stop 7", or else its place."""
    if re.fullmatch(r"Stop \d+", name):
        return name.removeprefix("Stop ")
    return str(index + 1)


def markers(scenario: Scenario, plan: Plan | None = None) -> list[Item]:
    """Return the markers of the closures, stops and depots. A plan marks the stops it reaches late or leaves out."""
    items = closure_markers(scenario)
    fleet = scenario.settings.fleet
    if fleet is None:
        return items
    reasons = {entry.stop: entry.reason for entry in plan.unserved} if plan else {}
    late_s = plan.late_stops if plan else {}
    for index, (name, stop) in enumerate(zip(stop_names(fleet), fleet.stops, strict=True)):
        is_unserved = name in reasons
        is_late = name in late_s
        title = f"{name}, unserved: {reasons[name]}" if is_unserved else f"{name}, demand {stop.demand:g}"
        if is_late:
            title += f"; {duration(late_s[name])} late"
        label = stop_mark(name, index)
        items.append(
            place_marker(scenario, stop, "stop", label, title, id=f"stop:{index}", warning=is_unserved, late=is_late)
        )
    for index, depot in enumerate(fleet.depots):
        items.append(place_marker(scenario, depot, "depot", "", depot.name, id=f"depot:{index}"))
    return items


def routes(network: Network, name: str, plan: Plan) -> list[Item]:
    """Return a plan's routes for a map that compares it with another. All are in the line of the result `name`."""
    lane = -0.5 if name == "fixed" else 0.5
    marks = marks_of(plan.routes)
    return [route(network, name, planned.legs, lane, marks[planned.vehicle].label) for planned in plan.routes]


def finding(scenario: Scenario, plans: PlanComparison, vehicle: str | None = None, shown: str | None = None) -> Finding:
    """Return what planning with the traffic does for the fleet.

    Args:
        scenario: The scenario that was planned.
        plans: Its plans.
        vehicle: The vehicle that stands out on the map, and gets a timeline and a list of its own.
        shown: The plan on the map and in the timeline, or "split" for the fixed and the time-dependent one. A report
            cannot follow its map's switch, so without this it gets both their timelines.
    """
    marks = vehicle_marks(plans)
    scene = fleet_map.scene(scenario, plans, markers(scenario), marks, shown or "time_dependent", vehicle)
    names = [shown] if shown in plans.plans else ["fixed", "time_dependent"]
    own_routes = {name: own for name in names for own in plans.plans[name].routes if own.vehicle == vehicle}
    aside = [
        Chart(
            f"{own.vehicle} in the {LABELS[name].lower()} plan",
            timelines.of_route(own, scenario.network, marks[own.vehicle]),
        )
        for name, own in own_routes.items()
    ]

    def exhibits() -> list[Exhibit]:
        return [
            *(_stops_of(scenario, name, own) for name, own in own_routes.items()),
            *_unserved(plans.plans[names[-1]]),
            *_timelines(scenario.network, plans, names),
            *_explanations(scenario, plans),
        ]

    cards = [_card(scenario, plans, name) for name in plans.plans]
    return Finding(
        fleet_wording.headline(plans),
        scene,
        cards,
        exhibits,
        aside,
        note=fleet_wording.note(plans),
        explain=partial(explain_fleet, plans),
    )


def _card(scenario: Scenario, plans: PlanComparison, name: str) -> Card:
    card = result_card(name, plans.plans[name], plans.verdict_on(name), scenario.settings.emission_model)
    if plans.deliveries.objective is Objective.COST:
        card = replace(card, value=money(plans.plans[name].cost(Objective.COST), plans.currency))
    # The map's colours stand for vehicles, so a plan has no line of its own to show.
    return replace(card, result="")


def _stops_of(scenario: Scenario, name: str, planned: Route) -> Table:
    title = f"The stops of {planned.vehicle} in the {LABELS[name].lower()} plan"
    return Table(title, stop_list(scenario, planned), fleet_wording.round_of(planned))


def _unserved(plan: Plan) -> list[Table]:
    rows = pd.DataFrame({"Stop": entry.stop, "Reason": entry.reason} for entry in plan.unserved)
    return [Table("Stops that cannot be served", rows)] if plan.unserved else []


def _timelines(network: Network, plans: PlanComparison, names: Sequence[str]) -> list[Chart]:
    """Return a timeline for each of the named plans. Those of all plans span the same hours, to be compared."""
    in_use = [name for name in names if plans.plans[name].routes]
    if not in_use:
        return []
    everyone = [planned for plan in plans.plans.values() for planned in plan.routes]
    span_s = min(planned.depart_s for planned in everyone), max(planned.end_s for planned in everyone)
    marks = vehicle_marks(plans)
    return [
        Chart(f"{LABELS[name]} plan through the day", timelines.of_plan(plans.plans[name], network, marks, span_s))
        for name in in_use
    ]


def _explanations(scenario: Scenario, plans: PlanComparison) -> list[Exhibit]:
    """Return what the saving and the cost are made of, and what knowing the traffic is worth."""
    exhibits: list[Exhibit] = []
    if not plans.time_dependent.routes:
        return exhibits
    verdict = plans.verdict
    # Where the plans are about the same, the causes would be a chart of next to nothing.
    if verdict.totals_compare and verdict.changes[verdict.measures[0]].direction and fleet_wording.causes(plans):
        chart = fleet_charts.saving_sources(plans)
        exhibits.append(Chart("Where the difference from the fixed plan comes from", chart))
    if plans.deliveries.objective is Objective.COST:
        title = f"What the cost is made of, in {money_unit(plans.currency)}"
        exhibits.append(Table(title, tables.cost_table(plans.plans)))
    if plans.patterns:
        exhibits.append(_worth_of_knowing(plans, scenario.settings.emission_model))
    return exhibits


def _worth_of_knowing(plans: PlanComparison, model: str) -> Table:
    """Return the totals of plans that know nothing of the traffic, only when or where it is slow, and all of it."""
    compared = {"fixed": plans.fixed, **plans.patterns, "time_dependent": plans.time_dependent}
    verdicts = [tables.VERDICTS[plans.verdict_on(name).outcome] for name in compared]
    totals = tables.plan_totals(compared, model).assign(Verdict=verdicts)
    return Table("What knowing the traffic is worth", totals.reset_index(names="Plan"))


def route_tables(plans: PlanComparison, shown: str | None = None) -> list[Table]:
    """Return a table of routes for the plan that is `shown`, or else for each, with a note on how it is made."""
    marks = vehicle_marks(plans)
    return [
        Table(f"{LABELS[name]} routes", tables.routes_table(plan), _EXPLAINED[name], marks)
        for name, plan in plans.plans.items()
        if plan.routes and (shown not in plans.plans or name == shown)
    ]
