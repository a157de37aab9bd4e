"""The `fleet` part of a scenario file."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from engine.errors import InputError, suggest
from engine.scenario.fields import Amount, EmissionModel, Id, Part, Place, Time, Window

MOST_STOPS = 2_000
MOST_VEHICLES = 2_000
Limit = Annotated[float, Field(gt=0, le=1e6)]


class DepotSettings(Place):
    name: Id = "Depot"


class VehicleSettings(Part):
    name: Id = "Van"
    count: int = Field(default=1, ge=1, le=MOST_VEHICLES)
    capacity: Amount
    start: Time = "08:00"
    latest_start: Time | None = None
    shift_end: Time | None = None
    depot: Id | None = None
    returns: bool = True
    max_km: Limit | None = None
    max_hours: Limit | None = None
    fixed_cost: Amount = 0
    cost_per_km: Amount = 1
    cost_per_hour: Amount = 0
    emission_model: EmissionModel | None = None


class StopSettings(Place):
    name: Id = ""
    demand: Amount = 1
    service_minutes: float = Field(default=0, ge=0, le=1440)
    windows: tuple[Window, ...] = Field(default=(), max_length=12)
    vehicles: tuple[Id, ...] | None = None
    depots: tuple[Id, ...] | None = None


class FleetSettings(Part):
    objective: Literal["co2", "time", "distance", "cost"] = "co2"
    baseline: Literal["free_flow", "distance"] = "free_flow"
    kg_per_unit: float = Field(default=1, ge=0, le=1e6)
    carbon_price_per_tonne: Amount = 0
    soft_windows: bool = False
    early_cost_per_hour: Amount = 50
    late_cost_per_hour: Amount = 100
    min_satisfaction: float = Field(default=0, ge=0, le=1)
    patterns: bool = False
    depots: tuple[DepotSettings, ...] = Field(min_length=1, max_length=100)
    vehicles: tuple[VehicleSettings, ...] = Field(min_length=1, max_length=100)
    stops: tuple[StopSettings, ...] = Field(default=(), max_length=MOST_STOPS)

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if self.soft_windows and self.objective != "cost":
            raise InputError(
                'soft windows have a price, so they need the objective "cost". Choose it, or keep them hard.'
            )
        depots, vehicles = [depot.name for depot in self.depots], [kind.name for kind in self.vehicles]
        for index, kind in enumerate(self.vehicles):
            _check_names(f"vehicles.{index}", [kind.depot] if kind.depot else [], depots, "depot")
        for index, stop in enumerate(self.stops):
            _check_names(stop.name or f"stops.{index}", stop.depots or (), depots, "depot")
            _check_names(stop.name or f"stops.{index}", stop.vehicles or (), vehicles, "vehicle")
        return self


def stop_names(fleet: FleetSettings) -> list[str]:
    """Names that tell the stops apart: an unnamed one is numbered, and a repeat gets "(2)"."""
    given = [stop.name or f"Stop {number}" for number, stop in enumerate(fleet.stops, start=1)]
    reserved, names = set(given), dict[str, None]()
    for name in given:
        unique, repeat = name, 1
        while unique in names or (repeat > 1 and unique in reserved):
            repeat += 1
            unique = f"{name} ({repeat})"
        names[unique] = None
    return list(names)


def _check_names(owner: str, names: list[str] | tuple[str, ...], known: list[str], noun: str) -> None:
    for name in names:
        if name not in known:
            raise InputError(f'{owner} names the {noun} "{name}", which the fleet lacks. {suggest(name, known)}')
