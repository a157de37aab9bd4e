"""The `fleet` part of a scenario file."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from engine.errors import InputError, suggest
from engine.scenario.fields import Amount, EmissionModel, Id, Part, Place, Time, Window

MOST_STOPS = 2_000
MOST_VEHICLES = 2_000
MOST_EXTRAS = 100
LONGEST_EXTRA = 2_000
Limit = Annotated[float, Field(gt=0, le=1e6)]
_Currency = Annotated[str, Field(min_length=1, max_length=12)]
_ExtraText = Annotated[Id, Field(max_length=LONGEST_EXTRA)]
_Extras = Annotated[dict[_ExtraText, _ExtraText], Field(max_length=MOST_EXTRAS)]


class DepotSettings(Place):
    """A place from which vehicles set off.

    Attributes:
        name: What vehicles and stops call this depot.
    """

    name: Id = "Depot"


class VehicleSettings(Part):
    """One kind of vehicle. Prices are in any one currency.

    Attributes:
        name: What the vehicles are called, in plans and by stops.
        count: How many there are. Without a `depot`, this many stand at each depot.
        capacity: The most that one carries, in the unit of the stops' demands.
        start: The earliest time of day at which it may leave.
        latest_start: The latest time of day at which it may leave. None makes it leave at `start`.
        shift_end: The time of day by which its route must end. If that is `start`, the shift lasts 24 hours.
        depot: The name of the depot at which it is based.
        returns: Whether it drives back to the depot. If not, its route ends at the last stop.
        max_km: The longest route that it may drive, in km.
        max_hours: The longest that its route may last, in hours.
        fixed_cost: The price of using one at all.
        cost_per_km: The price of each km driven.
        cost_per_hour: The price of each hour of its route.
        emission_model: How its CO₂ depends on speed. None takes the scenario's model.
    """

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
    """A place to deliver to.

    Attributes:
        name: What the stop is called. One without a name is numbered.
        demand: How much is delivered, in the unit of the vehicles' capacities.
        service_minutes: How long the vehicle stays to deliver, in minutes.
        windows: The times of day between which service may start. Without any, the stop is always open.
        vehicles: The names of the vehicles that may serve it. None allows all.
        depots: The names of the depots that may serve it. None allows all.
        extra: Texts by their headers, such as an address, which go with the stop to the exports and change no result.
    """

    name: Id = ""
    demand: Amount = 1
    service_minutes: float = Field(default=0, ge=0, le=1440)
    windows: tuple[Window, ...] = Field(default=(), max_length=12)
    vehicles: tuple[Id, ...] | None = None
    depots: tuple[Id, ...] | None = None
    # Left out when absent, so that the fingerprints in a study's saved file still match.
    extra: _Extras | None = Field(default=None, exclude_if=lambda extra: extra is None)


class FleetSettings(Part):
    """A delivery job, and what its plans should minimise. Prices are in any one currency.

    Attributes:
        objective: What a plan minimises.
        baseline: What the fixed routes are planned for: the objective on empty roads, or the least distance.
        kg_per_unit: The weight of one unit of demand in kg, for an emission model that counts the load.
        carbon_price_per_tonne: The price of a tonne of CO₂, which counts towards a plan's cost.
        soft_windows: Whether a window may be missed at a price. It needs the objective "cost".
        early_cost_per_hour: The price of each hour by which a stop with a soft window is served early.
        late_cost_per_hour: The price of each hour by which it is served late.
        min_satisfaction: The floor on the stops' mean satisfaction with their fuzzy windows, from 0 to 1.
        currency: What the prices are in, such as "€" or "CHF". It is only written beside them.
        patterns: Whether to add the plans `time_only` and `place_only` to a comparison.
        depots: Where vehicles set off.
        vehicles: The kinds of vehicle.
        stops: Where they deliver.
    """

    objective: Literal["co2", "time", "distance", "cost"] = "co2"
    baseline: Literal["free_flow", "distance"] = "free_flow"
    kg_per_unit: float = Field(default=1, ge=0, le=1e6)
    carbon_price_per_tonne: Amount = 0
    soft_windows: bool = False
    early_cost_per_hour: Amount = 50
    late_cost_per_hour: Amount = 100
    min_satisfaction: float = Field(default=0, ge=0, le=1)
    # Left out when absent, so that the fingerprints in a study's saved file still match.
    currency: _Currency | None = Field(default=None, exclude_if=lambda currency: currency is None)
    patterns: bool = False
    depots: tuple[DepotSettings, ...] = Field(min_length=1, max_length=100)
    vehicles: tuple[VehicleSettings, ...] = Field(min_length=1, max_length=100)
    stops: tuple[StopSettings, ...] = Field(default=(), max_length=MOST_STOPS)

    def without_extras(self) -> Self:
        """A copy with only what a plan depends on: no currency, and no extras at its stops."""
        stops = [stop if stop.extra is None else stop.model_copy(update={"extra": None}) for stop in self.stops]
        return self.model_copy(update={"stops": tuple(stops), "currency": None})

    @model_validator(mode="after")
    def _check_extra_count(self) -> Self:
        if len({header for stop in self.stops for header in stop.extra or ()}) > MOST_EXTRAS:
            raise InputError(f"the stops have more than the limit of {MOST_EXTRAS} extra columns. Remove some.")
        return self

    @model_validator(mode="after")
    def _check_soft_windows(self) -> Self:
        if self.soft_windows and self.objective != "cost":
            raise InputError(
                'soft windows have a price, so they need the objective "cost". Choose it, or keep them hard.'
            )
        return self

    @model_validator(mode="after")
    def _check_named_depots_and_vehicles(self) -> Self:
        depot_names = [depot.name for depot in self.depots]
        vehicle_names = [vehicle.name for vehicle in self.vehicles]
        for index, vehicle in enumerate(self.vehicles):
            if vehicle.depot:
                _check_names(f"vehicles.{index}", [vehicle.depot], depot_names, "depot")
        for index, stop in enumerate(self.stops):
            owner = stop.name or f"stops.{index}"
            _check_names(owner, stop.depots or (), depot_names, "depot")
            _check_names(owner, stop.vehicles or (), vehicle_names, "vehicle")
        return self


def stop_names(fleet: FleetSettings) -> list[str]:
    """Names that tell the stops apart: an unnamed one is numbered, and a repeat gets "(2)"."""
    given = [stop.name or f"Stop {number}" for number, stop in enumerate(fleet.stops, start=1)]
    # A made-up name must not be one that a later stop has of its own.
    taken = set(given)
    seen = set()
    names = []
    for name in given:
        unique = _numbered(name, taken) if name in seen else name
        seen.add(name)
        taken.add(unique)
        names.append(unique)
    return names


def _numbered(name: str, taken: set[str]) -> str:
    """The first of "name (2)", "name (3)" and so on that is not taken."""
    number = 2
    while f"{name} ({number})" in taken:
        number += 1
    return f"{name} ({number})"


def _check_names(owner: str, names: Sequence[str], known: list[str], noun: str) -> None:
    for name in names:
        if name not in known:
            raise InputError(f'{owner} names the {noun} "{name}", which the fleet lacks. {suggest(name, known)}')
