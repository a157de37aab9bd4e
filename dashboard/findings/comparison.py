"""Scenarios side by side."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import pandas as pd

from dashboard import wording
from dashboard.findings import comparison_wording, fleet, inputs, traffic, trip, year
from dashboard.findings import verdict_wording as words
from dashboard.findings.charts import traffic as charts
from dashboard.findings.explanations.comparison import explain_comparison
from dashboard.findings.finding import Card, Chart, Exhibit, Finding, Table, waiting
from dashboard.map.packets import roads_packet
from dashboard.map.scene import Clock, Item, Scene, Switch, only_in, route
from engine.analysis.comparison import Comparison, Side, Subject
from engine.analysis.results import TRAFFIC_MEASURES
from engine.analysis.verdict import Measure, Result, Verdict
from engine.paths.driving import Drive
from engine.scenario.settings import Settings
from engine.wording import duration

SUBJECTS = {Subject.TRAFFIC: "Roads", Subject.TRIP: "Route", Subject.FLEET: "Deliveries"}
# The two scenarios' routes borrow the lines of these results, and lie on either side of a street's centre.
_EARLIER = "fixed"
_LATER = "time_dependent"
_LANES = {_EARLIER: -0.5, _LATER: 0.5}
_UNKNOWN = "—"


@dataclass(frozen=True)
class _Rows:
    """Some rows of the table of figures, all about one result. Without a `name`, it is the one that is judged."""

    title: str
    subject: Subject
    measures: tuple[Measure, ...]
    name: str | None = None


_TABLE = (
    _Rows("Traffic", Subject.TRAFFIC, TRAFFIC_MEASURES),
    _Rows("Greenest route", Subject.TRIP, (Measure.CO2, Measure.TIME, Measure.DISTANCE)),
    _Rows("Shortest route", Subject.TRIP, (Measure.CO2,), "shortest"),
    _Rows("Fastest route", Subject.TRIP, (Measure.TIME,), "fastest"),
    _Rows("Time-dependent plan", Subject.FLEET, (Measure.CO2, Measure.TIME, Measure.DISTANCE, Measure.COST)),
    _Rows("Fixed plan", Subject.FLEET, (Measure.CO2,), "fixed"),
)
_TRAFFIC_LABELS = {
    Measure.SLOWED_ROAD: "Road slowed at the peak",
    Measure.SPEED_LOST: "Speed lost (road × share lost × hours)",
}


def finding(comparison: Comparison, first: Side, second: Side, subject: Subject, settings: Settings) -> Finding:
    """All sides are set against `first`, and the map shows it with `second`. `settings` say what a year is."""
    verdict = comparison.verdict(subject, first, second)
    if verdict:
        headline = comparison_wording.headline(subject, verdict, first, second)
    else:
        lacking = second if comparison.result(subject, first) else first
        lacked = "trip on its roads" if subject is Subject.TRIP else "planned deliveries"
        headline = f"“{lacking.name}” has no {lacked}."
    lead = verdict.measures[0] if verdict else Measure.CO2
    one_map = "" if _same_roads(first, second) else f"The networks differ, so the map shows only “{second.name}”."
    return Finding(
        headline,
        _scene(comparison, subject, first, second),
        [_card(comparison, subject, lead, first, side) for side in comparison.sides],
        partial(_exhibits, comparison, first, second, settings),
        note=words.sentences(comparison_wording.note(subject, first, second, comparison), one_map),
        explain=partial(explain_comparison, comparison, subject, first, second) if verdict else None,
    )


def figures(comparison: Comparison, first: Side) -> pd.DataFrame:
    """A column for each side, with each figure's change from the first."""
    rows = [row for row in _rows(comparison, first) if any(cell != _UNKNOWN for cell in row[1:])]
    return pd.DataFrame(rows, columns=["Figure", *(side.name for side in comparison.sides)])


def _card(comparison: Comparison, subject: Subject, lead: Measure, first: Side, side: Side) -> Card:
    result = comparison.result(subject, side)
    verdict = comparison.verdict(subject, first, side)
    figure = result.figures.get(lead) if result else None
    driven = comparison.plan(side) if subject is Subject.FLEET else side.paths and side.paths.greenest
    waits = waiting(driven.waiting_s) if driven and subject is not Subject.TRAFFIC else ""
    return Card(
        side.name,
        words.figure(lead, figure.value) if figure else _UNKNOWN,
        "slowed at the peak" if subject is Subject.TRAFFIC else words.noun(lead),
        words.badge(verdict, lead) if verdict and side is not first else None,
        warning=" · ".join(part for part in (result and words.briefly(result.shortfalls), waits) if part),
    )


def _rows(comparison: Comparison, first: Side) -> Iterator[list[str]]:
    sides = comparison.sides
    for rows in _TABLE:
        results = [comparison.result(rows.subject, side, rows.name) for side in sides]
        verdicts = [comparison.verdict(rows.subject, first, side, rows.name) for side in sides]
        for measure in rows.measures:
            label = _TRAFFIC_LABELS.get(measure, f"{rows.title}: {words.noun(measure)}")
            yield [label, *(_cell(result, verdict, measure) for result, verdict in zip(results, verdicts, strict=True))]
        undone = [words.briefly(result.shortfalls) if result else _UNKNOWN for result in results]
        if any(text not in ("", _UNKNOWN) for text in undone):
            yield [f"{rows.title}: left undone", *(text or "nothing" for text in undone)]
        if rows.subject is Subject.TRAFFIC:
            yield ["Lowest speed at the peak", *map(_lowest_speed, sides)]
            yield ["Congestion lasts", *(duration(side.day.slowed_for_s) for side in sides)]


def _cell(result: Result | None, verdict: Verdict | None, measure: Measure) -> str:
    if result is None or measure not in result.figures:
        return _UNKNOWN
    badge = words.badge(verdict, measure) if verdict else None
    return words.figure(measure, result.figures[measure].value) + (f" ({badge.text})" if badge else "")


def _lowest_speed(side: Side) -> str:
    if side.day.closed_km:
        return "closed"
    return _UNKNOWN if side.day.slowest_kmh is None else wording.speed(side.day.slowest_kmh)


def _exhibits(comparison: Comparison, first: Side, second: Side, settings: Settings) -> list[Exhibit]:
    changed = inputs.differences({side.name: side.scenario for side in comparison.sides})
    exhibits: list[Exhibit] = [
        Table("What differs in the inputs", changed, "Nothing." if changed.empty else ""),
        Table("The figures", figures(comparison, first), f"Changes are from “{first.name}”."),
    ]
    if changes := _changes(comparison, first, second):
        exhibits.append(year.table(settings, changes))
    if any(side.day.peak_km for side in comparison.sides):
        days = {side.name: (side.day, side.scenario.speeds.bin_s) for side in comparison.sides}
        exhibits.append(Chart("Road congested through the day", charts.slowed_road_of_each(days)))
    return exhibits


def _changes(comparison: Comparison, first: Side, second: Side) -> list[year.Change]:
    return [
        year.Change(f"{SUBJECTS[subject]}: “{second.name}” instead of “{first.name}”", verdict, subject is Subject.TRIP)
        for subject in (Subject.TRIP, Subject.FLEET)
        if (verdict := comparison.verdict(subject, first, second))
    ]


def _same_roads(first: Side, second: Side) -> bool:
    return roads_packet(first.scenario.network).id == roads_packet(second.scenario.network).id


def _items(
    comparison: Comparison, subject: Subject, side: Side, line: str
) -> tuple[list[Item], list[Item], Sequence[Drive]]:
    """One scenario's markers, routes and legs. `line` says whether it is the earlier one or the later."""
    scenario = side.scenario
    if subject is Subject.TRAFFIC:
        return traffic.markers(scenario), [], ()
    if subject is Subject.TRIP:
        paths = [side.paths.greenest] if side.paths else []
        routes = [route(scenario.network, line, [path], _LANES[line]) for path in paths]
        return trip.markers(scenario), [item | {"name": side.name} for item in routes], paths
    if (plan := comparison.plan(side)) is None:
        return fleet.markers(scenario), [], ()
    routes = [item | {"name": side.name} for item in fleet.routes(scenario.network, line, plan)]
    return fleet.markers(scenario, plan), routes, [leg for planned in plan.routes for leg in planned.legs]


def _scene(comparison: Comparison, subject: Subject, first: Side, second: Side) -> Scene:
    markers, routes, legs = _items(comparison, subject, second, _LATER)
    scene = Scene(markers=markers, routes=routes)
    if _same_roads(first, second):
        old_markers, old_routes, old_legs = _items(comparison, subject, first, _EARLIER)
        legs = [*legs, *old_legs]
        scene = Scene(
            markers=[*only_in(old_markers, "before"), *only_in(markers, "after", "together")],
            routes=[*only_in(old_routes, "before", "together"), *only_in(routes, "after", "together")],
            switch=Switch(first.name, second.name, "Difference", first.scenario.speeds, starts_split=True),
        )
    peak_s = max(second, first, key=lambda side: side.day.peak_km).day.peak_s
    clock = Clock.of_rounds(legs) if legs else Clock(start_s=peak_s, keep_s=(peak_s, peak_s), cue=str(peak_s))
    return replace(scene, clock=clock, variant=subject)
