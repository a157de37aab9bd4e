"""The one judge: two results set against each other.

Every headline, badge, ranking and yearly figure comes from `judge`, which returns data and no prose. Its rules:

1. Service comes first. A side that cuts off a trip, or leaves more stops unserved or late, is never better.
2. Like with like. Results for different networks, trip ends or stops are not comparable.
3. Measures that disagree, such as quicker but dirtier, are mixed.
4. A difference that the luck of a search could explain is no difference.

The results themselves see to the other two rules of a fair comparison. A closed road counts as fully slowed
(`engine.traffic.summary`), and a baseline goes round a closure instead of sitting at it (`engine.paths.detours`).
"""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum, StrEnum

# Figures that differ by less than this share are the same, since it would print as 0.0%.
NEGLIGIBLE = 0.0005


class Measure(StrEnum):
    """A figure of which less is better. Its value is its name in JSON and CSV."""

    CO2 = "co2_g"
    TIME = "duration_s"
    DISTANCE = "distance_m"
    COST = "cost"
    SLOWED_ROAD = "slowed_m"
    SPEED_LOST = "lost_km_h"


class Shortfall(StrEnum):
    """A way of falling short of the job, the gravest first. Its value is its name in JSON and CSV."""

    CUT_OFF = "cut_off"
    UNSERVED = "unserved"
    LATE = "late_stops"
    LATENESS = "late_s"
    OVERTIME = "overtime_s"
    OVER_RANGE = "over_range_m"
    # How far mean satisfaction lies under the floor that was asked for.
    DISSATISFACTION = "under_satisfaction"


class Aspect(StrEnum):
    """What two results must share for their totals to be compared."""

    NETWORK = "network"
    TRIP_ENDS = "trip_ends"
    STOPS = "stops"
    STOPS_SERVED = "stops_served"


class Outcome(StrEnum):
    """What the later result is, next to the earlier one."""

    BETTER = "better"
    WORSE = "worse"
    MIXED = "mixed"
    SAME = "same"
    NOT_COMPARABLE = "not_comparable"


class Direction(IntEnum):
    """Which way a figure has moved, beyond any noise."""

    LESS = -1
    SAME = 0
    MORE = 1


# Where both sides fall short, amounts that are closer than this count as equal.
_SHORTFALL_STEPS = {
    Shortfall.LATENESS: 60.0,
    Shortfall.OVERTIME: 60.0,
    Shortfall.OVER_RANGE: 100.0,
    Shortfall.DISSATISFACTION: 0.005,
}


@dataclass(frozen=True)
class Figure:
    """A value, and the least and the most that it might have been with other luck in the search."""

    value: float
    least: float
    most: float

    @classmethod
    def exact(cls, value: float) -> "Figure":
        """A value that no luck went into."""
        return cls(value, value, value)

    @classmethod
    def give_or_take(cls, value: float, noise: float) -> "Figure":
        """A value in the middle of a band that is `noise` wide, as a share."""
        return cls(value, value * (1 - noise / 2), value * (1 + noise / 2))


@dataclass(frozen=True)
class Result:
    """A path, a plan or a day of traffic, as the judge sees it.

    Attributes:
        figures: Its totals. One that is unknown is absent, and is never taken for zero.
        shortfalls: What it leaves undone. One that is absent is zero.
        job: What it is a result for. Aspects that only one of two results names are not compared.
    """

    figures: Mapping[Measure, Figure]
    shortfalls: Mapping[Shortfall, float] = field(default_factory=dict)
    job: Mapping[Aspect, Hashable] = field(default_factory=dict)


@dataclass(frozen=True)
class Change:
    """One figure, before and after."""

    before: float
    after: float
    direction: Direction

    @property
    def saved(self) -> float:
        """How much less it is afterwards. A loss is negative."""
        return self.before - self.after

    @property
    def share_saved(self) -> float | None:
        """The same as a share of what it was before. None if it grew from nothing."""
        if self.before == 0:
            return 0.0 if self.after == 0 else None
        return self.saved / self.before

    @property
    def is_negligible(self) -> bool:
        """Whether the two values are all but equal, as opposed to within the noise."""
        return abs(self.saved) <= NEGLIGIBLE * max(self.before, self.after)


@dataclass(frozen=True)
class Verdict:
    """The judgement on a later result.

    Attributes:
        outcome: The verdict in one word.
        before: The earlier result, or the baseline.
        after: The result that is judged.
        measures: Those that decide, of which the first leads.
        changes: Each figure that both results have.
        service: Each shortfall that either result has, the gravest first.
        differs: What makes them not comparable, if anything.
    """

    outcome: Outcome
    before: Result
    after: Result
    measures: tuple[Measure, ...]
    changes: Mapping[Measure, Change]
    service: Mapping[Shortfall, Change]
    differs: tuple[Aspect, ...]

    @property
    def service_lost(self) -> list[Shortfall]:
        """The ways in which the later result falls further short."""
        return _moved(self.service, Direction.MORE)

    @property
    def service_gained(self) -> list[Shortfall]:
        """The ways in which the later result falls less short."""
        return _moved(self.service, Direction.LESS)

    @property
    def totals_compare(self) -> bool:
        """Whether a difference in the totals may be quoted: both do the same work, and no service was given up."""
        more_work = {Shortfall.CUT_OFF, Shortfall.UNSERVED} & set(self.service_gained)
        return not (self.differs or self.service_lost or more_work)

    def saves(self, measure: Measure) -> bool:
        """Whether the later result really needs less of a measure: beyond the noise, and for the same work."""
        return self.totals_compare and self.changes[measure].direction is Direction.LESS

    @property
    def harm(self) -> tuple[float, ...]:
        """Sorts results that share a baseline, from the least harmful: by lost service, then by the leading measure."""
        lost = [-self.service[kind].saved if kind in self.service_lost else 0.0 for kind in Shortfall]
        lead = self.changes.get(self.measures[0])
        return (*lost, lead.direction if lead else 0.0, -lead.saved if lead else 0.0)


def judge(before: Result, after: Result, measures: Sequence[Measure]) -> Verdict:
    """Set a result against an earlier one, or against its baseline.

    Args:
        before: The earlier result, or the baseline.
        after: The result to judge.
        measures: The figures that decide, the leading one first. Others are compared too, but decide nothing.
    """
    service = _service(before, after)
    changes = {
        measure: _change(figure, after.figures[measure])
        for measure, figure in before.figures.items()
        if measure in after.figures
    }
    named_by_both = [aspect for aspect in Aspect if aspect in before.job and aspect in after.job]
    differs = [aspect for aspect in named_by_both if before.job[aspect] != after.job[aspect]]
    service_moves = {change.direction for change in service.values()} - {Direction.SAME}
    # Serving other stops is a matter of service if their number differs, and follows anyway from another job.
    unserved = service.get(Shortfall.UNSERVED)
    if Aspect.STOPS_SERVED in differs and (len(differs) > 1 or (unserved and unserved.direction)):
        differs.remove(Aspect.STOPS_SERVED)

    if differs:
        outcome = Outcome.NOT_COMPARABLE
    elif service_moves:
        outcome = _outcome(service_moves)
    else:
        outcome = _outcome({changes[measure].direction for measure in measures if measure in changes})
    return Verdict(outcome, before, after, tuple(measures), changes, service, tuple(differs))


def _outcome(directions: set[Direction]) -> Outcome:
    if Direction.LESS in directions:
        return Outcome.MIXED if Direction.MORE in directions else Outcome.BETTER
    return Outcome.WORSE if Direction.MORE in directions else Outcome.SAME


def _change(before: Figure, after: Figure) -> Change:
    """A figure has moved only if all that it might have been has."""
    if after.most < before.least * (1 - NEGLIGIBLE):
        direction = Direction.LESS
    elif before.most < after.least * (1 - NEGLIGIBLE):
        direction = Direction.MORE
    else:
        direction = Direction.SAME
    return Change(before.value, after.value, direction)


def _service(before: Result, after: Result) -> dict[Shortfall, Change]:
    service = {}
    for kind in Shortfall:
        old = before.shortfalls.get(kind, 0)
        new = after.shortfalls.get(kind, 0)
        if not (old or new):
            continue
        is_equal = old == new or (min(old, new) > 0 and abs(new - old) < _SHORTFALL_STEPS.get(kind, 0))
        direction = Direction.SAME if is_equal else Direction.MORE if new > old else Direction.LESS
        service[kind] = Change(old, new, direction)
    # How late the stops are only breaks a tie in how many are.
    if Shortfall.LATE in service and service[Shortfall.LATE].direction:
        service.pop(Shortfall.LATENESS, None)
    return service


def _moved(service: Mapping[Shortfall, Change], direction: Direction) -> list[Shortfall]:
    return [kind for kind, change in service.items() if change.direction is direction]
