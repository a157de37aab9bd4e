"""The one routing problem type, which road scenarios and benchmark files both become."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from engine.arrays import Flags, Floats
from engine.compiled import inline_kernel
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

_KIND_DEFAULTS = {
    "start_s": 0.0,
    "latest_start_s": 0.0,
    "shift_end_s": np.inf,
    "most_m": np.inf,
    "most_s": np.inf,
    # Prices: of using a vehicle, a unit of the timetable's cost, a second standing, and a unit carried a metre.
    "fixed": 0.0,
    "rate": 1.0,
    "standing_price": 0.0,
    "load_price": 0.0,
}
_KIND = np.dtype(
    [
        *((name, "i8") for name in ("depot", "end", "table", "count")),
        *((name, "f8") for name in ("capacity", *_KIND_DEFAULTS)),
    ]
)


def kind(depot: int, end: int, count: int, capacity: float, table: int = 0, **others: float) -> tuple[float, ...]:
    """One kind of vehicle. The slack lets demands such as 0.1 + 0.2 fit a capacity of 0.3."""
    return (depot, end, table, count, capacity * (1 + 1e-9), *(_KIND_DEFAULTS | others).values())


class Terms(NamedTuple):
    """What missing a time costs per second. An infinite price forbids it."""

    early_price: float = 0.0
    late_price: float = np.inf
    overtime_price: float = np.inf
    # How much dissatisfaction all stops together may have.
    dissatisfaction_allowed: float = np.inf


class Problem(NamedTuple):
    """Sites are the depots, then the stops, then one more: the place where open routes end.

    `windows` is (sites, windows, 4), padded by repeating the last, and `allowed` is (kinds, sites).
    A `plain` problem's insertions can be priced exactly in constant time.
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
    # The first slot's cost with from and to swapped, so that the legs into a site lie side by side in memory.
    cost_into: Floats

    @classmethod
    def of(
        cls,
        timetable: Timetable,
        stops: Sequence[tuple[float, float, Sequence[Window]]],
        kinds: Sequence[tuple[float, ...]],
        terms: Terms,
        allowed: Flags | None = None,
    ) -> "Problem":
        """A stop is its demand, service time and windows. `allowed` is (kinds, stops)."""
        first_stop, fleet = timetable.cost.shape[-1] - len(stops) - 1, np.array(list(kinds), _KIND)
        fleet["count"] = np.minimum(fleet["count"], len(stops) + 1)
        sites = [*[(0.0, 0.0, ())] * first_stop, *stops, (0.0, 0.0, ())]
        most = max(1, *(len(site[2]) for site in sites))
        windows = np.array([[*own, *[own[-1] if own else ANY_TIME] * (most - len(own))] for *_, own in sites], float)
        may_serve = np.ones((len(fleet), len(sites)), np.bool_)
        may_serve[:, first_stop:-1] = True if allowed is None else allowed
        has_windows = any(site[2] for site in sites)
        timed = has_windows or bool(np.isfinite([fleet["shift_end_s"], fleet["most_s"]]).any())
        plain = (
            timetable.cost.shape[1] == 1
            and not len(timetable.zones.ends_s)
            and most == 1
            and terms == Terms()
            and not fleet["load_price"].any()
            and not (has_windows and (fleet["standing_price"].any() or np.isfinite(fleet["most_s"]).any()))
            and not (fleet["latest_start_s"] > fleet["start_s"]).any()
        )
        demand, service_s = (np.array([site[column] for site in sites], float) for column in (0, 1))
        into = np.ascontiguousarray(timetable.cost[:, 0].transpose(0, 2, 1))
        return cls(timetable, first_stop, demand, service_s, windows, may_serve, fleet, terms, timed, plain, into)

    @property
    def stop_count(self) -> int:
        return len(self.demand) - self.first_stop - 1


@inline_kernel
def count_stops(problem: Problem) -> int:
    """Kernels cannot read a property."""
    return len(problem.demand) - problem.first_stop - 1


class Tour(NamedTuple):
    """One vehicle's work. Stops count from 0."""

    kind: int
    stops: tuple[int, ...]
    depart_s: float


class Solution(NamedTuple):
    tours: tuple[Tour, ...]
    unserved: int
    cost: float

    @property
    def rank(self) -> tuple[int, float]:
        return self.unserved, self.cost
