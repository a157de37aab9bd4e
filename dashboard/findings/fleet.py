"""Fixed delivery routes against ones planned with the traffic."""

import re
from functools import partial

import pandas as pd

from dashboard.findings import fleet_wording, tables
from dashboard.findings.charts import fleet as fleet_charts
from dashboard.findings.explanations.fleet import explain_fleet
from dashboard.findings.finding import Chart, Exhibit, Finding, Table, result_card
from dashboard.findings.places import place_marker
from dashboard.map.scene import Clock, Item, Scene, Switch, closure_markers, only_in, route
from dashboard.wording import LABELS
from engine.analysis.fleet import PlanComparison
from engine.fleet.plans import Plan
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
# The two plans on the map, and the modes of the switch in which each shows.
_MAPPED = {"fixed": ("before", "together"), "time_dependent": ("after", "together")}


def stop_mark(name: str, index: int) -> str:
    """Return the number that a stop carries on the map: the one in a name like "Stop 7", or else its place."""
    if re.fullmatch(r"Stop \d+", name):
        return name.removeprefix("Stop ")
    return str(index + 1)


def markers(scenario: Scenario, plan: Plan | None = None, plan_name: str = "time_dependent") -> list[Item]:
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
            title += f"; {duration(late_s[name])} late in the {LABELS[plan_name].lower()} plan"
        label = stop_mark(name, index)
        items.append(
            place_marker(scenario, stop, "stop", label, title, id=f"stop:{index}", warning=is_unserved, late=is_late)
        )
    for index, depot in enumerate(fleet.depots):
        items.append(place_marker(scenario, depot, "depot", "", depot.name, id=f"depot:{index}"))
    return items


def routes(network: Network, name: str, plan: Plan, vehicle: str | None = None) -> list[Item]:
    """Return a plan's routes for the map, or only one vehicle's. They are drawn in the line of the result `name`."""
    lane = -0.5 if name == "fixed" else 0.5
    return [
        route(network, name, planned.legs, lane, label=str(planned.number))
        for planned in plan.routes
        if vehicle is None or planned.vehicle == vehicle
    ]


def finding(scenario: Scenario, plans: PlanComparison, vehicle: str | None = None) -> Finding:
    """Return what planning with the traffic does for the fleet. With `vehicle`, the map shows only its routes."""
    scene = _scene(scenario, plans, vehicle)
    model = scenario.settings.emission_model
    cards = [result_card(name, plan, plans.verdict_on(name), model) for name, plan in plans.plans.items()]
    exhibits = partial(_exhibits, scenario, plans)
    explain = partial(explain_fleet, plans)
    return Finding(
        fleet_wording.headline(plans), scene, cards, exhibits, note=fleet_wording.note(plans), explain=explain
    )


def _scene(scenario: Scenario, plans: PlanComparison, vehicle: str | None) -> Scene:
    lines = []
    for name, modes in _MAPPED.items():
        lines += only_in(routes(scenario.network, name, plans.plans[name], vehicle), *modes)
    legs = [leg for plan in plans.plans.values() for planned in plan.routes for leg in planned.legs]
    return Scene(
        clock=Clock.of_rounds(legs),
        markers=_markers_of_both(scenario, plans),
        routes=lines,
        switch=Switch(LABELS["fixed"], LABELS["time_dependent"], "Both"),
    )


def _markers_of_both(scenario: Scenario, plans: PlanComparison) -> list[Item]:
    """With both plans on the map, a stop shows the fixed plan's lateness, unless the other leaves it out."""
    fixed_markers = markers(scenario, plans.fixed, "fixed")
    timed_markers = markers(scenario, plans.time_dependent, "time_dependent")
    items = []
    for fixed, timed in zip(fixed_markers, timed_markers, strict=True):
        if fixed == timed:
            items.append(fixed)
        elif fixed["late"] and not timed["warning"]:
            items += only_in([fixed], "before", "together")
            items += only_in([timed], "after")
        else:
            items += only_in([fixed], "before")
            items += only_in([timed], "after", "together")
    return items


def _exhibits(scenario: Scenario, plans: PlanComparison) -> list[Exhibit]:
    exhibits: list[Exhibit] = []
    if unserved := plans.time_dependent.unserved:
        rows = pd.DataFrame({"Stop": entry.stop, "Reason": entry.reason} for entry in unserved)
        exhibits.append(Table("Stops that cannot be served", rows))
    if not plans.time_dependent.routes:
        return exhibits

    exhibits += _timelines(scenario.network, plans)
    objective = plans.deliveries.objective
    causes = fleet_wording.causes(plans) if plans.verdict.totals_compare else {}
    if causes:
        chart = fleet_charts.saving_sources(causes, fleet_wording.cause_labels(plans), plans.fixed, objective)
        exhibits.append(Chart("Where the difference from the fixed plan comes from", chart))
    if objective is Objective.COST:
        exhibits.append(Table("What the cost is made of", tables.cost_table(plans.plans)))
    if plans.patterns:
        exhibits.append(_worth_of_knowing(plans, scenario.settings.emission_model))
    return exhibits


def _timelines(network: Network, plans: PlanComparison) -> list[Chart]:
    """Return a timeline for each plan on the map. They span the same hours, so that they can be compared."""
    shown = [planned for name in _MAPPED for planned in plans.plans[name].routes]
    first_s = min(planned.depart_s for planned in shown)
    last_s = max(planned.end_s for planned in shown)
    charts = []
    for name in _MAPPED:
        plan = plans.plans[name]
        if plan.routes:
            figure = fleet_charts.timeline(plan, network, (first_s, last_s))
            charts.append(Chart(f"{LABELS[name]} plan through the day", figure))
    return charts


def _worth_of_knowing(plans: PlanComparison, model: str) -> Table:
    """Return the totals of plans that know nothing of the traffic, only when or where it is slow, and all of it."""
    compared = {"fixed": plans.fixed, **plans.patterns, "time_dependent": plans.time_dependent}
    verdicts = [tables.VERDICTS[plans.verdict_on(name).outcome] for name in compared]
    totals = tables.plan_totals(compared, model).assign(Verdict=verdicts)
    return Table("What knowing the traffic is worth", totals.reset_index(names="Plan"))


def route_tables(plans: PlanComparison) -> list[Table]:
    """Return a table of routes for each plan that has any, with a note on how that plan is made."""
    return [
        Table(f"{LABELS[name]} routes", tables.routes_table(plan), _EXPLAINED[name])
        for name, plan in plans.plans.items()
        if plan.routes
    ]
