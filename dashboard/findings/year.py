"""Savings over a year, with what they assume."""

from collections.abc import Sequence

import pandas as pd

from dashboard import wording
from dashboard.findings.finding import Table
from engine.fleet.plans import Plan
from engine.paths.driving import Drive
from engine.scenario.settings import Settings
from engine.scenario.year import Year
from engine.wording import counted

Change = tuple[str, Drive | Plan, Drive | Plan]


def table(settings: Settings, changes: Sequence[Change]) -> Table:
    """A change is its name, and the trip or the plan before and after it."""
    year, rows = Year.of(settings), []
    for name, before, after in changes:
        saved = year.saving(before, after)
        rows.append(
            {
                "Change": name,
                "CO₂ a day": wording.signed(saved.co2_g / year.working_days, wording.mass),
                "CO₂ a year": wording.signed(saved.co2_g, wording.mass),
                "Its price": wording.signed(saved.carbon_cost, "{:,.2f}".format),
                "Time a year": wording.signed(saved.duration_s, wording.duration),
                "Distance a year": wording.signed(saved.distance_m, wording.distance),
            }
        )
    note = (
        f"Assumes {counted(year.working_days, 'working day')}, all with this same traffic; "
        f"{counted(year.trips_per_day, 'trip')} and one round of deliveries a day; "
        f"and a carbon price of {year.carbon_price_per_tonne:,g} a tonne. A minus sign marks a loss."
    )
    return Table("Saved over a year", pd.DataFrame(rows), note)
