"""The parts of a finding: a headline, cards of figures, a scene for the map, and charts and tables."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd
import plotly.graph_objects as go

from dashboard import wording
from dashboard.findings import verdict_wording as words
from dashboard.findings.vehicle_marks import Mark
from dashboard.findings.verdict_wording import Badge
from dashboard.map.scene import Scene
from engine.analysis.verdict import Measure, Verdict
from engine.fleet.plans import Plan
from engine.paths.driving import Drive
from engine.wording import duration


@dataclass(frozen=True)
class Card:
    """One figure in a box, under the headline.

    Attributes:
        title: What the figure is of.
        value: The figure, with its unit.
        detail: Smaller text after the figure.
        badge: The verdict on it.
        result: The name of the line on the map that it belongs to, such as "greenest".
        remark: Smaller text after the title.
        warning: What the figure must not hide, such as stops left unserved.
    """

    title: str
    value: str
    detail: str = ""
    badge: Badge | None = None
    result: str = ""
    remark: str = ""
    warning: str = ""


@dataclass(frozen=True)
class Chart:
    """A Plotly figure under a title. Two `half` charts in a row stand side by side."""

    title: str
    figure: go.Figure
    half: bool = False


@dataclass(frozen=True)
class Table:
    """Rows under a title and a note. Any of the three may be empty.

    A cell that holds the name of a vehicle in `marks` gets that vehicle's badge.
    """

    title: str
    rows: pd.DataFrame
    note: str = ""
    marks: Mapping[str, Mark] = field(default_factory=dict)


Exhibit = Chart | Table


@dataclass(frozen=True)
class Worked:
    """An equation with numbers in it, such as "2.00 km × 357 g/km", which gives "714 g". `^(…)` is a power."""

    label: str
    numbers: str
    result: str


@dataclass(frozen=True)
class Equation:
    """A rule in words or symbols, over the cases in which it is worked out."""

    rule: str
    cases: Sequence[Worked] = ()


@dataclass(frozen=True)
class Passage:
    """A heading over paragraphs, equations, charts and tables."""

    title: str
    parts: Sequence[str | Equation | Exhibit]


@dataclass(frozen=True)
class Explanation:
    """How a finding comes about.

    Attributes:
        passages: What it says, the most wanted first.
        rings: The ring numbers that it speaks of, for the map's scene.
    """

    passages: Sequence[Passage]
    rings: Sequence[tuple[int, int]] = ()


@dataclass(frozen=True)
class Finding:
    """The answer to one question, ready to be drawn.

    Attributes:
        headline: The answer, in a sentence or two.
        scene: What the map shows.
        cards: The main figures.
        exhibits: Makes the charts and tables. It is called last, so that they never hold up the map.
        aside: Charts that go beside the map.
        problem: Whether the headline is an error message.
        note: What the headline rests on. It stands under the cards.
        explain: Makes “How it works”. It is called only for a reader who asks.
    """

    headline: str
    scene: Scene
    cards: Sequence[Card] = ()
    exhibits: Callable[[], Sequence[Exhibit]] = tuple
    aside: Sequence[Chart] = ()
    problem: bool = False
    note: str = ""
    explain: Callable[[], Explanation] | None = None


def result_card(name: str, result: Drive | Plan, verdict: Verdict, model: str, remark: str = "") -> Card:
    """Return a path's or a plan's leading figure, with its other figures and what it leaves undone.

    Args:
        name: The result's name, such as "greenest".
        result: The path or the plan.
        verdict: The verdict on it, against the baseline. Its first measure leads.
        model: The emission model, which says how much fuel is burnt.
        remark: Text for after the title. A plan's satisfaction takes its place.
    """
    lead = verdict.measures[0]
    figures = {measure: words.figure(measure, figure.value) for measure, figure in verdict.after.figures.items()}
    figures[Measure.CO2] += " CO₂"
    details = [figures[measure] for measure in (Measure.DISTANCE, Measure.TIME, Measure.CO2) if measure is not lead]
    if burnt := wording.fuel_text(model, result):
        details.append(f"{burnt} fuel")

    undone = words.briefly(verdict.after.shortfalls)
    if isinstance(result, Drive):
        if undone:
            undone = "arrives late"
        if result.goes_round and not remark:
            remark = "goes round a closure"
    elif result.satisfaction is not None:
        remark = f"{wording.percent(result.satisfaction)} satisfied"
    warnings = [text for text in (undone, waiting(result.waiting_s)) if text]
    return Card(
        title=wording.LABELS[name],
        value=figures[lead],
        detail=" · ".join(details),
        badge=words.badge(verdict),
        result=name,
        remark=remark,
        warning=" · ".join(warnings),
    )


def waiting(seconds: float) -> str:
    """Return the time spent at closures as a card's warning, or nothing if there is none."""
    return f"waits {duration(seconds)} at closures" if seconds else ""
