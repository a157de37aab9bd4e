"""A delivery job on a road network."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Ints
from engine.paths.driving import Objective


@dataclass(frozen=True)
class Stop:
    name: str
    node: int
    demand: float
    service_s: float
    # When service may start: (opens, closes) in rising order. None at all means any time.
    windows_s: tuple[tuple[float, float], ...] = ()

    def start_s(self, arrive_s: float) -> float:
        """An early vehicle waits for the next window."""
        return next((max(arrive_s, opens_s) for opens_s, closes_s in self.windows_s if arrive_s <= closes_s), arrive_s)

    def late_s(self, arrive_s: float) -> float:
        return max(0.0, arrive_s - max(closes_s for _, closes_s in self.windows_s)) if self.windows_s else 0.0


@dataclass(frozen=True)
class Vehicle:
    name: str
    capacity: float
    start_s: float


@dataclass(frozen=True)
class Unserved:
    stop: str
    reason: str


@dataclass(frozen=True)
class Deliveries:
    """Every stop can be reached and fits a vehicle; those that do not are in `refused`.

    Site 0 is the depot, and site i is stop i - 1.
    """

    depot: int
    stops: tuple[Stop, ...]
    vehicles: tuple[Vehicle, ...]
    objective: Objective
    kg_per_unit: float = 1.0
    refused: tuple[Unserved, ...] = ()

    @property
    def site_nodes(self) -> Ints:
        return np.array([self.depot, *(stop.node for stop in self.stops)], np.int32)


# The sites each vehicle visits, in order, without the depot.
Orders = tuple[tuple[int, ...], ...]
