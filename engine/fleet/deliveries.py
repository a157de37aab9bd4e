"""A delivery job on a road network."""

from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from engine.emissions import EmissionCurve
from engine.fleet.problem import Window
from engine.paths.driving import Objective


class Visit(NamedTuple):
    arrive_s: float
    start_s: float
    leave_s: float
    late_s: float
    satisfaction: float


@dataclass(frozen=True)
class Stop:
    """`windows` are in rising order. `kinds` are those of the fleet's vehicles that may serve it."""

    name: str
    node: int
    demand: float
    service_s: float
    windows: tuple[Window, ...]
    kinds: tuple[int, ...]

    @property
    def fuzzy(self) -> bool:
        return any(opens_s < best_s or good_s < closes_s for opens_s, best_s, good_s, closes_s in self.windows)

    def visit(self, arrive_s: float, shift_end_s: float = inf) -> Visit:
        """An early vehicle waits for the next window, but not for one that opens after its shift has ended."""
        if not self.windows:
            return Visit(arrive_s, arrive_s, arrive_s + self.service_s, 0.0, 1.0)
        windows = [window for window in self.windows if window.opens_s <= shift_end_s] or self.windows
        window = next((window for window in windows if arrive_s <= window.closes_s + 1e-6), None)
        if window is None:
            return Visit(arrive_s, arrive_s, arrive_s + self.service_s, arrive_s - windows[-1].closes_s, 0.0)
        opens_s, best_s, good_s, closes_s = window
        start_s = max(arrive_s, opens_s)
        rising = (start_s - opens_s) / (best_s - opens_s) if start_s < best_s else 1.0
        falling = (closes_s - start_s) / (closes_s - good_s) if start_s > good_s < closes_s else 1.0
        return Visit(arrive_s, start_s, start_s + self.service_s, 0.0, min(rising, falling))


@dataclass(frozen=True, eq=False)
class Kind:
    """A kind of vehicle, based at one of the job's depots. Prices are in any one currency.

    Two kinds may look alike, so `row` tells which of the scenario's rows of vehicles this one is.
    """

    name: str
    row: int
    count: int
    capacity: float
    depot: int
    returns: bool
    start_s: float
    latest_start_s: float
    shift_end_s: float
    most_m: float
    most_s: float
    fixed_price: float
    per_m: float
    per_s: float
    model: str
    curve: EmissionCurve

    @property
    def last_s(self) -> float:
        """The last moment at which it may still be at work. Infinite if nothing limits its hours."""
        return min(self.shift_end_s, self.latest_start_s + self.most_s)


@dataclass(frozen=True)
class Prices:
    """Earliness and lateness are priced, per second, only where windows are soft."""

    per_g: float = 0.0
    soft_windows: bool = False
    early: float = 0.0
    late: float = 0.0


@dataclass(frozen=True)
class Unserved:
    stop: str
    reason: str


@dataclass(frozen=True)
class Deliveries:
    """`depots` are nodes. Stops that no vehicle could serve even on its own are in `refused`."""

    depots: tuple[int, ...]
    stops: tuple[Stop, ...]
    kinds: tuple[Kind, ...]
    objective: Objective
    prices: Prices
    min_satisfaction: float
    kg_per_unit: float
    refused: tuple[Unserved, ...]
