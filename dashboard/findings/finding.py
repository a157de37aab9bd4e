"""The parts of a finding."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import pandas as pd
import plotly.graph_objects as go

from dashboard import wording
from dashboard.findings import verdict_wording as words
from dashboard.findings.verdict_wording import Badge
from dashboard.map.scene import Scene
from engine.analysis.verdict import Measure, Verdict
from engine.fleet.plans import Plan
from engine.paths.driving import Drive
from engine.wording import duration


@dataclass(frozen=True)
class Card:
    """A figure. `result` names the line on the map that it belongs to, and `warning` is what it must not hide."""

    title: str
    value: str
    detail: str = ""
    badge: Badge | None = None
    result: str = ""
    remark: str = ""
    warning: str = ""


@dataclass(frozen=True)
class Chart:
    """Two `half` charts in a row stand side by side."""

    title: str
    figure: go.Figure
    half: bool = False


@dataclass(frozen=True)
class Table:
    title: str
    rows: pd.DataFrame
    note: str = ""


Exhibit = Chart | Table


@dataclass(frozen=True)
class Finding:
    """`exhibits` are made last, so that they never hold up the map. `aside` goes beside it.

    `note` says what the headline rests on, and stands under the cards.
    """

    headline: str
    scene: Scene
    cards: Sequence[Card] = ()
    exhibits: Callable[[], Sequence[Exhibit]] = tuple
    aside: Sequence[Chart] = ()
    problem: bool = False
    note: str = ""


def result_card(name: str, result: Drive | Plan, verdict: Verdict, model: str, remark: str = "") -> Card:
    """A path's or a plan's leading figure, with the verdict on it, its other figures, and what it leaves undone."""
    lead = verdict.measures[0]
    figures = {measure: words.figure(measure, figure.value) for measure, figure in verdict.after.figures.items()}
    figures[Measure.CO2] += " CO₂"
    details = [figures[measure] for measure in (Measure.DISTANCE, Measure.TIME, Measure.CO2) if measure is not lead]
    if burnt := wording.fuel_text(model, result):
        details.append(f"{burnt} fuel")
    undone = words.briefly(verdict.after.shortfalls)
    if isinstance(result, Drive):
        undone = "arrives late" if undone else ""
        remark = remark or ("goes round a closure" if result.goes_round else "")
    elif result.satisfaction is not None:
        remark = f"{wording.percent(result.satisfaction)} satisfied"
    warning = " · ".join(part for part in (undone, waiting(result.waiting_s)) if part)
    return Card(wording.LABELS[name], figures[lead], " · ".join(details), words.badge(verdict), name, remark, warning)


def waiting(seconds: float) -> str:
    """The time spent at closures, if any is."""
    return f"waits {duration(seconds)} at closures" if seconds else ""
