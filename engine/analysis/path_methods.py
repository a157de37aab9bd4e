"""Running the greenest path method that a trip's settings name."""

import time
from dataclasses import dataclass, replace

import numpy as np

from engine.paths.compare import Greenest, ThreePaths
from engine.paths.driving import Conditions, drive, stepped_co2_g
from engine.paths.methods.common import Answer, Task
from engine.paths.methods.dot import dot
from engine.paths.methods.gpa import gpa
from engine.paths.methods.integer_program import integer_program
from engine.scenario.trip_settings import MethodSettings

_HORIZON_KMH = 5


@dataclass(frozen=True)
class SearchReport:
    """`co2_g` is the method's own figure, under its own discretisation; None if it found no path."""

    method: str
    labels: int
    seconds: float
    co2_g: float | None


def search_by(conditions: Conditions, paths: ThreePaths, method: MethodSettings) -> Answer:
    trip, step_s = paths.trip, method.step_s
    # The thesis's horizon: the shortest path at a crawl.
    horizon_s = max(paths.shortest.distance_m * 3.6 / _HORIZON_KMH, paths.shortest.duration_s)
    horizon_s = 60 * method.horizon_minutes if method.horizon_minutes else horizon_s + step_s * len(paths.shortest.arcs)
    task = Task(trip.origin, trip.destination, trip.depart_s, trip.depart_s + horizon_s + 1e-6, step_s)
    if method.name in ("dot", "ip"):
        return (dot if method.name == "dot" else integer_program)(conditions, task)
    potential = method.name == "gpa" and method.potential_bound
    bounded = potential or (method.name == "gpa" and method.actual_bound)
    upper_g = stepped_co2_g(conditions, paths.shortest, step_s) if bounded else np.inf
    return gpa(conditions, task, method.interval_seconds, method.label_limit, upper_g, potential)


def run_method(conditions: Conditions, paths: ThreePaths, method: MethodSettings) -> tuple[ThreePaths, SearchReport]:
    """The method's path becomes the greenest, unless the shortest or the fastest is greener when driven."""
    trip, began, answer = paths.trip, time.perf_counter(), search_by(conditions, paths, method)
    report = SearchReport(method.name, answer.labels, time.perf_counter() - began, answer.way and answer.way.co2_g)
    own = [drive(conditions, trip.origin, answer.way.arcs, trip.depart_s)] if answer.way else []
    greenest = min([*own, paths.shortest, paths.fastest], key=lambda path: path.co2_g)
    return replace(paths, proof=Greenest(greenest, min(paths.proof.at_least_g, greenest.co2_g), answer.labels)), report
