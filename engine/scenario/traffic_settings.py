"""The `traffic` part of a scenario file."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from engine.clock import DAY_S, in_order, parse_time
from engine.errors import InputError
from engine.scenario.fields import ArcSettings, Part, Seed, Time, check_order

MOST_JAMS = 500
MOST_EXPANSIONS = 1_000
Profile = dict[Time, Annotated[float, Field(ge=0.05, le=1.2)]]
Seconds = Annotated[float, Field(ge=0, le=3600)]


def _divides_day(minutes: float) -> float:
    bins = DAY_S / 60 / minutes
    if abs(bins - round(bins)) > 1e-6:
        raise InputError(f"a day is not a whole number of {minutes:g}-minute bins. Use 1, 5, 10 or 15, say.")
    return minutes


class JamSettings(ArcSettings):
    onset: Time = "07:00"
    full: Time = "08:00"
    offset: Time = "09:00"
    clear: Time = "10:15"
    expansions: int = Field(default=20, ge=1, le=MOST_EXPANSIONS)
    speed_decrease: float = Field(default=0.08, ge=0, lt=1)
    time_decrease: float = Field(default=0, ge=0, lt=1)
    ring_length_m: Annotated[float, Field(ge=1, le=1e6)] | None = None
    side_road_relief: float = Field(default=0, ge=0, le=1)

    @property
    def times_s(self) -> list[float]:
        return in_order(*map(parse_time, (self.onset, self.full, self.offset, self.clear)))

    @model_validator(mode="after")
    def _within_a_day(self) -> Self:
        check_order((self.onset, self.full, self.offset, self.clear))
        return self


class ClosureSettings(ArcSettings):
    start: Time = "00:00"
    end: Time = "24:00"

    @property
    def times_s(self) -> list[float]:
        return in_order(parse_time(self.start), parse_time(self.end))

    @model_validator(mode="after")
    def _lasts(self) -> Self:
        if self.times_s[0] == self.times_s[1]:
            raise InputError('it ends as it starts. For a road closed all day, give "00:00" and "24:00".')
        return self


class BackgroundSettings(Part):
    preset: Literal["zheng", "liu"] | None = None
    profile: Profile | None = None
    by_class: dict[str, Profile] | None = None
    spread_kmh: float = Field(default=0, ge=0, le=100)
    drift_kmh: float = Field(default=0, ge=0, le=20)
    seed: Seed = 0

    @model_validator(mode="after")
    def _one_profile(self) -> Self:
        if self.preset and self.profile:
            raise InputError('it has both a "preset" and a "profile". Keep one.')
        return self


class JunctionDelaySettings(Part):
    seconds: tuple[Seconds, Seconds] = (20, 60)
    nodes: dict[str, Seconds] | None = None
    seed: Seed = 0


class TrafficSettings(Part):
    bin_minutes: Annotated[float, Field(ge=0.25, le=1440), AfterValidator(_divides_day)] = 5
    min_speed_kmh: float = Field(default=5, ge=0, le=200)
    congestion: tuple[JamSettings, ...] = Field(default=(), max_length=MOST_JAMS)
    congestion_shape: Literal["arcs", "circles"] = "arcs"
    closures: tuple[ClosureSettings, ...] = Field(default=(), max_length=5_000)
    background: BackgroundSettings | None = None
    junction_delay: JunctionDelaySettings | None = None
    observed: str | None = None
