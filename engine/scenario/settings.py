"""The top level of a scenario file. docs/scenario.md describes the file for users."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from engine.errors import InputError
from engine.network.roads import Options
from engine.scenario.fields import Amount, EmissionModel, Id, Part
from engine.scenario.fleet_settings import FleetSettings
from engine.scenario.traffic_settings import TrafficSettings
from engine.scenario.trip_settings import Kmh, TripSettings

FORMAT = 1
# A speed in km/h, and the grams of CO₂ per km at that speed.
CurvePoint = tuple[Kmh, Annotated[float, Field(gt=0, le=1e6)]]


class NetworkOptions(Part):
    """Corrections to what is guessed in reading a network. A field that is None leaves the guess alone.

    An empty column name says that the file has no such column.

    Attributes:
        crs: The coordinate system, such as "EPSG:32618", or "local" for plain metres.
        layer: The layer of a GeoPackage, or the shapefile of a folder, that holds the roads.
        speed_column: The column of free-flow speeds.
        speed_unit: The unit of speeds that name none themselves.
        direction_column: The column that says which roads are one-way.
        two_way: Whether a road with no stated direction can be driven both ways.
        name_column: The column of street names.
        class_column: The column of road classes.
        class_speeds: By road class, the speed in km/h for roads that have none of their own.
    """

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
        """The same corrections as the readers take them."""
        return Options(**self.model_dump(exclude_none=True))


class YearSettings(Part):
    """How one day's saving is scaled to a year. It changes no path and no plan.

    Attributes:
        working_days: The days in a year that have the scenario's traffic, and one round of its deliveries.
        trips_per_day: How often the trip is driven on each of them.
        carbon_price_per_tonne: The price of a tonne of CO₂. None takes the fleet's if it has one, and else 100.
    """

    working_days: int = Field(default=250, ge=1, le=366)
    trips_per_day: int = Field(default=1, ge=1, le=10**6)
    carbon_price_per_tonne: Amount | None = None


class Settings(Part):
    """All that a scenario file holds.

    Attributes:
        format: The version of the file format.
        name: A title for the scenario.
        network: The name of a network, or its path from the scenario file's folder.
        network_options: Corrections for reading the network.
        traffic: What slows the roads, and when.
        emission_model: How CO₂ depends on speed. If a curve is given, the default is "custom", which uses it.
        emission_curve: Pairs of a speed in km/h and the grams of CO₂ per km at that speed.
        trip: One journey to find paths for.
        fleet: Vehicles and stops to plan routes for.
        year: How a saving is scaled to a year.
    """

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
        """The number of the fleet's stops, which is 0 without a fleet."""
        return len(self.fleet.stops) if self.fleet else 0

    def without_labels(self) -> "Settings":
        """A copy without what changes no path and no plan: its name, its files' names, extras, and what a year is."""
        traffic = self.traffic.model_copy(update={"observed": None, "observed_columns": None})
        fleet = self.fleet.without_extras() if self.fleet else None
        labels = {"name": "", "network": "", "network_options": None, "year": None}
        return self.model_copy(update=labels | {"traffic": traffic, "fleet": fleet})

    @model_validator(mode="before")
    @classmethod
    def _default_to_given_curve(cls, given: Any) -> Any:
        if isinstance(given, dict) and given.get("emission_curve"):
            return {"emission_model": "custom", **given}
        return given

    @model_validator(mode="after")
    def _check_curve(self) -> Self:
        vehicles = self.fleet.vehicles if self.fleet else ()
        models = [self.emission_model, *(vehicle.emission_model for vehicle in vehicles)]
        if "custom" in models and not self.emission_curve:
            raise InputError('emission_curve: the model "custom" needs one. List pairs of km/h and g/km.')
        speeds_kmh = [kmh for kmh, _ in self.emission_curve or ()]
        if len(set(speeds_kmh)) < len(speeds_kmh):
            raise InputError("emission_curve: a speed is listed twice. Keep one row for each.")
        return self
