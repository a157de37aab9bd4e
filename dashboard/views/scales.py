"""The scales of sliders: where the thumb can stop, how a value is written, and how a typed one is read.

A typed value may lie between the stops or beyond them, as long as it is within the scale's limits.
"""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from dashboard.display import METRIC, MILES, units
from engine.clock import DAY_S, format_time, parse_time
from engine.errors import InputError
from engine.formats.loose_times import loose_time

DAY_MINUTES = DAY_S // 60
# The steps grow with the length, so that one slider serves both minutes and hours.
LENGTHS_MINUTES = (*range(5, 60, 5), *range(60, 240, 15), *range(240, 481, 30))

_NUMBER = r"\d+(?:\.\d*)?|\.\d+"
_AMOUNT = re.compile(rf"(?P<number>-?(?:{_NUMBER}))\s*(?P<unit>.*)")
_HOURS_AND_MINUTES = re.compile(
    rf"(?:(?P<hours>{_NUMBER})\s*(?::|h|hrs?|hours?))?\s*(?:(?P<minutes>{_NUMBER})\s*(?:m|mins?|minutes?)?)?"
)
_THOUSANDS_COMMA = re.compile(r"(?<=\d)(?<!\b0),(?=\d{3}\b)")
_KMH_PER_MPH = MILES.long_m / METRIC.long_m
_KMH_PER = {"km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": _KMH_PER_MPH}
_METRES_PER = {"km": METRIC.long_m, "m": 1.0, "mi": MILES.long_m, "ft": MILES.short_m}


@dataclass(frozen=True)
class Scale(ABC):
    """What all scales share.

    Attributes:
        stops: The values at which the thumb can stop, rising.
        least: The lowest value that can be typed. Without one, it is the first stop.
        most: The highest value that can be typed. Without one, it is the last stop.
        names: A word for each value that is not written as a number, such as "All day".
    """

    stops: tuple[float, ...] | range
    least: float | None = field(default=None, kw_only=True)
    most: float | None = field(default=None, kw_only=True)
    names: Mapping[float, str] = field(default_factory=dict, kw_only=True)

    def text(self, value: float) -> str:
        """A value as it is shown, with its unit."""
        return self.names.get(value) or self._write(value)

    def read(self, text: str) -> float:
        """The value that a user means by some text.

        Raises:
            InputError: If the text is no such value, or lies outside the limits.
        """
        typed = text.strip()
        for value, name in self.names.items():
            if typed.lower() == name.lower():
                return value
        value = self._parse(typed)
        least = self.stops[0] if self.least is None else self.least
        most = self.stops[-1] if self.most is None else self.most
        # A limit is shown rounded, and what is shown must be accepted.
        if value < least and self._write(value) != self._write(least):
            raise InputError(f"{self._write(value)} is too little. The least is {self._write(least)}.")
        if value > most and self._write(value) != self._write(most):
            raise InputError(f"{self._write(value)} is too much. The most is {self._write(most)}.")
        return min(max(value, least), most)

    def texts_with(self, values: Iterable[float]) -> list[str]:
        """The text of each stop, with a stop added for each of some values that has none."""
        return list(dict.fromkeys(map(self.text, sorted({*self.stops, *values}))))

    @abstractmethod
    def _write(self, value: float) -> str: ...

    @abstractmethod
    def _parse(self, text: str) -> float: ...


@dataclass(frozen=True)
class Amount(Scale):
    """A number, perhaps with a unit.

    Attributes:
        unit: The unit that is shown, and that a bare number is taken to have.
        sizes: The value of one of each unit that can be typed. A unit that is not listed counts as 1.
        decimals: The most decimals that are shown. With none, only whole numbers can be typed.
    """

    unit: str = ""
    sizes: Mapping[str, float] = field(default_factory=dict, kw_only=True)
    decimals: int = field(default=0, kw_only=True)

    def _write(self, value: float) -> str:
        number = round(value / self.sizes.get(self.unit, 1), self.decimals)
        space = "" if self.unit in ("", "%") else " "
        return f"{number:.12g}{space}{self.unit}"

    def _parse(self, text: str) -> float:
        match = _AMOUNT.fullmatch(_plain(text))
        if not match or match["unit"] not in ("", self.unit.lower(), *self.sizes):
            raise InputError(f'"{text}" is not understood. Type a number, such as {self._example}.')
        number = float(match["number"])
        if not self.decimals and not number.is_integer():
            raise InputError(f'"{text}" is not a whole number. Type one, such as {self._example}.')
        size = self.sizes.get(match["unit"] or self.unit, 1)
        # Rounded, so that 7% is saved as 0.07, and not as 0.07000000000000001.
        return round(number * size, 9) if self.decimals or self.sizes else int(number)

    @property
    def _example(self) -> str:
        return self._write(self.stops[len(self.stops) // 2])


@dataclass(frozen=True)
class Duration(Scale):
    """A length of time in whole minutes, typed as "90", "1:30", "1.5 h" or "1 h 30 min"."""

    def _write(self, value: float) -> str:
        hours, minutes = divmod(round(value), 60)
        if not hours:
            return f"{minutes} min"
        return f"{hours} h {minutes:02d} min" if minutes else f"{hours} h"

    def _parse(self, text: str) -> float:
        match = _HOURS_AND_MINUTES.fullmatch(_plain(text))
        if not text or not match:
            raise InputError(f'"{text}" is not a length of time. Type it like 45 min, 2 h or 1:30.')
        return round(60 * float(match["hours"] or 0) + float(match["minutes"] or 0))


@dataclass(frozen=True)
class TimeOfDay(Scale):
    """A time in seconds after midnight, to the minute, typed as "8", "8:30", "0830" or "2 pm".

    A time on the next day is written with "+1", as in a timetable.
    """

    def _write(self, value: float) -> str:
        if value > DAY_S:
            return f"{format_time(value)} +1"
        return "24:00" if value == DAY_S else format_time(value)

    def _parse(self, text: str) -> float:
        time_s = parse_time(loose_time(text)) // 60 * 60
        # Midnight is the day's end only on a scale that goes so far.
        return time_s if self.stops[-1] == DAY_S else time_s % DAY_S


def _plain(text: str) -> str:
    """Text in lower case, in which "1,000" has become "1000", and "1,5" has become "1.5"."""
    return _THOUSANDS_COMMA.sub("", text.lower()).replace(",", ".")


def steps(low: float, high: float, step: float) -> tuple[float, ...]:
    """The multiples of `step` from `low` to `high`."""
    first = math.ceil(round(low / step, 6))
    last = math.floor(round(high / step, 6))
    return tuple(round(count * step, 9) for count in range(first, last + 1))


def percent(high: int, most: float = 1.0) -> Amount:
    """A share that is shown in percent. The thumb goes up to `high` percent, and typing up to the share `most`."""
    return Amount(steps(0, high / 100, 0.01), "%", sizes={"%": 0.01}, decimals=1, most=most)


def speed(low_kmh: float, high_kmh: float, step: float, least_kmh: float = 0, most_kmh: float = 200) -> Amount:
    """A speed in km/h, shown in the user's unit, in which `step` is too. The last two limit what is typed."""
    unit = units().speed
    stops = steps(low_kmh, high_kmh, step * _KMH_PER[unit]) or (high_kmh,)
    return Amount(stops, unit, sizes=_KMH_PER, decimals=1, least=least_kmh, most=most_kmh)


def distance(stops: Iterable[float], least_m: float, most_m: float) -> Amount:
    """A distance in metres, shown in the user's long unit, in which `stops` are too."""
    unit = units()
    stops_m = tuple(stop * unit.long_m for stop in stops)
    return Amount(stops_m, unit.long, sizes=_METRES_PER, decimals=2, least=least_m, most=most_m)


TIME_OF_DAY = TimeOfDay(range(0, DAY_S, 300), most=DAY_S)
