"""Results as tables, for the page and the terminal alike."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from dashboard.display import units
from dashboard.findings import fleet_wording, trip_wording
from dashboard.wording import LABELS, distance, fuel_text
from engine.analysis.fleet import PlanComparison
from engine.analysis.trip import PathComparison
from engine.analysis.verdict import Outcome
from engine.clock import format_time
from engine.fleet.plans import COST_PARTS, Plan, Route
from engine.network.network import Network
from engine.paths.driving import Drive, Objective
from engine.traffic.background import Background, shares_at
from engine.wording import duration

VERDICTS = {
    Outcome.BETTER: "Better",
    Outcome.WORSE: "Worse",
    Outcome.MIXED: "Mixed",
    Outcome.SAME: "About the same",
    Outcome.NOT_COMPARABLE: "Not comparable",
}


def _figures(result: Drive | Route | Plan) -> dict[str, float]:
    return {
        f"Distance ({units().long})": round(units().of_metres(result.distance_m), 2),
        "Time (min)": round(result.duration_s / 60, 1),
        "CO2 (kg)": round(result.co2_g / 1000, 3),
    }


def routes_table(plan: Plan) -> pd.DataFrame:
    """Return a row for each of a plan's routes."""
    return pd.DataFrame(_route_row(plan, route) for route in plan.routes)


def _route_row(plan: Plan, route: Route) -> dict[str, object]:
    """Return a route's row. A shortfall gets its column only if some route of the plan has it."""
    row: dict[str, object] = {
        "Vehicle": route.vehicle,
        "Leaves": format_time(route.legs[0].depart_s),
        "Ends": format_time(route.end_s),
        "Load": round(route.load, 2),
        **_figures(route),
    }
    if plan.late_s:
        row["Late"] = duration(route.late_s)
    if plan.overtime_s:
        row["Overtime"] = duration(route.overtime_s)
    if plan.over_range_m:
        row["Over range"] = distance(route.over_range_m)
    if plan.waiting_s:
        row["At closures"] = duration(route.waiting_s)
    row["Stops"] = ", ".join(stop.name for stop in route.stops)
    return row


def default_speeds(network: Network) -> pd.DataFrame:
    """Return, by road class, the speed that was assumed and for how many arcs."""
    kmh_by_class = pd.Series(network.free_flow_kmh, index=network.road_class.astype(str))
    assumed = kmh_by_class[network.speed_assumed]
    table = assumed.groupby(level=0).agg(Arcs="size", kmh="median").sort_values("Arcs", ascending=False)
    table.insert(0, "Class", [name or "(none)" for name in table.index])
    return table


def daily_profiles(background: Background) -> pd.DataFrame:
    """Return the percent of free flow from each time at which any class of road changes speed."""
    profiles = {"All roads": background.profile, **background.by_class}
    changes_s = [time_s for profile in profiles.values() for time_s, _ in profile]
    times_s = np.unique(changes_s or [0]).astype(float)
    shares = {name: (100 * shares_at(profile, times_s)).round(1) for name, profile in profiles.items()}
    return pd.DataFrame({"From": list(map(format_time, times_s)), **shares})


def _totals(results: Mapping[str, Drive | Plan], model: str) -> pd.DataFrame:
    totals = pd.DataFrame({LABELS[name]: _figures(result) for name, result in results.items()}).T
    burnt = [fuel_text(model, result) for result in results.values()]
    if any(burnt):
        totals["Fuel"] = burnt
    if any(result.waiting_s for result in results.values()):
        totals["At closures"] = [duration(result.waiting_s) for result in results.values()]
    return totals


def plan_totals(plans: Mapping[str, Plan], model: str) -> pd.DataFrame:
    """Return a row of totals for each plan, by its name. Columns that say nothing for any plan are left out."""
    extras: dict[str, list[Any]] = {
        "Unserved": [len(plan.unserved) for plan in plans.values()],
        "Late stops": [len(plan.late_stops) for plan in plans.values()],
        "Overtime": [duration(plan.overtime_s) if plan.overtime_s else "" for plan in plans.values()],
        "Over range": [distance(plan.over_range_m) if plan.over_range_m else "" for plan in plans.values()],
        "Satisfaction": [plan.satisfaction and round(plan.satisfaction, 3) for plan in plans.values()],
        "Cost": [round(plan.cost(Objective.COST), 2) for plan in plans.values()],
    }
    return _totals(plans, model).assign(**{name: values for name, values in extras.items() if any(values)})


def cost_table(plans: Mapping[str, Plan]) -> pd.DataFrame:
    """Return a row for each plan, by its name, with the parts of its cost and their total. Free parts are left out."""
    paid = [part for part in COST_PARTS if any(plan.costs[part] for plan in plans.values())]
    rows = []
    for name, plan in plans.items():
        parts = {part.title(): round(plan.costs[part], 2) for part in paid}
        rows.append({"Plan": LABELS[name], **parts, "Total": round(plan.cost(Objective.COST), 2)})
    return pd.DataFrame(rows)


def network_text(summary: dict[str, Any]) -> str:
    """Return a network's summary as lines for the terminal."""
    lines = [
        f"Nodes           {summary['nodes']:,}",
        f"Arcs            {summary['arcs']:,}",
        f"Length          {summary['length_km']:,.1f} km",
        f"Main component  {summary['main_component_nodes']:,} nodes",
    ]
    return "\n".join([*lines, *(f"Note: {warning}" for warning in summary["warnings"])])


def path_totals(comparison: PathComparison, model: str) -> pd.DataFrame:
    """Return a row of totals for each path that the trip's settings ask for."""
    paths = comparison.asked
    return _totals(paths, model).assign(Leaves=[format_time(path.depart_s) for path in paths.values()])


def paths_text(comparison: PathComparison, model: str) -> str:
    """Return what `greenlane paths` prints."""
    lines = [path_totals(comparison, model).to_string(), "", trip_wording.three_paths(comparison)]
    if comparison.shortest.goes_round:
        lines.append("The shortest path goes round a closure, which arrives sooner.")
    if standing := trip_wording.among_random_trips(comparison.among_random_trips()):
        lines.append(standing)
    proof = trip_wording.greenest_proof(comparison)
    lines.append(f"The greenest path is {proof} ({trip_wording.search(comparison.search)}).")
    return "\n".join(lines)


def plans_text(comparison: PlanComparison, model: str) -> str:
    """Return what `greenlane fleet` prints."""
    totals = plan_totals(comparison.plans | comparison.patterns, model)
    paragraphs = [totals.to_string(), _saving_text(comparison)]
    paragraphs += [_plan_text(name, plan) for name, plan in comparison.plans.items()]
    return "\n\n".join(paragraphs)


def _saving_text(comparison: PlanComparison) -> str:
    lines = [fleet_wording.headline(comparison)]
    if note := fleet_wording.note(comparison):
        lines.append(note)
    if comparison.verdict.totals_compare:
        labels = fleet_wording.cause_labels(comparison)
        for cause, saved in fleet_wording.causes(comparison).items():
            direction = "less" if saved > 0 else "more"
            lines.append(f"{labels[cause]}: {fleet_wording.amount(comparison, abs(saved))} {direction}")
    return "\n".join(lines)


def _plan_text(name: str, plan: Plan) -> str:
    lines = [LABELS[name]]
    if plan.routes:
        lines.append(routes_table(plan).to_string(index=False))
    lines += [f"Unserved: {entry.stop}: {entry.reason}" for entry in plan.unserved]
    return "\n".join(lines)


def solution_text(solution: dict[str, Any]) -> str:
    """Return a benchmark instance's solution as lines for the terminal."""
    lines = []
    routes = zip(solution["routes"], solution["departures"], strict=True)
    for number, (stops, departure) in enumerate(routes, start=1):
        lines.append(f"Route {number}, leaving at {departure:g}: {' '.join(map(str, stops))}")
    if solution["unserved"]:
        lines.append(f"Unserved: {' '.join(map(str, solution['unserved']))}")
    lines.append(f"Cost {solution['cost']:.2f}")
    return "\n".join(lines)
