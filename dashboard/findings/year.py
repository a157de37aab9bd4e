"""Savings over a year, with what they assume."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import pandas as pd

from dashboard import wording
from dashboard.findings import verdict_wording as words
from dashboard.findings.finding import Table
from engine.analysis.verdict import Measure, Shortfall, Verdict
from engine.analysis.year import Year
from engine.scenario.settings import Settings
from engine.wording import counted

_COLUMNS = ("CO₂ a day", "CO₂ a year", "Its price", "Time a year", "Distance a year")


@dataclass(frozen=True)
class Change:
    """Doing one thing instead of another, and the verdict on that. A trip may be made several times a day."""

    name: str
    verdict: Verdict
    of_a_trip: bool


def table(settings: Settings, changes: Sequence[Change]) -> Table:
    """What each change saves in a year. One whose totals may not be compared gets the reason instead."""
    year = Year.of(settings)
    rows = pd.DataFrame(
        {"Change": change.name, **_figures(year, change), "Remark": _remark(change.verdict)} for change in changes
    )
    note = (
        f"Assumes {counted(year.working_days, 'working day')}, all with this same traffic; "
        f"{counted(year.trips_per_day, 'trip')} and one round of deliveries a day; "
        f"and a carbon price of {year.carbon_price_per_tonne:,g} a tonne. A minus sign marks a loss."
    )
    if not any(rows["Remark"]):
        rows = rows.drop(columns="Remark")
    return Table("Saved over a year", rows, note)


def _figures(year: Year, change: Change) -> dict[str, str]:
    saved = year.saving(change.verdict, of_a_trip=change.of_a_trip)
    if saved is None:
        return dict.fromkeys(_COLUMNS, "—")

    def cell(measure: Measure, days: int = 1) -> str:
        return wording.signed(saved[measure] / days, partial(words.figure, measure)) if measure in saved else "—"

    price = wording.signed(year.carbon_cost(saved[Measure.CO2]), "{:,.2f}".format) if Measure.CO2 in saved else "—"
    cells = (cell(Measure.CO2, year.working_days), cell(Measure.CO2), price, cell(Measure.TIME), cell(Measure.DISTANCE))
    return dict(zip(_COLUMNS, cells, strict=True))


def _remark(verdict: Verdict) -> str:
    if verdict.differs:
        return f"No figure, as {words.what_differs(verdict)}"
    if Shortfall.CUT_OFF in verdict.service:
        return "No figure, as the trip is cut off"
    if not verdict.totals_compare:
        return "No figure, as the service differs"
    same = [
        words.noun(measure)
        for measure in (Measure.CO2, Measure.TIME, Measure.DISTANCE)
        if not verdict.changes[measure].direction
    ]
    remarks = []
    if same:
        remarks.append(f"About the same {', '.join(same)}")
    if undone := words.briefly(verdict.after.shortfalls):
        remarks.append(undone)
    return "; ".join(remarks)
