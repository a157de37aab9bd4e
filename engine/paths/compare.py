"""The shortest, fastest and greenest path of one trip, all driven through the same traffic."""

from dataclasses import dataclass

from engine.paths.bounds import least_co2_to
from engine.paths.dijkstra import best_path
from engine.paths.driving import Conditions, Drive, Objective, drive
from engine.paths.labels import TOLERANCE, Query, search_labels

INTERVAL_S = 60.0
_EXACT_INTERVAL_S = 1e-6
_FIRST_LABELS = 4_096
_MOST_LABELS = 4_096 * 8**3


@dataclass(frozen=True)
class ThreePaths:
    """No path emits less than `at_least_g`."""

    shortest: Drive
    fastest: Drive
    greenest: Drive
    at_least_g: float


def three_paths(conditions: Conditions, origin: int, destination: int, depart_s: float) -> ThreePaths | None:
    """None if the destination cannot be reached."""
    trip = (int(origin), int(destination), float(depart_s))
    shortest = best_path(conditions, Objective.DISTANCE, *trip)
    fastest = shortest and best_path(conditions, Objective.TIME, *trip)
    if shortest is None or fastest is None:
        return None
    greenest = _greener(shortest, fastest)
    to_go_g = least_co2_to(conditions, *trip, shortest.distance_m, greenest.co2_g)
    greenest = _greener(greenest, best_path(conditions, Objective.CO2, *trip, to_go_g))

    def improve(interval_s: float, max_labels: int) -> tuple[Drive, float, bool]:
        outcome = search_labels(conditions, Query(*trip, to_go_g, greenest.co2_g, interval_s), max_labels)
        found = greenest if outcome.arcs is None else drive(conditions, origin, outcome.arcs, depart_s)
        return found, outcome.at_least_g, outcome.finished

    max_labels, finished = _FIRST_LABELS, False
    while not finished and max_labels <= _MOST_LABELS:
        greenest, at_least_g, finished = improve(INTERVAL_S, max_labels)
        max_labels *= 8
    if at_least_g < greenest.co2_g * (1 - TOLERANCE):
        # Keeping every label settles small cases exactly, and is cut short on large ones.
        greenest, exact_g, _ = improve(_EXACT_INTERVAL_S, _FIRST_LABELS)
        at_least_g = max(at_least_g, exact_g)
    return ThreePaths(shortest, fastest, greenest, min(at_least_g, greenest.co2_g))


def best_drive(
    conditions: Conditions, objective: Objective, origin: int, destination: int, depart_s: float
) -> Drive | None:
    """The one path that is best for an objective."""
    if objective is not Objective.CO2:
        return best_path(conditions, objective, origin, destination, depart_s)
    paths = three_paths(conditions, origin, destination, depart_s)
    return paths and paths.greenest


def _greener(held: Drive, rival: Drive | None) -> Drive:
    return rival if rival and rival.co2_g < held.co2_g else held
