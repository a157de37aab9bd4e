"""The scenario file's fields. docs/scenario.md describes each."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from engine.clock import DAY_S, in_order, parse_time
from engine.errors import InputError, suggest
from engine.network.roads import Options

FORMAT = 1
MOST_JAMS = 500
MOST_STOPS = 2_000
MOST_VEHICLES = 2_000
MOST_EXPANSIONS = 1_000


def _time_of_day(value: Any) -> str:
    parse_time(str(value))
    return str(value)


def _id_as_text(value: Any) -> Any:
    return str(value) if type(value) is int else value


def _divides_day(minutes: float) -> float:
    bins = DAY_S / 60 / minutes
    if abs(bins - round(bins)) > 1e-6:
        raise InputError(f"a day is not a whole number of {minutes:g}-minute bins. Use 1, 5, 10 or 15, say.")
    return minutes


def _two_or_four(times: tuple[str, ...]) -> tuple[str, ...]:
    if len(times) not in (2, 4):
        raise InputError('a window is two times, or four if it is fuzzy. Write it like ["08:00", "10:00"].')
    _check_order(times)
    return times


def _check_order(times: Sequence[str]) -> None:
    times_s = in_order(*map(parse_time, times))
    if times_s[-1] - times_s[0] > DAY_S:
        raise InputError(
            f"the times {', '.join(times)} cannot be put in order within 24 hours. "
            "Make each no earlier than the one before."
        )


Time = Annotated[str, BeforeValidator(_time_of_day)]
Id = Annotated[str, BeforeValidator(_id_as_text)]
Window = Annotated[tuple[Time, ...], AfterValidator(_two_or_four)]
Amount = Annotated[float, Field(ge=0, le=1e12)]
EmissionModel = Literal["meet-van", "copert-van", "cmem-truck"]


class Part(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, serialize_by_alias=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        known = [field.alias or name for name, field in cls.model_fields.items()]
        for key in given if isinstance(given, dict) else ():
            if key not in known:
                raise InputError(f'"{key}" is not a known key. {suggest(key, known)}')
        return given


class Place(Part):
    node: Id | None = None
    lon: Annotated[float, Field(ge=-180, le=180)] | None = None
    lat: Annotated[float, Field(ge=-90, le=90)] | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        by_node = self.node is not None
        if by_node == (self.lon is not None) or by_node == (self.lat is not None):
            raise InputError('a place is either a "node", or a "lon" and a "lat". Give exactly one of the two.')
        return self


class ArcSettings(Part):
    from_: Id = Field(alias="from")
    to: Id
    key: int | None = None


class JamSettings(ArcSettings):
    onset: Time = "07:00"
    full: Time = "08:00"
    offset: Time = "09:00"
    clear: Time = "10:15"
    expansions: int = Field(default=20, ge=1, le=MOST_EXPANSIONS)
    speed_decrease: float = Field(default=0.08, ge=0, lt=1)
    time_decrease: float = Field(default=0, ge=0, lt=1)

    @property
    def times_s(self) -> list[float]:
        return in_order(*map(parse_time, (self.onset, self.full, self.offset, self.clear)))

    @model_validator(mode="after")
    def _within_a_day(self) -> Self:
        _check_order((self.onset, self.full, self.offset, self.clear))
        return self


class TrafficSettings(Part):
    bin_minutes: Annotated[float, Field(ge=0.25, le=1440), AfterValidator(_divides_day)] = 5
    min_speed_kmh: float = Field(default=5, ge=0, le=200)
    congestion: tuple[JamSettings, ...] = Field(default=(), max_length=MOST_JAMS)


class TripSettings(Part):
    origin: Place
    destination: Place
    depart: Time = "08:00"
    payload_kg: float = Field(default=0, ge=0, le=1e6)


class DepotSettings(Place):
    name: Id = "Depot"


class VehicleSettings(Part):
    name: Id = "Van"
    count: int = Field(default=1, ge=1, le=MOST_VEHICLES)
    capacity: Amount
    start: Time = "08:00"


class StopSettings(Place):
    name: Id = ""
    demand: Amount = 1
    service_minutes: float = Field(default=0, ge=0, le=1440)
    windows: tuple[Window, ...] = Field(default=(), max_length=12)


class FleetSettings(Part):
    objective: Literal["co2", "time", "distance"] = "co2"
    baseline: Literal["free_flow", "distance"] = "free_flow"
    kg_per_unit: float = Field(default=1, ge=0, le=1e6)
    depots: tuple[DepotSettings, ...] = Field(min_length=1, max_length=1)
    vehicles: tuple[VehicleSettings, ...] = Field(min_length=1, max_length=100)
    stops: tuple[StopSettings, ...] = Field(default=(), max_length=MOST_STOPS)


class NetworkOptions(Part):
    crs: Id | None = None
    layer: str | None = None
    speed_column: str | None = None
    speed_unit: Literal["kmh", "mph"] | None = None
    direction_column: str | None = None
    two_way: bool | None = None
    name_column: str | None = None
    class_column: str | None = None
    class_speeds: dict[str, Annotated[float, Field(ge=1, le=200)]] | None = None

    def for_reader(self) -> Options:
        return Options(**self.model_dump(exclude_none=True))


class Settings(Part):
    format: Literal[1]
    name: str = ""
    network: str = Field(min_length=1)
    network_options: NetworkOptions | None = None
    traffic: TrafficSettings = TrafficSettings()
    emission_model: EmissionModel = "meet-van"
    trip: TripSettings | None = None
    fleet: FleetSettings | None = None
