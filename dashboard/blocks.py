"""Pieces of the page. All text is escaped here, so names from files stay text."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from html import escape
from typing import Any

import streamlit as st

from dashboard import wording
from dashboard.palette import RESULTS
from dashboard.state import Session
from engine.fleet.plans import Plan
from engine.paths.driving import PATH_MEASURES, Drive, Objective


@dataclass(frozen=True)
class Card:
    title: str
    value: str
    detail: str = ""
    badge: str = ""
    colour: str = ""
    remark: str = ""


def result_cards(results: Mapping[str, Drive | Plan], objective: Objective, model: str, proof: str = "") -> list[Card]:
    """Each result's objective, set against the first one's, and its other figures. `proof` is about the last."""
    reference = next(iter(results.values())).cost(objective)
    cards: list[Card] = []
    for name, result in results.items():
        gain = wording.saving(reference, result.cost(objective))
        figures = {measure: wording.amount(result.cost(measure), measure) for measure in PATH_MEASURES}
        figures[Objective.CO2] += " CO₂"
        badge = "" if abs(gain) < wording.NO_GAIN else f"{'−' if gain > 0 else '+'}{wording.percent(abs(gain))}"
        value = figures.pop(objective, wording.amount(result.cost(objective), objective))
        burnt = wording.fuel_text(model, result)
        detail = " · ".join([*figures.values(), *[f"{burnt} fuel"] * bool(burnt)])
        remark = proof if len(cards) == len(results) - 1 else ""
        if isinstance(result, Plan):
            remark = _promises(result)
        cards.append(Card(wording.LABELS[name], value, detail, badge, RESULTS[name], remark))
    return cards


def _promises(plan: Plan) -> str:
    late = [f"{len(plan.late_stops)} late"] * bool(plan.late_stops)
    return " · ".join(late if plan.satisfaction is None else [*late, f"{plan.satisfaction:.0%} satisfied"])


def _card_html(card: Card) -> str:
    swatch = f'<i style="background:{card.colour}"></i>' if card.colour else ""
    tone = "gain" if card.badge.startswith("−") else "loss"
    badge = f'<span class="gl-badge {tone}">{escape(card.badge)}</span>' if card.badge else ""
    return (
        f'<div class="gl-card"><div class="gl-title">{swatch}{escape(card.title)}'
        f"<em>{escape(card.remark)}</em>{badge}</div>"
        f"<div><b>{escape(card.value)}</b><small>{escape(card.detail)}</small></div></div>"
    )


def lead(headline: str, cards: Iterable[Card] = (), *, stale: bool = False, problem: bool = False) -> None:
    """The sentence that a view opens with, and its figures."""
    mark = '<span class="gl-stale">Out of date</span>' if stale else ""
    st.html(
        f'<div class="gl-lead{" stale" * stale}{" problem" * problem}" role="status">'
        f'<h1 class="gl-headline">{mark}<span>{escape(headline)}</span></h1>'
        f'<div class="gl-cards">{"".join(map(_card_html, cards))}</div></div>'
    )


def note(text: str, tone: str = "plain") -> None:
    """`tone` is plain, warning or error."""
    role = ' role="alert"' if tone == "error" else ""
    st.html(f'<p class="gl-note {tone}"{role}>{escape(text)}</p>')


def messages(session: Session, place: str) -> None:
    """The refusal or the remarks that this part of the page caused."""
    # Always there, so that what follows keeps its place, and an open expander stays open.
    with st.container():
        if error := session.errors.get(place):
            note(error, "error")
        for remark in session.notes.get(place, ()):
            note(remark, "warning")


def heading(text: str) -> None:
    st.html(f'<h2 class="gl-heading">{escape(text)}</h2>')


def chart(title: str, figure: Any, on_pick: Callable[[Any], None] | None = None) -> None:
    """`on_pick` gets the custom data of a point that is clicked."""
    key = f"chart:{title}"

    def pick() -> None:
        points = [point["customdata"] for point in st.session_state[key].selection.points if "customdata" in point]
        if points and on_pick:
            on_pick(points[0][0])

    heading(title)
    options: dict[str, Any] = {"on_select": pick, "selection_mode": "points"} if on_pick else {}
    st.plotly_chart(figure, key=key, theme=None, config={"displayModeBar": False}, alt=title, **options)
