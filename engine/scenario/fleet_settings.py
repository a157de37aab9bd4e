"""The `fleet` part of a scenario file."""

from typing import Literal

from pydantic import Field

from engine.scenario.fields import Amount, Id, Part, Place, Time, Window

MOST_STOPS = 2_000
MOST_VEHICLES = 2_000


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
