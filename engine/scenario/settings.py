"""The scenario file's fields. docs/scenario.md describes each."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from engine.errors import InputError
from engine.network.roads import Options
from engine.scenario.fields import Amount, EmissionModel, Id, Part
from engine.scenario.fleet_settings import FleetSettings
from engine.scenario.traffic_settings import TrafficSettings
from engine.scenario.trip_settings import Kmh, TripSettings

FORMAT = 1
CurvePoint = tuple[Kmh, Annotated[float, Field(gt=0, le=1e6)]]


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


class YearSettings(Part):
    working_days: int = Field(default=250, ge=1, le=366)
    trips_per_day: int = Field(default=1, ge=1, le=10**6)
    carbon_price_per_tonne: Amount | None = None


class Settings(Part):
    format: Literal[1]
    name: str = ""
    network: str = Field(min_length=1)
    network_options: NetworkOptions | None = None
    traffic: TrafficSettings = TrafficSettings()
    emission_model: EmissionModel = "meet-van"
    emission_curve: Annotated[tuple[CurvePoint, ...], Field(min_length=2, max_length=500)] | None = None
    trip: TripSettings | None = None
    fleet: FleetSettings | None = None
    year: YearSettings | None = None

    @property
    def stop_count(self) -> int:
        return len(self.fleet.stops) if self.fleet else 0

    def without_labels(self) -> "Settings":
        """A copy without what changes no path and no plan: its own name, its files' names, and what a year is."""
        traffic = self.traffic.model_copy(update={"observed": None})
        labels = {"name": "", "network": "", "network_options": None, "year": None}
        return self.model_copy(update=labels | {"traffic": traffic})

    @model_validator(mode="before")
    @classmethod
    def _a_curve_is_used(cls, given: Any) -> Any:
        has_curve = isinstance(given, dict) and given.get("emission_curve")
        return {"emission_model": "custom", **given} if has_curve else given

    @model_validator(mode="after")
    def _curve_fits(self) -> Self:
        models = [self.emission_model, *(kind.emission_model for kind in (self.fleet.vehicles if self.fleet else ()))]
        if "custom" in models and not self.emission_curve:
            raise InputError('emission_curve: the model "custom" needs one. List pairs of km/h and g/km.')
        if len(dict(self.emission_curve or ())) < len(self.emission_curve or ()):
            raise InputError("emission_curve: a speed is listed twice. Keep one row for each.")
        return self
