"""Running the greenest path method that a trip's settings name."""

import time
from dataclasses import dataclass, replace

import numpy as np

from engine.paths.compare import Greenest, ThreePaths
from engine.paths.driving import SAME_TIME_S, Conditions, Drive, drive, stepped_co2_g
from engine.paths.methods.common import Answer, Task
from engine.paths.methods.dot import dot
from engine.paths.methods.gpa import gpa
from engine.paths.methods.integer_program import integer_program
from engine.scenario.trip_settings import MethodSettings

_HORIZON_KMH = 5


@dataclass(frozen=True)
class SearchReport:
    """How a search for the greenest path went.

    Attributes:
        method: The method's name.
        labels: How many labels it needed, or variables for the integer program.
        seconds: How long it ran.
        co2_g: Its own figure for its path, under its own discretisation. None if it found no path.
    """

    method: str
    labels: int
    seconds: float
    co2_g: float | None


def search_by(conditions: Conditions, paths: ThreePaths, method: MethodSettings) -> Answer:
    """Search for the greenest path by one of the thesis's methods. The shortest path gives its horizon and bound."""
    trip = paths.trip
    latest_s = trip.depart_s + _horizon_s(paths.shortest, method) + SAME_TIME_S
    task = Task(trip.origin, trip.destination, trip.depart_s, latest_s, method.step_s)
    if method.name == "dot":
        return dot(conditions, task)
    if method.name == "ip":
        return integer_program(conditions, task)

    # Heuristic 2 is GPA with neither bound.
    upper_g = np.inf
    potential = False
    if method.name == "gpa" and (method.actual_bound or method.potential_bound):
        upper_g = stepped_co2_g(conditions, paths.shortest, method.step_s)
        potential = method.potential_bound
    return gpa(conditions, task, method.interval_seconds, method.label_limit, upper_g, potential)


def _horizon_s(shortest: Drive, method: MethodSettings) -> float:
    """How long a path may take. By default it is the thesis's horizon: the shortest path at a crawl."""
    if method.horizon_minutes:
        return 60 * method.horizon_minutes
    crawl_s = shortest.distance_m * 3.6 / _HORIZON_KMH
    # Rounding up can add a step to each arc.
    return max(crawl_s, shortest.duration_s) + method.step_s * len(shortest.arcs)


def run_method(conditions: Conditions, paths: ThreePaths, method: MethodSettings) -> tuple[ThreePaths, SearchReport]:
    """Run a method, and make its path the greenest, unless the shortest or the fastest is greener when driven."""
    began = time.perf_counter()
    answer = search_by(conditions, paths, method)
    seconds = time.perf_counter() - began

    candidates = [paths.shortest, paths.fastest]
    own_co2_g = None
    if answer.way:
        # It goes first, so that it wins a tie.
        candidates.insert(0, drive(conditions, paths.trip.origin, answer.way.arcs, paths.trip.depart_s))
        own_co2_g = answer.way.co2_g
    greenest = min(candidates, key=lambda path: path.co2_g)
    proof = Greenest(greenest, min(paths.proof.at_least_g, greenest.co2_g), answer.labels)
    return replace(paths, proof=proof), SearchReport(method.name, answer.labels, seconds, own_co2_g)
