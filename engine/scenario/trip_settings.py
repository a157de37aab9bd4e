"""The `trip` part of a scenario file."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from engine.clock import DAY_S
from engine.errors import InputError
from engine.scenario.fields import Part, Place, Time

Kmh = Annotated[float, Field(ge=1, le=200)]
Seconds = Annotated[float, Field(ge=0.01, le=DAY_S)]


class SpeedAdviceSettings(Part):
    min_kmh: Kmh = 20
    max_kmh: Kmh = 130
    step_kmh: Kmh = 10
    max_wait_minutes: float = Field(default=0, ge=0, le=1440)

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min_kmh > self.max_kmh:
            raise InputError(f"min_kmh {self.min_kmh:g} is above max_kmh {self.max_kmh:g}. Swap them.")
        return self


class MethodSettings(Part):
    name: Literal["default", "gpa", "heuristic2", "dot", "ip"] = "default"
    interval_seconds: Seconds = 60
    label_limit: int = Field(default=1_000, ge=0, le=10**9)
    actual_bound: bool = True
    potential_bound: bool = True
    step_seconds: Seconds | None = None
    horizon_minutes: Annotated[float, Field(gt=0, le=14_400)] | None = None

    @property
    def step_s(self) -> float:
        """The two methods that need discrete time have a default step; for the others 0 means continuous."""
        return self.step_seconds or (10.0 if self.name in ("dot", "ip") else 0.0)


class TripSettings(Part):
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
