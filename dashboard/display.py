"""The colours and units of whoever is being served. Each thread has its own, which are light and metric until set."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

from dashboard.palette import LIGHT, Palette
from engine.arrays import Floats
from engine.network.cleaning.lengths import METRES_PER

Number = TypeVar("Number", float, Floats)


@dataclass(frozen=True)
class Units:
    long: str
    long_m: float
    short: str
    short_m: float
    speed: str

    def of_metres(self, metres: Number) -> Number:
        return metres / self.long_m

    def of_km(self, kilometres: Number) -> Number:
        """Converts km/h too."""
        return kilometres * (1000 / self.long_m)


METRIC = Units("km", 1000, "m", 1, "km/h")
MILES = Units("mi", METRES_PER["miles"], "ft", METRES_PER["feet"], "mph")

_CURRENT = ContextVar("display", default=(LIGHT, METRIC))


def palette() -> Palette:
    return _CURRENT.get()[0]


def units() -> Units:
    return _CURRENT.get()[1]


@contextmanager
def showing(colours: Palette, *, miles: bool) -> Iterator[None]:
    token = _CURRENT.set((colours, MILES if miles else METRIC))
    try:
        yield
    finally:
        _CURRENT.reset(token)
