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
    """The units in which lengths and speeds are shown.

    Attributes:
        long: The symbol of the unit for long distances, such as "km".
        long_m: Its length in metres.
        short: The symbol of the unit for short distances, such as "m".
        short_m: Its length in metres.
        speed: The symbol of one long unit an hour.
    """

    long: str
    long_m: float
    short: str
    short_m: float
    speed: str

    def of_metres(self, metres: Number) -> Number:
        """Convert metres to the long unit."""
        return metres / self.long_m

    def of_km(self, kilometres: Number) -> Number:
        """Convert kilometres to the long unit, or km/h to the unit of speed."""
        return kilometres * (1000 / self.long_m)


METRIC = Units("km", 1000, "m", 1, "km/h")
MILES = Units("mi", METRES_PER["miles"], "ft", METRES_PER["feet"], "mph")

_PALETTE = ContextVar("palette", default=LIGHT)
_UNITS = ContextVar("units", default=METRIC)


def palette() -> Palette:
    """Return the colours that this thread is showing."""
    return _PALETTE.get()


def units() -> Units:
    """Return the units that this thread is showing."""
    return _UNITS.get()


@contextmanager
def showing(colours: Palette, *, miles: bool) -> Iterator[None]:
    """Use these colours, and miles or kilometres, for all that is worded or drawn inside the block."""
    palette_token = _PALETTE.set(colours)
    units_token = _UNITS.set(MILES if miles else METRIC)
    try:
        yield
    finally:
        _UNITS.reset(units_token)
        _PALETTE.reset(palette_token)
