"""Paths and plans as the columns of a study's row, and back again as results for the judge."""

from collections.abc import Mapping

from engine.analysis.results import MEASURE_OF, searched_figure, shortfalls
from engine.analysis.verdict import Aspect, Figure, Measure, Result, Shortfall
from engine.fingerprints import fingerprint
from engine.fleet.deliveries import Deliveries
from engine.fleet.plans import Plan
from engine.paths.driving import Drive, Objective
from engine.studies.study import Row

PLAN_NAMES = ("fixed", "rerouted", "time_dependent")
# What is set against what, for the trip and for the fleet.
PAIRS = {"trip": ("shortest", "greenest"), "fleet": ("fixed", "time_dependent")}
NOISE_COLUMNS = {measure: f"noise_of_{measure}" for measure in MEASURE_OF.values()}

_OF_A_PATH = (Measure.DISTANCE, Measure.TIME, Measure.CO2)
_SHORTFALLS = (
    Shortfall.LATENESS,
    Shortfall.LATE,
    Shortfall.UNSERVED,
    Shortfall.OVERTIME,
    Shortfall.OVER_RANGE,
    Shortfall.DISSATISFACTION,
)


def columns_of(name: str) -> list[str]:
    """The columns of one path or plan."""
    figures = (*_OF_A_PATH, Measure.COST, *_SHORTFALLS, "served_key") if name in PLAN_NAMES else _OF_A_PATH
    return [f"{name}_{figure}" for figure in (*figures, "waiting_s")]


def path_figures(name: str, path: Drive) -> Row:
    """A path's columns."""
    values = [path.distance_m, path.duration_s, path.co2_g, path.waiting_s]
    return dict(zip(columns_of(name), values, strict=True))


def plan_figures(name: str, plan: Plan, deliveries: Deliveries) -> Row:
    """A plan's columns. Two plans have the same `served_key` if they serve the same stops."""
    undone = shortfalls(plan, deliveries)
    served_key = "s" + fingerprint(sorted(stop.spot for route in plan.routes for stop in route.stops))[:8]
    totals = [plan.distance_m, plan.duration_s, plan.co2_g, plan.cost(Objective.COST)]
    values = [*totals, *(undone[kind] for kind in _SHORTFALLS), served_key, plan.waiting_s]
    return dict(zip(columns_of(name), values, strict=True))


def noise_figures(noise: Mapping[Measure, float]) -> Row:
    """The share by which each figure differs between a case's good fixed plans."""
    return {column: noise[measure] for measure, column in NOISE_COLUMNS.items()}


def result_in(row: Row, name: str) -> Result | None:
    """One of a row's paths or plans, by its name. None if the case failed, or has no such part."""
    if row.get("error") or f"{name}_{Measure.CO2}" not in row:
        return None
    if name not in PLAN_NAMES:
        figures = {measure: Figure.exact(row[f"{name}_{measure}"]) for measure in _OF_A_PATH}
        return Result(figures, {Shortfall.LATE: row.get(f"{name}_is_late", 0)})
    figures = {
        measure: searched_figure(row[f"{name}_{measure}"], row.get(column, 0.0))
        for measure, column in NOISE_COLUMNS.items()
    }
    undone = {kind: row[f"{name}_{kind}"] for kind in _SHORTFALLS}
    return Result(figures, undone, {Aspect.STOPS_SERVED: row[f"{name}_served_key"]})
