"""Pinned scenarios side by side."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import pandas as pd

from dashboard import wording
from dashboard.charts import traffic as charts
from dashboard.findings import fleet, inputs, traffic, trip, year
from dashboard.findings.finding import Card, Chart, Exhibit, Finding, Table
from dashboard.map.packets import roads_packet
from dashboard.map.scene import Clock, Item, Scene, Switch, only_in, route
from dashboard.session.pins import Pin
from engine.fleet.plans import Plan
from engine.paths.driving import Drive, Objective
from engine.scenario.settings import Settings

SUBJECTS = {"traffic": "Roads", "trip": "Route", "fleet": "Deliveries"}
# The two scenarios' routes borrow the lines of these results.
_LINES = ("fixed", "time_dependent")


@dataclass(frozen=True)
class _Figure:
    label: str
    of: Callable[[Pin], float | None]
    text: Callable[[float], str]


def _result(subject: str, pin: Pin) -> Drive | Plan | None:
    if subject == "trip":
        return pin.paths.greenest if pin.paths else None
    return pin.plans.time_dependent if pin.plans else None


def _measured(subject: str, noun: str, measure: Objective) -> _Figure:
    def of(pin: Pin) -> float | None:
        return result.cost(measure) if (result := _result(subject, pin)) else None

    return _Figure(f"{noun}: {wording.MEASURES[measure]}", of, partial(wording.amount, objective=measure))


_MEASURES = (Objective.CO2, Objective.TIME, Objective.DISTANCE)
# Each subject's first figure leads.
_FIGURES = {
    "traffic": [
        _Figure("Road slowed at the peak", lambda pin: 1000 * pin.day.peak_km, wording.distance),
        _Figure(
            "Lowest speed at the peak", lambda pin: pin.day.slowest_kmh if pin.day.peak_km else None, wording.speed
        ),
        _Figure("Congestion lasts", lambda pin: pin.day.slowed_for_s, wording.duration),
    ],
    "trip": [
        *(_measured("trip", "Greenest route", measure) for measure in _MEASURES),
        _Figure("Shortest route: CO₂", lambda pin: pin.paths.shortest.co2_g if pin.paths else None, wording.mass),
        _Figure(
            "Fastest route: time", lambda pin: pin.paths.fastest.duration_s if pin.paths else None, wording.duration
        ),
    ],
    "fleet": [
        *(_measured("fleet", "Time-dependent plan", measure) for measure in (*_MEASURES, Objective.COST)),
        _Figure(
            "Time-dependent plan: stops unserved",
            lambda pin: len(pin.plans.time_dependent.unserved) if pin.plans else None,
            str,
        ),
        _Figure("Fixed plan: CO₂", lambda pin: pin.plans.fixed.co2_g if pin.plans else None, wording.mass),
        _Figure("Fixed plan: late stops", lambda pin: len(pin.plans.fixed.late_stops) if pin.plans else None, str),
    ],
}


def _headline(subject: str, first: Pin, second: Pin) -> str:
    before, after = (_FIGURES[subject][0].of(pin) for pin in (first, second))
    old, new = f"“{first.name}”", f"“{second.name}”"
    if before is None or after is None:
        lacking = first if before is None else second
        if subject == "fleet" and lacking.planning.running:
            return "Planning the routes…"
        return f"“{lacking.name}” has no {'trip that can be made' if subject == 'trip' else 'planned deliveries'}."
    if subject == "traffic":
        if abs(after - before) < 0.5:
            return f"{new} slows as much road at its peak as {old}."
        more = f"{wording.distance(abs(after - before))} {'more' if after > before else 'less'}"
        return f"{new} slows {more} road at its peak than {old}."
    what = "The greenest route emits" if subject == "trip" else "The fleet emits"
    if not (difference := wording.change(before, after)):
        return f"{what} as much CO₂ in {new} as in {old}."
    return f"{what} {difference[1:]} {'more' if after > before else 'less'} CO₂ in {new} than in {old}."


def _items(subject: str, pin: Pin, side: int) -> tuple[list[Item], list[Item], Sequence[Drive]]:
    """One scenario's markers, routes and legs."""
    scenario, result = pin.scenario, _result(subject, pin)
    if subject == "traffic":
        return traffic.markers(scenario), [], ()
    if isinstance(result, Plan):
        legs = [leg for planned in result.routes for leg in planned.legs]
        return fleet.markers(scenario, result), fleet.routes(scenario.network, _LINES[side], result), legs
    if result:
        return trip.markers(scenario), [route(scenario.network, _LINES[side], [result], side - 0.5)], [result]
    return (trip.markers if subject == "trip" else fleet.markers)(scenario), [], ()


def _same_roads(first: Pin, second: Pin) -> bool:
    return roads_packet(first.scenario.network).id == roads_packet(second.scenario.network).id


def _scene(subject: str, first: Pin, second: Pin) -> Scene:
    markers, routes, legs = _items(subject, second, 1)
    routes = [item | {"name": second.name} for item in routes]
    scene = Scene(markers=markers, routes=routes)
    if _same_roads(first, second):
        old_markers, old_routes, old_legs = _items(subject, first, 0)
        old_routes, legs = [item | {"name": first.name} for item in old_routes], [*legs, *old_legs]
        scene = Scene(
            markers=[*only_in(old_markers, "before"), *only_in(markers, "after", "together")],
            routes=[*only_in(old_routes, "before", "together"), *only_in(routes, "after", "together")],
            switch=Switch(first.name, second.name, "Difference", first.scenario.speeds, starts_split=True),
        )
    peak_s = max(first, second, key=lambda pin: pin.day.peak_km).day.peak_s
    clock = Clock.of_rounds(legs) if legs else Clock(start_s=peak_s, keep_s=(peak_s, peak_s), cue=str(peak_s))
    return replace(scene, clock=clock, variant=subject)


def _cell(figure: _Figure, pin: Pin, first: Pin) -> tuple[str, str]:
    """The figure, and its change from the first scenario's."""
    value, reference = figure.of(pin), figure.of(first)
    return "—" if value is None else figure.text(value), wording.change(
        reference or 0, value
    ) if value is not None else ""


def finding(pins: Sequence[Pin], first: Pin, second: Pin, subject: str, settings: Settings) -> Finding:
    """All `pins` are set against `first`, and the map shows it with `second`. `settings` say what a year is."""
    lead = _FIGURES[subject][0]
    detail = "slowed at the peak" if subject == "traffic" else "CO₂"
    cards = [Card(pin.name, value, detail, badge) for pin in pins for value, badge in [_cell(lead, pin, first)]]
    headline = _headline(subject, first, second)
    if not _same_roads(first, second):
        headline += f" Their networks differ, so the map shows only “{second.name}”."
    return Finding(headline, _scene(subject, first, second), cards, partial(_exhibits, pins, first, second, settings))


def _exhibits(pins: Sequence[Pin], first: Pin, second: Pin, settings: Settings) -> list[Exhibit]:
    changed = inputs.differences({pin.name: pin.scenario for pin in pins})
    rows = [
        [figure.label, *("{} ({})".format(*_cell(figure, pin, first)).removesuffix(" ()") for pin in pins)]
        for figures in _FIGURES.values()
        for figure in figures
        if any(map(figure.of, pins))
    ]
    figures = pd.DataFrame(rows, columns=["Figure", *(pin.name for pin in pins)])
    exhibits: list[Exhibit] = [
        Table("What differs in the inputs", changed, "Nothing. Change the scenario in another view." * changed.empty),
        Table("The figures", figures, f"Changes are from “{first.name}”."),
    ]
    if changes := _changes(first, second):
        exhibits.append(year.table(settings, changes))
    if any(pin.day.peak_km for pin in pins):
        days = {pin.name: (pin.day, pin.scenario.speeds.bin_s) for pin in pins}
        exhibits.append(Chart("Road congested through the day", charts.slowed_road_of_each(days)))
    return exhibits


def _changes(first: Pin, second: Pin) -> list[year.Change]:
    changes: list[year.Change] = []
    for subject in ("trip", "fleet"):
        if (before := _result(subject, first)) and (after := _result(subject, second)):
            changes.append((f"{SUBJECTS[subject]}: “{second.name}” instead of “{first.name}”", before, after))
    if paths := second.paths:
        changes.append((f"Greenest route instead of shortest, in “{second.name}”", paths.shortest, paths.greenest))
    if plans := second.plans:
        changes.append((f"Time-dependent plan instead of fixed, in “{second.name}”", plans.fixed, plans.time_dependent))
    return changes
