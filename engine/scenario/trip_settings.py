"""The `trip` part of a scenario file."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from engine.clock import DAY_S
from engine.errors import InputError
from engine.scenario.fields import Part, Place, Time

Kmh = Annotated[float, Field(ge=1, le=200)]
Seconds = Annotated[float, Field(ge=0.01, le=DAY_S)]

_DISCRETE_TIME_METHODS = ("dot", "ip")
_DEFAULT_STEP_S = 10.0


class SpeedAdviceSettings(Part):
    """What a driver may be advised to do to emit less: keep to a speed, or wait.

    Attributes:
        min_kmh: The lowest speed that may be advised, in km/h.
        max_kmh: The highest, in km/h.
        step_kmh: The gap between the speeds that are tried, in km/h.
        max_wait_minutes: The longest wait that may be advised, in minutes.
    """

    min_kmh: Kmh = 20
    max_kmh: Kmh = 130
    step_kmh: Kmh = 10
    max_wait_minutes: float = Field(default=0, ge=0, le=1440)

    @model_validator(mode="after")
    def _check_range(self) -> Self:
        if self.min_kmh > self.max_kmh:
            raise InputError(f"min_kmh {self.min_kmh:g} is above max_kmh {self.max_kmh:g}. Swap them.")
        return self


class MethodSettings(Part):
    """How the greenest path is searched for. docs/methods.md describes the methods.

    Attributes:
        name: The method.
        interval_seconds: For "gpa" and "heuristic2", the width in seconds of the intervals that group arrival times.
        label_limit: For the same two, the most labels that a node keeps. 0 sets no limit.
        actual_bound: For "gpa", whether to drop labels that have already emitted more than a known path.
        potential_bound: For "gpa", whether to count in the least that they must still emit. It implies `actual_bound`.
        step_seconds: Each arc's time is rounded up to whole steps of this many seconds. `step_s` has the default.
        horizon_minutes: Nothing is searched beyond this many minutes after leaving. None allows the time that the
            shortest path takes at 5 km/h.
    """

    name: Literal["default", "gpa", "heuristic2", "dot", "ip"] = "default"
    interval_seconds: Seconds = 60
    label_limit: int = Field(default=1_000, ge=0, le=10**9)
    actual_bound: bool = True
    potential_bound: bool = True
    step_seconds: Seconds | None = None
    horizon_minutes: Annotated[float, Field(gt=0, le=14_400)] | None = None

    @property
    def step_s(self) -> float:
        """The time step in seconds, or 0 for continuous time. Methods that need discrete time have a default."""
        if self.step_seconds:
            return self.step_seconds
        return _DEFAULT_STEP_S if self.name in _DISCRETE_TIME_METHODS else 0.0


class TripSettings(Part):
    """One journey, and the further questions that are asked about it.

    Attributes:
        origin: Where it starts.
        destination: Where it ends.
        depart: The time of day at which it starts.
        payload_kg: The load in kg, for an emission model that counts it.
        depart_window: Two times of day, to find the greenest departure between them.
        arrive_by: A deadline, to find each path's last departure. One over 12 hours before `depart` is the next day's.
        extra_minutes: To find the greenest path that takes at most this many minutes more than the fastest.
        speed_advice: To find the speeds and waits that emit least.
        reactive: Whether to add a driver who plans again each minute.
        method: How the greenest path is searched for. None takes the default method.
    """

    origin: Place
    destination: Place
    depart: Time = "08:00"
    payload_kg: float = Field(default=0, ge=0, le=1e6)
    depart_window: tuple[Time, Time] | None = None
    arrive_by: Time | None = None
    extra_minutes: Annotated[float, Field(ge=0, le=1e5)] | None = None
    speed_advice: SpeedAdviceSettings | None = None
    reactive: bool = False
    method: MethodSettings | None = None
