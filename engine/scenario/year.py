"""Scaling a day's saving to a year."""

from dataclasses import dataclass

from engine.fleet.plans import Plan
from engine.paths.driving import Drive
from engine.scenario.settings import Settings, YearSettings

_USUAL_CARBON_PRICE = 100.0


@dataclass(frozen=True)
class Saving:
    co2_g: float
    duration_s: float
    distance_m: float
    carbon_cost: float


@dataclass(frozen=True)
class Year:
    working_days: int
    trips_per_day: int
    carbon_price_per_tonne: float

    @classmethod
    def of(cls, settings: Settings) -> "Year":
        given, price = settings.year or YearSettings(), settings.fleet and settings.fleet.carbon_price_per_tonne
        if given.carbon_price_per_tonne is not None:
            return cls(given.working_days, given.trips_per_day, given.carbon_price_per_tonne)
        return cls(given.working_days, given.trips_per_day, price or _USUAL_CARBON_PRICE)

    def saving(self, before: Drive | Plan, after: Drive | Plan) -> Saving:
        times = self.working_days * (self.trips_per_day if isinstance(before, Drive) else 1)
        co2_g = times * (before.co2_g - after.co2_g)
        return Saving(
            co2_g,
            times * (before.duration_s - after.duration_s),
            times * (before.distance_m - after.distance_m),
            co2_g / 1e6 * self.carbon_price_per_tonne,
        )
