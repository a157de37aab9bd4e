"""Fixed delivery routes against ones planned with the traffic."""

import re
from functools import partial

import pandas as pd

from dashboard.findings import fleet_wording, tables
from dashboard.findings.charts import fleet as fleet_charts
from dashboard.findings.finding import Chart, Exhibit, Finding, Table, result_card
from dashboard.map.scene import Clock, Item, Scene, Switch, closure_markers, marker, only_in, route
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
_MODES = {"fixed": ("before", "together"), "time_dependent": ("after", "together")}


def stop_mark(name: str, index: int) -> str:
    """The number that a stop carries on the map."""
    return name.removeprefix("Stop ") if re.fullmatch(r"Stop \d+", name) else str(index + 1)


def markers(scenario: Scenario, plan: Plan | None = None, plan_name: str = "time_dependent") -> list[Item]:
    """The stops and depots. A plan marks those that it reaches late or leaves out."""
    fleet, network, items = scenario.settings.fleet, scenario.network, closure_markers(scenario)
    if fleet is None:
        return items
    reasons = {entry.stop: entry.reason for entry in plan.unserved} if plan else {}
    late = plan.late_stops if plan else {}
    for index, (name, stop) in enumerate(zip(stop_names(fleet), fleet.stops, strict=True)):
        title = f"{name}, unserved: {reasons[name]}" if name in reasons else f"{name}, demand {stop.demand:g}"
        if name in late:
            title += f"; {duration(late[name])} late in the {LABELS[plan_name].lower()} plan"
        node, flags = scenario.locate(stop)[0], {"warning": name in reasons, "late": name in late}
        items.append(marker(network, node, "stop", stop_mark(name, index), title, id=f"stop:{index}", **flags))
    for index, depot in enumerate(fleet.depots):
        items.append(marker(network, scenario.locate(depot)[0], "depot", "", depot.name, id=f"depot:{index}"))
    return items


def routes(network: Network, name: str, plan: Plan, vehicle: str | None = None) -> list[Item]:
    return [
        route(network, name, planned.legs, -0.5 if name == "fixed" else 0.5, str(planned.number))
        for planned in plan.routes
        if vehicle in (None, planned.vehicle)
    ]


def _markers_of_both(scenario: Scenario, plans: PlanComparison) -> list[Item]:
    """With both plans on the map, a stop shows the fixed plan's lateness, unless the other leaves it out."""
    items = []
    for fixed, timed in zip(*(markers(scenario, plans.plans[name], name) for name in _MODES), strict=True):
        if fixed == timed:
            items.append(fixed)
        elif fixed["late"] and not timed["warning"]:
            items += [*only_in([fixed], "before", "together"), *only_in([timed], "after")]
        else:
            items += [*only_in([fixed], "before"), *only_in([timed], "after", "together")]
    return items


def finding(scenario: Scenario, plans: PlanComparison, vehicle: str | None = None) -> Finding:
    """With `vehicle`, the map shows only its routes."""
    network = scenario.network
    legs = [leg for plan in plans.plans.values() for planned in plan.routes for leg in planned.legs]
    scene = Scene(
        clock=Clock.of_rounds(legs),
        markers=_markers_of_both(scenario, plans),
        routes=[
            item
            for name, modes in _MODES.items()
            for item in only_in(routes(network, name, plans.plans[name], vehicle), *modes)
        ],
        switch=Switch(LABELS["fixed"], LABELS["time_dependent"], "Both"),
    )
    model = scenario.settings.emission_model
    cards = [result_card(name, plan, plans.verdict_on(name), model) for name, plan in plans.plans.items()]
    exhibits = partial(_exhibits, scenario, plans)
    return Finding(fleet_wording.headline(plans), scene, cards, exhibits, note=fleet_wording.note(plans))


def _exhibits(scenario: Scenario, plans: PlanComparison) -> list[Exhibit]:
    objective, exhibits = plans.deliveries.objective, list[Exhibit]()
    if unserved := plans.time_dependent.unserved:
        rows = pd.DataFrame({"Stop": entry.stop, "Reason": entry.reason} for entry in unserved)
        exhibits.append(Table("Stops that cannot be served", rows))
    if not plans.time_dependent.routes:
        return exhibits
    shown = [planned for name in _MODES for planned in plans.plans[name].routes]
    span_s = min(planned.depart_s for planned in shown), max(planned.end_s for planned in shown)
    exhibits += [
        Chart(
            f"{LABELS[name]} plan through the day", fleet_charts.timeline(plans.plans[name], scenario.network, span_s)
        )
        for name in _MODES
        if plans.plans[name].routes
    ]
    if plans.verdict.totals_compare and (causes := fleet_wording.causes(plans)):
        chart = fleet_charts.saving_sources(causes, fleet_wording.cause_labels(plans), plans.fixed, objective)
        exhibits.append(Chart("Where the difference from the fixed plan comes from", chart))
    if objective is Objective.COST:
        exhibits.append(Table("What the cost is made of", tables.cost_table(plans.plans)))
    if plans.patterns:
        compared = {"fixed": plans.fixed, **plans.patterns, "time_dependent": plans.time_dependent}
        totals = tables.plan_totals(compared, scenario.settings.emission_model)
        totals = totals.assign(Verdict=[tables.VERDICTS[plans.verdict_on(name).outcome] for name in compared])
        exhibits.append(Table("What knowing the traffic is worth", totals.reset_index(names="Plan")))
    return exhibits


def route_tables(plans: PlanComparison) -> list[Table]:
    return [
        Table(f"{LABELS[name]} routes", tables.routes_table(plan), _EXPLAINED[name])
        for name, plan in plans.plans.items()
        if plan.routes
    ]
