"""When to leave: the same trip at other times, and the last departure that arrives in time."""

from engine.paths.compare import ThreePaths, best_drive, three_paths
from engine.paths.driving import Conditions, Drive, Objective

_MINUTE_S = 60


def leaving_at(conditions: Conditions, paths: ThreePaths, times_s: list[float]) -> list[ThreePaths]:
    """The same trip at other times. A road that opens at all can be waited for, so each can be driven."""
    found = (three_paths(conditions, paths.trip.origin, paths.trip.destination, time_s) for time_s in times_s)
    return [other for other in found if other]


def latest_drive(conditions: Conditions, paths: ThreePaths, objective: Objective, arrive_by_s: float) -> Drive:
    """The objective's best path at the last whole minute from which it arrives in time, or else at minute 0."""

    def leaving(minute: int, goal: Objective) -> Drive:
        found = best_drive(conditions, goal, paths.trip.origin, paths.trip.destination, minute * _MINUTE_S)
        assert found, "a trip that can be driven at one time can be driven at any"
        return found

    # Leaving later never arrives earlier on the fastest path or on a fixed one, so those can be bisected.
    is_fixed = objective is Objective.DISTANCE and not conditions.speeds.has_timed_closures
    bisected = objective if is_fixed else Objective.TIME
    in_time = 0
    too_late = int(arrive_by_s // _MINUTE_S) + 1
    while too_late - in_time > 1:
        middle = (in_time + too_late) // 2
        if leaving(middle, bisected).arrive_s <= arrive_by_s:
            in_time = middle
        else:
            too_late = middle

    # No other path can leave later than the fastest, so step back from there.
    minute = in_time
    path = leaving(minute, objective)
    while path.arrive_s > arrive_by_s and minute > 0:
        minute -= 1
        path = leaving(minute, objective)
    return path
