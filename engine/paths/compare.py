"""The shortest, fastest and greenest path of one trip, all driven through the same traffic."""

from dataclasses import dataclass

from engine.paths.bounds import Trip, least_co2_to_go
from engine.paths.detours import shortest_round_closures
from engine.paths.dijkstra import best_path
from engine.paths.driving import Conditions, Drive, Objective, drive
from engine.paths.greenest import TOLERANCE, Outcome, Query, search_labels

_FIRST_INTERVAL_S = 60.0
_INTERVALS_PER_TRIP = 8
# The last keeps every label, and so is exact.
_FINER_INTERVALS_S = (_FIRST_INTERVAL_S, 10.0, 1e-6)
_MOST_GROWTH = 8
_MOST_LABELS = 1_000_000


@dataclass(frozen=True)
class Greenest:
    """The best path found, with the proof: no path emits less than `at_least_g`."""

    path: Drive
    at_least_g: float
    labels: int

    @property
    def gap(self) -> float:
        """The most that any other path could save, as a share. Exactly 0 only for a proven optimum."""
        share = 1 - self.at_least_g / self.path.co2_g if self.path.co2_g else 0.0
        return share if share > 2 * TOLERANCE else 0.0


@dataclass(frozen=True)
class ThreePaths:
    shortest: Drive
    fastest: Drive
    proof: Greenest
    # What the bounding searches learnt, for further questions about the same trip.
    trip: Trip

    @property
    def greenest(self) -> Drive:
        return self.proof.path


def three_paths(
    conditions: Conditions, origin: int, destination: int, depart_s: float, proof_labels: int = 2_000
) -> ThreePaths | None:
    """None if the destination cannot be reached. `proof_labels` is the budget for closing the gap."""
    ends = (int(origin), int(destination), float(depart_s))
    shortest = best_path(conditions, Objective.DISTANCE, *ends)
    fastest = shortest and best_path(conditions, Objective.TIME, *ends)
    if shortest is None or fastest is None:
        return None
    baseline = shortest_round_closures(conditions, shortest.path)
    greenest = min(baseline, shortest.path, fastest.path, key=lambda path: path.co2_g)
    trip = Trip(*ends, greenest.co2_g, shortest.at_least, fastest.at_least)
    to_go_g = least_co2_to_go(conditions, trip)
    proven = to_go_g[origin] >= greenest.co2_g * (1 - TOLERANCE)
    one_label = None if proven else best_path(conditions, Objective.CO2, *ends, to_go_g)
    if one_label and one_label.path.co2_g < greenest.co2_g:
        greenest = one_label.path
    query = Query(*ends, to_go_g, greenest.co2_g, first_interval_s(greenest))
    return ThreePaths(baseline, fastest.path, tighten(conditions, query, greenest, proof_labels), trip)


def first_interval_s(path: Drive) -> float:
    return max(_FIRST_INTERVAL_S, path.duration_s / _INTERVALS_PER_TRIP)


def tighten(conditions: Conditions, query: Query, greenest: Drive, budget: int) -> Greenest:
    """Search once in full, then with finer intervals while the proof is open and the budget of labels allows."""
    at_least_g, labels = 0.0, 0
    if query.to_go_g[query.origin] >= greenest.co2_g * (1 - TOLERANCE):
        return Greenest(greenest, greenest.co2_g, 0)

    def run(interval_s: float, max_labels: int) -> Outcome:
        nonlocal greenest, at_least_g, labels
        outcome = search_labels(conditions, query._replace(beat_g=greenest.co2_g, interval_s=interval_s), max_labels)
        if outcome.way:
            greenest = drive(conditions, query.origin, outcome.way.arcs, query.depart_s, outcome.way.caps_kmh)
        at_least_g, labels = max(at_least_g, outcome.at_least_g), labels + outcome.labels
        return outcome

    max_labels = 16_000
    while not (outcome := run(query.interval_s, max_labels)).finished and max_labels < _MOST_LABELS:
        max_labels *= 8
    previous_s = query.interval_s
    for interval_s in _FINER_INTERVALS_S:
        expected = outcome.labels * min(previous_s / interval_s, _MOST_GROWTH)
        if interval_s < previous_s and at_least_g < greenest.co2_g * (1 - TOLERANCE) and expected < budget:
            outcome, previous_s = run(interval_s, budget), interval_s
    return Greenest(greenest, min(at_least_g, greenest.co2_g), labels)


def best_drive(
    conditions: Conditions, objective: Objective, origin: int, destination: int, depart_s: float
) -> Drive | None:
    """The one path that is best for an objective. The shortest goes round a closure if that arrives sooner."""
    if objective is not Objective.CO2:
        found = best_path(conditions, objective, origin, destination, depart_s)
        if found and objective is Objective.DISTANCE:
            return shortest_round_closures(conditions, found.path)
        return found.path if found else None
    paths = three_paths(conditions, origin, destination, depart_s)
    return paths.greenest if paths else None
