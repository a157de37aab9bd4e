"""The one routing problem type, which road scenarios and benchmark files both become.

It is made of arrays, so that kernels can read it. A *site* is any place that a vehicle goes to: the depots come
first, then the stops, and last the place where open routes end, which costs nothing to reach.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from engine.arrays import Flags, Floats
from engine.compiled import inline_kernel
from engine.fleet.rules import load_limit
from engine.fleet.timetable import Timetable


class Window(NamedTuple):
    """When service may start. The customer is fully satisfied between the middle two times (Zheng 2020)."""

    opens_s: float
    good_from_s: float
    good_until_s: float
    closes_s: float

    @classmethod
    def crisp(cls, opens_s: float, closes_s: float) -> "Window":
        """A window in which every time is as good as any other."""
        return cls(opens_s, opens_s, closes_s, closes_s)


ANY_TIME = Window.crisp(0.0, np.inf)

# The corners of a window, as the last axis of `Problem.windows` holds them.
CORNERS = len(Window._fields)
OPENS, GOOD_FROM, GOOD_UNTIL, CLOSES = range(CORNERS)

# A stop's demand, its service time, and its windows in rising order.
StopRow = tuple[float, float, Sequence[Window]]
# What `kind` returns.
KindRow = tuple[float, ...]

_KIND_DEFAULTS = {
    # It may leave its depot at any time from the first of these to the second.
    "start_s": 0.0,
    "latest_start_s": 0.0,
    # When it must be back, and the greatest length and duration of its route.
    "shift_end_s": np.inf,
    "most_m": np.inf,
    "most_s": np.inf,
    # The price of using the vehicle at all.
    "fixed": 0.0,
    # The price of a unit of the timetable's cost.
    "rate": 1.0,
    # The price of a second spent waiting or serving.
    "standing_price": 0.0,
    # The price of carrying a unit of demand for a metre.
    "load_price": 0.0,
}
_KIND = np.dtype(
    [
        ("depot", "i8"),
        ("end", "i8"),
        ("table", "i8"),
        ("count", "i8"),
        ("capacity", "f8"),
        *((name, "f8") for name in _KIND_DEFAULTS),
    ]
)


def kind(depot: int, end: int, count: int, capacity: float, table: int = 0, **others: float) -> KindRow:
    """One kind of vehicle, as a row for `Problem.of`.

    Args:
        depot: The site where its routes start.
        end: The site where they end.
        count: How many vehicles there are.
        capacity: How much demand each can carry.
        table: Which of the timetable's tables it drives by.
        **others: Its hours, limits and prices, by the names in `_KIND_DEFAULTS`.
    """
    return (depot, end, table, count, load_limit(capacity), *(_KIND_DEFAULTS | others).values())


class Terms(NamedTuple):
    """What missing a time costs. An infinite price forbids it.

    Attributes:
        early_price: For each second of waiting for a window to open.
        late_price: For each second of arriving after a stop's last window has closed.
        overtime_price: For each second past the end of the shift, or past the longest duration.
        dissatisfaction_allowed: How much dissatisfaction all stops together may have. Each has from 0 to 1.
    """

    early_price: float = 0.0
    late_price: float = np.inf
    overtime_price: float = np.inf
    dissatisfaction_allowed: float = np.inf


class Problem(NamedTuple):
    """Stops to serve, and the vehicles to serve them with. Make one with `Problem.of`.

    Attributes:
        timetable: The legs between all sites.
        first_stop: The site of the first stop, which is also the number of depots.
        demand: (sites) How much each site is brought.
        service_s: (sites) How long that takes.
        windows: (sites, windows, corners) In rising order. A site with fewer windows repeats its last.
        allowed: (kinds, sites) Whether a kind of vehicle may serve a site.
        kinds: A record for each kind of vehicle, with the fields that `kind` takes.
        terms: What missing a time costs.
        timed: Whether any window, shift or limit on duration can be missed.
        plain: Whether an insertion can be priced exactly in constant time.
        cost_into: (tables, to, from) The first slot's cost, with the legs into a site side by side in memory.
        floating: Whether it is plain and timed, and some vehicles choose their departure. Their routes then float in
            the day, and each keeps to a part of it.
    """

    timetable: Timetable
    first_stop: int
    demand: Floats
    service_s: Floats
    windows: Floats
    allowed: Flags
    kinds: Any
    terms: Terms
    timed: bool
    plain: bool
    cost_into: Floats
    floating: bool

    @classmethod
    def of(
        cls,
        timetable: Timetable,
        stops: Sequence[StopRow],
        kinds: Sequence[KindRow],
        terms: Terms,
        allowed: Flags | None = None,
        *,
        plain_durations: bool = False,
    ) -> "Problem":
        """Lay a problem out as arrays.

        Args:
            timetable: The legs between the depots, the stops and the end of open routes, in that order.
            stops: Each stop's demand, service time and windows. With no windows, any time will do.
            kinds: The kinds of vehicle, each made by `kind`.
            terms: What missing a time costs.
            allowed: (kinds, stops) Which kinds may serve which stops. By default all may.
            plain_durations: Whether free departures and limits on duration leave a problem plain. The search is then
                several times as quick, but a seed leads to another solution.
        """
        first_stop = timetable.cost.shape[-1] - len(stops) - 1
        nothing_to_serve: StopRow = (0.0, 0.0, ())
        sites = [nothing_to_serve] * first_stop + list(stops) + [nothing_to_serve]
        demand, service_s, own_windows = zip(*sites, strict=True)
        windows = _padded(own_windows)
        has_windows = any(own_windows)

        fleet = np.array(list(kinds), _KIND)
        fleet["count"] = np.minimum(fleet["count"], len(stops) + 1)
        has_hours = bool(np.isfinite([fleet["shift_end_s"], fleet["most_s"]]).any())
        may_serve = np.ones((len(fleet), len(sites)), np.bool_)
        if allowed is not None:
            may_serve[:, first_stop:-1] = allowed

        timed = has_windows or has_hours
        departure_is_free = bool((fleet["latest_start_s"] > fleet["start_s"]).any())
        waiting_is_limited = has_windows and bool(np.isfinite(fleet["most_s"]).any())
        plain = windows.shape[1] == 1 and _costs_stay(timetable, fleet, terms, has_windows)
        if departure_is_free or waiting_is_limited:
            plain = plain and plain_durations

        return cls(
            timetable=timetable,
            first_stop=first_stop,
            demand=np.array(demand, float),
            service_s=np.array(service_s, float),
            windows=windows,
            allowed=may_serve,
            kinds=fleet,
            terms=terms,
            timed=timed,
            plain=plain,
            cost_into=np.ascontiguousarray(timetable.cost[:, 0].transpose(0, 2, 1)),
            floating=plain and timed and departure_is_free,
        )

    @property
    def stop_count(self) -> int:
        """The number of stops."""
        return len(self.demand) - self.first_stop - 1


def _padded(windows_by_site: Sequence[Sequence[Window]]) -> Floats:
    """The windows as one array, in which each site repeats its last until all have equally many."""
    rows = [list(windows) or [ANY_TIME] for windows in windows_by_site]
    most = max(len(row) for row in rows)
    return np.array([row + [row[-1]] * (most - len(row)) for row in rows], float)


def _costs_stay(timetable: Timetable, fleet: Any, terms: Terms, has_windows: bool) -> bool:
    """Whether an insertion leaves the cost of the rest of its route as it was, given one window for each site."""
    legs_vary = timetable.cost.shape[1] > 1 or len(timetable.zones.ends_s) > 0
    times_are_priced = terms != Terms()
    load_is_priced = fleet["load_price"].any()
    waiting_is_priced = has_windows and fleet["standing_price"].any()
    return not (legs_vary or times_are_priced or load_is_priced or waiting_is_priced)


@inline_kernel
def count_stops(problem: Problem) -> int:
    """`Problem.stop_count` for kernels, which cannot read a property."""
    return len(problem.demand) - problem.first_stop - 1


class Tour(NamedTuple):
    """One vehicle's work.

    Attributes:
        kind: Its place among the problem's kinds of vehicle.
        stops: The stops in the order of their visits. They count from 0, so they are not sites.
        depart_s: When it leaves its depot.
    """

    kind: int
    stops: tuple[int, ...]
    depart_s: float


class Solution(NamedTuple):
    """The tours of all vehicles that go out, the number of stops that they leave unserved, and their cost."""

    tours: tuple[Tour, ...]
    unserved: int
    cost: float

    @property
    def rank(self) -> tuple[int, float]:
        """Lower is better. Serving one more stop counts before any cost."""
        return self.unserved, self.cost
