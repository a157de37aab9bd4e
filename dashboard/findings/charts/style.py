"""The look that all figures share."""

from typing import Any

import plotly.graph_objects as go

from dashboard.display import palette
from dashboard.palette import line_style

# Plotly has no axis for times of day, so they are drawn as dates, in milliseconds from midnight.
MS_PER_S = 1000
CLOCK_AXIS = {"type": "date", "tickformat": "%H:%M", "hoverformat": "%H:%M"}
LEGEND = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"}


def styled(
    traces: list[dict[str, Any]], x: dict[str, Any], y: dict[str, Any], *, checked: bool = True, **layout: Any
) -> go.Figure:
    """Return a figure in the shared look.

    Args:
        traces: Plotly's traces, as dictionaries.
        x: Settings of the horizontal axis, which override the shared ones.
        y: The same for the vertical axis.
        checked: Whether Plotly checks the figure. That takes a fifth of a slider move, so the figures that follow
            a slider go without.
        **layout: Any other part of Plotly's layout.
    """
    axis = {
        "gridcolor": palette().line,
        "linecolor": palette().line,
        "zeroline": False,
        "automargin": True,
        "fixedrange": True,
    }
    defaults = {
        "template": {},
        "height": 290,
        "margin": {"l": 8, "r": 12, "t": 8, "b": 8},
        "font": {"family": '"Source Sans", system-ui, sans-serif', "size": 13, "color": palette().muted},
        "hoverlabel": {"bgcolor": palette().paper, "bordercolor": palette().line, "font": {"color": palette().ink}},
        "legend": LEGEND,
        "plot_bgcolor": "rgba(0,0,0,0)",
        "paper_bgcolor": "rgba(0,0,0,0)",
        "xaxis": axis | {"showgrid": False} | x,
        "yaxis": axis | {"rangemode": "tozero"} | y,
    }
    return go.Figure(traces, defaults | layout, _validate=checked)


def line_of(result: str) -> dict[str, Any]:
    """Return the line of a result, such as "greenest", in the colour and dashes that it has on the map."""
    return {"color": palette().of(result), "dash": line_style(result), "width": 2.5}


def titled(text: str) -> dict[str, Any]:
    """Return the settings of an axis that has this title."""
    return {"title": {"text": text, "standoff": 8, "font": {"size": 13}}}
