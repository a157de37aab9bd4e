"""The `traffic` part of a scenario file."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from engine.clock import DAY_S, in_order, parse_time
from engine.errors import InputError
from engine.scenario.fields import ArcSettings, Id, Part, Seed, Time, check_order

MOST_JAMS = 500
MOST_EXPANSIONS = 1_000
# From each time of day on, the share of their free-flow speed that roads keep.
Profile = dict[Time, Annotated[float, Field(ge=0.05, le=1.2)]]
Seconds = Annotated[float, Field(ge=0, le=3600)]


def _divides_day(minutes: float) -> float:
    bins = DAY_S / 60 / minutes
    if abs(bins - round(bins)) > 1e-6:
        raise InputError(f"a day is not a whole number of {minutes:g}-minute bins. Use 1, 5, 10 or 15, say.")
    return minutes


class JamSettings(ArcSettings):
    """A jam that starts on one arc, spreads ring by ring, and shrinks back.

    A time that is earlier than the one before it is on the next day.

    Attributes:
        onset: The time of day at which the jam starts to grow.
        full: The time at which it has its full size.
        offset: The time at which it starts to shrink.
        clear: The time at which it is gone.
        expansions: How many rings it reaches.
        speed_decrease: The share of its speed that a road in the jam loses with each expansion.
        time_decrease: The share by which each gap between expansions is shorter than the last.
        ring_length_m: The metres of road that make a ring. None makes a ring one arc.
        side_road_relief: The share of the slowdown that side roads are spared.
    """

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
        """`onset`, `full`, `offset` and `clear`, in rising seconds after the first midnight."""
        return in_order(*map(parse_time, (self.onset, self.full, self.offset, self.clear)))

    @model_validator(mode="after")
    def _check_within_a_day(self) -> Self:
        check_order((self.onset, self.full, self.offset, self.clear))
        return self


class ClosureSettings(ArcSettings):
    """An arc, a stretch or a whole street that is closed for a part of every day, or for all of it.

    Attributes:
        start: The time of day at which it closes.
        end: The time at which it opens again. If that is earlier than `start`, it is on the next day.
        as_far_as: The id of a node to which the closure goes on from its arc, along the same street where it can.
        whole_street: Whether it covers all of the street that has its arc's name.
        both_ways: Whether it covers the oncoming traffic too, even on a carriageway of its own.
    """

    start: Time = "00:00"
    end: Time = "24:00"
    # These are left out when unused, so that the fingerprints in a study's saved file still match.
    as_far_as: Id | None = Field(default=None, exclude_if=lambda node: node is None)
    whole_street: bool = Field(default=False, exclude_if=lambda is_on: not is_on)
    both_ways: bool = Field(default=False, exclude_if=lambda is_on: not is_on)

    @property
    def times_s(self) -> list[float]:
        """`start` and `end`, in rising seconds after the first midnight."""
        return in_order(parse_time(self.start), parse_time(self.end))

    @model_validator(mode="after")
    def _check_not_empty(self) -> Self:
        start_s, end_s = self.times_s
        if start_s == end_s:
            raise InputError('it ends as it starts. For a road closed all day, give "00:00" and "24:00".')
        return self

    @model_validator(mode="after")
    def _check_one_extent(self) -> Self:
        if self.whole_street and self.as_far_as is not None:
            raise InputError('it has both "whole_street" and "as_far_as". Keep one.')
        return self


class BackgroundSettings(Part):
    """The everyday traffic on all roads, apart from jams.

    Attributes:
        preset: A built-in profile, named after the paper that it comes from.
        profile: Instead of a preset, the share of free flow that roads keep from each time of day on.
        by_class: A profile for each road class that has its own.
        spread_kmh: The standard deviation of random differences between arcs, in km/h. They are drawn for each hour.
        drift_kmh: The most that a speed changes at random from one minute to the next, in km/h.
        seed: Fixes the random draws.
    """

    preset: Literal["zheng", "liu"] | None = None
    profile: Profile | None = None
    by_class: dict[str, Profile] | None = None
    spread_kmh: float = Field(default=0, ge=0, le=100)
    drift_kmh: float = Field(default=0, ge=0, le=20)
    seed: Seed = 0

    @model_validator(mode="after")
    def _check_one_profile(self) -> Self:
        if self.preset and self.profile:
            raise InputError('it has both a "preset" and a "profile". Keep one.')
        return self


class JunctionDelaySettings(Part):
    """The time that is lost in passing through a junction, which is a node where three or more streets meet.

    Attributes:
        seconds: The range from which each junction's delay is drawn, in seconds.
        nodes: By node id, a delay in seconds that replaces the drawn one.
        seed: Fixes the random draws.
    """

    seconds: tuple[Seconds, Seconds] = (20, 60)
    nodes: dict[str, Seconds] | None = None
    seed: Seed = 0


class TrafficSettings(Part):
    """What slows the roads, and when. Every day has the same traffic.

    Attributes:
        bin_minutes: How long a speed holds before it may change, in minutes. It must divide the day.
        min_speed_kmh: No jam slows a road below this speed, in km/h.
        congestion: The jams.
        congestion_shape: Whether jams spread along the roads ("arcs"), or as "circles" on the map.
        closures: The closed roads.
        background: The everyday traffic. None is free flow.
        junction_delay: The time that is lost at junctions. None loses none.
        observed: The path of a table of measured speeds, which replace the background where they apply.
        observed_columns: For that table, the header of each column that is not recognised, by its role.
    """

    bin_minutes: Annotated[float, Field(ge=0.25, le=1440), AfterValidator(_divides_day)] = 5
    min_speed_kmh: float = Field(default=5, ge=0, le=200)
    congestion: tuple[JamSettings, ...] = Field(default=(), max_length=MOST_JAMS)
    congestion_shape: Literal["arcs", "circles"] = "arcs"
    closures: tuple[ClosureSettings, ...] = Field(default=(), max_length=5_000)
    background: BackgroundSettings | None = None
    junction_delay: JunctionDelaySettings | None = None
    observed: str | None = None
    # Left out when absent, so that the fingerprints in a study's saved file still match.
    observed_columns: dict[str, str] | None = Field(default=None, exclude_if=lambda columns: columns is None)
