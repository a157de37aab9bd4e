"""Scaling a day's saving to a year."""

from dataclasses import dataclass

from engine.analysis.verdict import Direction, Measure, Verdict
from engine.scenario.settings import Settings, YearSettings

_USUAL_CARBON_PRICE = 100.0


@dataclass(frozen=True)
class Year:
    """What a year is taken to be: so many days, each with the scenario's traffic and one round of its deliveries."""

    working_days: int
    trips_per_day: int
    carbon_price_per_tonne: float

    @classmethod
    def of(cls, settings: Settings) -> "Year":
        """The scenario's own year. Without a carbon price of its own, it takes the fleet's, or else a usual one."""
        given = settings.year or YearSettings()
        price = given.carbon_price_per_tonne
        if price is None:
            price = (settings.fleet and settings.fleet.carbon_price_per_tonne) or _USUAL_CARBON_PRICE
        return cls(given.working_days, given.trips_per_day, price)

    def saving(self, verdict: Verdict, *, of_a_trip: bool) -> dict[Measure, float] | None:
        """What is saved in a year, where a loss is negative. A measure that is about the same is left out.

        None if the totals may not be compared, as when stops are left unserved.
        """
        if not verdict.totals_compare or not verdict.changes:
            return None
        times = self.working_days * (self.trips_per_day if of_a_trip else 1)
        return {
            measure: times * change.saved
            for measure, change in verdict.changes.items()
            if change.direction is not Direction.SAME
        }

    def carbon_cost(self, co2_g: float) -> float:
        """The price of so much CO2."""
        return co2_g / 1e6 * self.carbon_price_per_tonne
