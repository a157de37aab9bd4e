"""The shortest, fastest and greenest path of one trip, all driven through the same traffic."""

from dataclasses import dataclass

from engine.paths.bounds import Trip, least_co2_to_go
from engine.paths.dijkstra import best_path
from engine.paths.driving import Conditions, Drive, Objective, drive
from engine.paths.labels import TOLERANCE, Outcome, Query, search_labels

_FIRST_INTERVAL_S = 60.0
_INTERVALS_PER_TRIP = 8
_EXACT_INTERVAL_S = 1e-6
_MOST_LABELS = 1_000_000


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
    greenest = min(shortest.path, fastest.path, key=lambda path: path.co2_g)
    to_go_g = least_co2_to_go(conditions, Trip(*trip, greenest.co2_g, shortest.at_least, fastest.at_least))
    one_label = best_path(conditions, Objective.CO2, *trip, to_go_g)
    if one_label and one_label.path.co2_g < greenest.co2_g:
        greenest = one_label.path

    interval_s = max(_FIRST_INTERVAL_S, greenest.duration_s / _INTERVALS_PER_TRIP)
    query = Query(*trip, to_go_g, greenest.co2_g, interval_s)
    return ThreePaths(shortest.path, fastest.path, *_tighten(conditions, query, greenest))


def _tighten(conditions: Conditions, query: Query, greenest: Drive) -> tuple[Drive, float]:
    """Search once in full, then with finer intervals while the proof is open and that stays cheap."""
    budget, at_least_g = max(2_000, len(query.to_go_g) // 2), 0.0

    def run(interval_s: float, max_labels: int) -> Outcome:
        nonlocal greenest, at_least_g
        outcome = search_labels(conditions, query._replace(beat_g=greenest.co2_g, interval_s=interval_s), max_labels)
        if outcome.arcs is not None:
            greenest = drive(conditions, query.origin, outcome.arcs, query.depart_s)
        at_least_g = max(at_least_g, outcome.at_least_g)
        return outcome

    max_labels = 4 * budget
    while not (outcome := run(query.interval_s, max_labels)).finished and max_labels < _MOST_LABELS:
        max_labels *= 8
    for interval_s in (query.interval_s / 4, _EXACT_INTERVAL_S):
        if at_least_g < greenest.co2_g * (1 - TOLERANCE) and 4 * outcome.labels < budget:
            outcome = run(interval_s, budget)
    return greenest, min(at_least_g, greenest.co2_g)


def best_drive(
    conditions: Conditions, objective: Objective, origin: int, destination: int, depart_s: float
) -> Drive | None:
    """The one path that is best for an objective."""
    if objective is not Objective.CO2:
        found = best_path(conditions, objective, origin, destination, depart_s)
        return found.path if found else None
    paths = three_paths(conditions, origin, destination, depart_s)
    return paths.greenest if paths else None
