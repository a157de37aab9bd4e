"""The shortest, fastest and greenest path of one trip, all driven through the same traffic.

The greenest is found in steps of rising cost. The cleanest path so far is an upper bound, `bounds` gives a lower one,
and the search stops as soon as the two meet.
"""

from dataclasses import dataclass

from engine.arrays import Floats
from engine.paths.bounds import Trip, least_co2_to_go
from engine.paths.detours import shortest_round_closures
from engine.paths.dijkstra import best_path
from engine.paths.driving import Conditions, Drive, Objective, drive
from engine.paths.greenest import TOLERANCE, Outcome, Query, search_labels

_FIRST_INTERVAL_S = 60.0
_INTERVALS_PER_TRIP = 8
# The last keeps every label, and so is exact.
_FINER_INTERVALS_S = (_FIRST_INTERVAL_S, 10.0, 1e-6)
# A finer interval is expected to need at most this many times the labels of the one before.
_MOST_GROWTH = 8
# The first search starts again with more room until it finishes, or has had room for _MOST_LABELS.
_FIRST_ROOM = 16_000
_ROOM_GROWTH = 8
_MOST_LABELS = 1_000_000


@dataclass(frozen=True)
class Greenest:
    """The best path found, with its proof.

    Attributes:
        path: The path, as driven.
        at_least_g: No path emits fewer grams of CO2.
        labels: How many labels the searches made.
    """

    path: Drive
    at_least_g: float
    labels: int

    @property
    def gap(self) -> float:
        """The most that any other path could save, as a share. Exactly 0 only for a proven optimum."""
        if not self.path.co2_g:
            return 0.0
        share = 1 - self.at_least_g / self.path.co2_g
        return share if share > 2 * TOLERANCE else 0.0


@dataclass(frozen=True)
class ThreePaths:
    """One trip's best paths.

    Attributes:
        shortest: The path of least distance, or a way round its closures if that arrives sooner.
        fastest: The path that arrives first.
        proof: The greenest path, and how far from the optimum it can be.
        trip: What the searches learnt, for further questions about the same trip.
    """

    shortest: Drive
    fastest: Drive
    proof: Greenest
    trip: Trip

    @property
    def greenest(self) -> Drive:
        """The path with the least CO2 that was found."""
        return self.proof.path


def three_paths(
    conditions: Conditions, origin: int, destination: int, depart_s: float, proof_labels: int = 2_000
) -> ThreePaths | None:
    """Find a trip's three paths. None if the destination cannot be reached.

    Args:
        conditions: The roads, the traffic and the vehicle.
        origin: The node to leave.
        destination: The node to reach.
        depart_s: When to leave, in seconds after midnight.
        proof_labels: The most labels for each further search that tries to close the gap.
    """
    # The kernels are compiled for these types.
    origin = int(origin)
    destination = int(destination)
    depart_s = float(depart_s)

    shortest = best_path(conditions, Objective.DISTANCE, origin, destination, depart_s)
    if shortest is None:
        return None
    fastest = best_path(conditions, Objective.TIME, origin, destination, depart_s)
    if fastest is None:
        return None
    baseline = shortest_round_closures(conditions, shortest.path)
    greenest = min(baseline, shortest.path, fastest.path, key=lambda path: path.co2_g)

    trip = Trip(origin, destination, depart_s, greenest.co2_g, least_m=shortest.at_least, earliest_s=fastest.at_least)
    to_go_g = least_co2_to_go(conditions, trip)
    if not _is_proven(greenest, to_go_g[origin]):
        # One label for each node is quick, and leaves the full search a lower figure to beat.
        one_label = best_path(conditions, Objective.CO2, origin, destination, depart_s, to_go_g)
        if one_label and one_label.path.co2_g < greenest.co2_g:
            greenest = one_label.path
    proof = tighten(conditions, query_to_beat(greenest, trip, to_go_g), greenest, proof_labels)
    return ThreePaths(baseline, fastest.path, proof, trip)


def query_to_beat(path: Drive, trip: Trip, to_go_g: Floats) -> Query:
    """The first search for a greener path than this one. A longer trip starts with longer intervals."""
    interval_s = max(_FIRST_INTERVAL_S, path.duration_s / _INTERVALS_PER_TRIP)
    return Query(trip.origin, trip.destination, trip.depart_s, to_go_g, path.co2_g, interval_s)


def tighten(conditions: Conditions, query: Query, greenest: Drive, budget: int) -> Greenest:
    """Search once in full, then with finer intervals while the proof is open and the budget allows.

    Args:
        conditions: The roads, the traffic and the vehicle.
        query: The first search.
        greenest: The cleanest path so far.
        budget: The most labels for each search after the first.
    """
    if _is_proven(greenest, query.to_go_g[query.origin]):
        return Greenest(greenest, greenest.co2_g, labels=0)

    room = _FIRST_ROOM
    best, outcome = _improve(conditions, query, Greenest(greenest, at_least_g=0.0, labels=0), room)
    while not outcome.finished and room < _MOST_LABELS:
        room *= _ROOM_GROWTH
        best, outcome = _improve(conditions, query, best, room)

    for interval_s in _FINER_INTERVALS_S:
        if interval_s >= query.interval_s or _is_proven(best.path, best.at_least_g):
            continue
        expected_labels = outcome.labels * min(query.interval_s / interval_s, _MOST_GROWTH)
        if expected_labels < budget:
            query = query._replace(interval_s=interval_s)
            best, outcome = _improve(conditions, query, best, budget)
    return Greenest(best.path, min(best.at_least_g, best.path.co2_g), best.labels)


def _improve(conditions: Conditions, query: Query, best: Greenest, max_labels: int) -> tuple[Greenest, Outcome]:
    """Search once for a greener path than the best, and return what is then known, and the search's own outcome."""
    outcome = search_labels(conditions, query._replace(beat_g=best.path.co2_g), max_labels)
    path = best.path
    if outcome.way:
        path = drive(conditions, query.origin, outcome.way.arcs, query.depart_s, outcome.way.caps_kmh)
    return Greenest(path, max(best.at_least_g, outcome.at_least_g), best.labels + outcome.labels), outcome


def _is_proven(path: Drive, at_least_g: float) -> bool:
    return at_least_g >= path.co2_g * (1 - TOLERANCE)


def best_drive(
    conditions: Conditions, objective: Objective, origin: int, destination: int, depart_s: float
) -> Drive | None:
    """The one path that is best for an objective, or None if the destination cannot be reached.

    The shortest goes round a closure if that arrives sooner.
    """
    if objective is Objective.CO2:
        paths = three_paths(conditions, origin, destination, depart_s)
        return paths.greenest if paths else None
    found = best_path(conditions, objective, origin, destination, depart_s)
    if found is None:
        return None
    if objective is Objective.DISTANCE:
        return shortest_round_closures(conditions, found.path)
    return found.path
