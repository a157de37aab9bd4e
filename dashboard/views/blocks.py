"""Pieces of the page."""

from collections.abc import Callable, Sequence
from itertools import groupby
from typing import Any

import streamlit as st

from dashboard.findings import markup
from dashboard.findings.finding import Chart, Exhibit
from dashboard.session.session import Session


def note(text: str, tone: str = "plain") -> None:
    st.html(markup.note(text, tone))


def heading(text: str) -> None:
    st.html(markup.heading(text))


def messages(session: Session, place: str) -> None:
    """The refusal or the remarks that this part of the page caused."""
    # Always there, so that what follows keeps its place, and an open expander stays open.
    with st.container():
        if error := session.errors.get(place):
            note(error, "error")
        for remark in session.notes.get(place, ()):
            note(remark, "warning")


def chart(shown: Chart, on_pick: Callable[[Any], None] | None = None) -> None:
    """`on_pick` gets the custom data of a point that is clicked."""
    key = f"chart:{shown.title}"

    def pick() -> None:
        points = [point["customdata"] for point in st.session_state[key].selection.points if "customdata" in point]
        if points and on_pick:
            on_pick(points[0][0])

    heading(shown.title)
    options: dict[str, Any] = {"on_select": pick, "selection_mode": "points"} if on_pick else {}
    st.plotly_chart(shown.figure, key=key, theme=None, config={"displayModeBar": False}, alt=shown.title, **options)


def exhibits(items: Sequence[Exhibit]) -> None:
    for halves, run in groupby(items, lambda item: isinstance(item, Chart) and item.half):
        row = list(run)
        for place, item in zip(
            st.columns(len(row), gap="large") if halves else [st.container()] * len(row), row, strict=True
        ):
            with place:
                chart(item) if isinstance(item, Chart) else st.html(markup.table(item))
