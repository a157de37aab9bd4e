"""Pieces of the page that only show something: notes, headings, charts and tables."""

from collections.abc import Callable, Sequence
from itertools import groupby
from typing import Any

import streamlit as st

from dashboard.findings import markup
from dashboard.findings.finding import Chart, Exhibit
from dashboard.session.messages import Place
from dashboard.session.session import Session


def note(text: str, tone: str = "plain") -> None:
    """Draw a line of plain text. `tone` is its class in the style sheet, such as "warning" or "error"."""
    st.html(markup.note(text, tone))


def heading(text: str) -> None:
    """Draw a small heading."""
    st.html(markup.heading(text))


def messages(session: Session, place: Place) -> None:
    """Draw the refusal or the remarks that this part of the page caused."""
    # The container is always there, so that what follows keeps its place, and an open expander stays open.
    with st.container():
        if error := session.messages.errors.get(place):
            note(error, "error")
        for remark in session.messages.notes.get(place, ()):
            note(remark, "warning")


def chart(shown: Chart, on_pick: Callable[[Any], None] | None = None) -> None:
    """Draw a chart under its title. `on_pick` gets the custom data of a point that is clicked."""
    key = f"chart:{shown.title}"

    def pick() -> None:
        points = [point["customdata"] for point in st.session_state[key].selection.points if "customdata" in point]
        if points and on_pick:
            on_pick(points[0][0])

    heading(shown.title)
    options: dict[str, Any] = {"on_select": pick, "selection_mode": "points"} if on_pick else {}
    st.plotly_chart(shown.figure, key=key, theme=None, config={"displayModeBar": False}, alt=shown.title, **options)


def exhibits(items: Sequence[Exhibit]) -> None:
    """Draw charts and tables one under another, but half-width charts that follow each other side by side."""
    for side_by_side, neighbours in groupby(items, _is_half_width):
        group = list(neighbours)
        if side_by_side:
            for column, item in zip(st.columns(len(group), gap="large"), group, strict=True):
                with column:
                    _exhibit(item)
        else:
            with st.container():
                for item in group:
                    _exhibit(item)


def _is_half_width(item: Exhibit) -> bool:
    return isinstance(item, Chart) and item.half


def _exhibit(item: Exhibit) -> None:
    if isinstance(item, Chart):
        chart(item)
    else:
        st.html(markup.table(item))
