"""The parts of a finding."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd
import plotly.graph_objects as go

from dashboard import wording
from dashboard.map.scene import Scene
from engine.fleet.plans import Plan
from engine.paths.driving import PATH_MEASURES, Drive, Objective


@dataclass(frozen=True)
class Card:
    """`result` names the line on the map that it belongs to."""

    title: str
    value: str
    detail: str = ""
    badge: str = ""
    result: str = ""
    remark: str = ""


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
    """`exhibits` are made last, so that they never hold up the map. `aside` goes beside it."""

    headline: str
    scene: Scene
    cards: Sequence[Card] = ()
    exhibits: Callable[[], Sequence[Exhibit]] = tuple
    aside: Sequence[Chart] = ()
    problem: bool = False


def result_cards(results: Mapping[str, Drive | Plan], objective: Objective, model: str, proof: str = "") -> list[Card]:
    """Each result's objective, set against the first one's, and its other figures. `proof` is about the last."""
    reference = next(iter(results.values())).cost(objective)
    cards: list[Card] = []
    for name, result in results.items():
        figures = {measure: wording.amount(result.cost(measure), measure) for measure in PATH_MEASURES}
        figures[Objective.CO2] += " CO₂"
        value = figures.pop(objective, wording.amount(result.cost(objective), objective))
        burnt = wording.fuel_text(model, result)
        detail = " · ".join([*figures.values(), *[f"{burnt} fuel"] * bool(burnt)])
        remark = proof if len(cards) == len(results) - 1 else ""
        if isinstance(result, Plan):
            remark = _promises(result)
        badge = wording.change(reference, result.cost(objective))
        cards.append(Card(wording.LABELS[name], value, detail, badge, name, remark))
    return cards


def _promises(plan: Plan) -> str:
    late = [f"{len(plan.late_stops)} late"] * bool(plan.late_stops)
    return " · ".join(late if plan.satisfaction is None else [*late, f"{plan.satisfaction:.0%} satisfied"])
