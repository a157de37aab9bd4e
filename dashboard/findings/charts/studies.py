"""The studies' Plotly figures."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from dashboard import wording
from dashboard.display import palette
from dashboard.findings.charts.style import line_of, styled, titled

_HEIGHT = 430
# With more crosses or cells than these, their text would overlap, and shows only on hover.
_MOST_LABELLED_CROSSES = 8
_MOST_LABELLED_CELLS = 100


def _axis(title: str, values: pd.Index) -> dict[str, Any]:
    kind = "linear" if pd.api.types.is_numeric_dtype(values) else "category"
    return titled(escape(title)) | {"type": kind}


def _ticks(values: pd.Index) -> list[Any]:
    """Return a setting's values for an axis. Plotly reads text as markup, so it is escaped."""
    if pd.api.types.is_numeric_dtype(values):
        return list(values)
    return [escape(str(value)) for value in values]


def curves(lines: Mapping[str, pd.Series], setting: str, unit: str, lead: str, undone: pd.Series) -> go.Figure:
    """Draw a sweep of one setting.

    Args:
        lines: By each result's name, its figure for each value of the setting.
        setting: The title of the horizontal axis.
        unit: The title of the vertical axis.
        lead: The result whose cases are crossed out where it leaves something undone.
        undone: What it leaves undone in each case, in words, or "".
    """
    traces = [
        {
            "x": _ticks(values.index),
            "y": values,
            "name": wording.LABELS.get(name, ""),
            "line": line_of(name),
            "mode": "lines+markers",
            "hovertemplate": "%{y:,.2f}",
            "showlegend": len(lines) > 1,
        }
        for name, values in lines.items()
    ]
    falls_short = undone.ne("")
    if falls_short.any():
        traces.append(_crosses(lines[lead][falls_short], undone[falls_short]))
    x = _axis(setting, lines[lead].index)
    y = titled(unit) | {"rangemode": "normal"}
    return styled(traces, x, y, height=_HEIGHT, hovermode="x unified")


def _crosses(values: pd.Series, undone: pd.Series) -> dict[str, Any]:
    return {
        "x": _ticks(undone.index),
        "y": values,
        "text": undone.tolist(),
        "name": "Leaves something undone",
        "mode": "markers+text" if len(undone) <= _MOST_LABELLED_CROSSES else "markers",
        "marker": {"symbol": "x", "size": 12, "color": palette().alert},
        "textposition": "top center",
        "textfont": {"color": palette().alert},
        "cliponaxis": False,
        "hovertemplate": "%{text}<extra></extra>",
    }


def heat_map(grid: pd.DataFrame, undone: pd.DataFrame, across: str, up: str, unit: str) -> go.Figure:
    """Draw a sweep of two settings, with a cell for each case.

    Args:
        grid: The figures, with a column for each value of one setting and a row for each of the other.
        undone: What each case leaves undone, which is written under its figure.
        across: The name of the columns' setting.
        up: The name of the rows' setting.
        unit: The figures' unit.
    """
    colours = palette()
    cells = {
        "type": "heatmap",
        "x": _ticks(grid.columns),
        "y": _ticks(grid.index),
        "z": grid.to_numpy(),
        "colorscale": [[0, colours.accent_tint], [1, colours.accent]],
        "colorbar": {"title": {"text": unit, "side": "right"}, "thickness": 10, "outlinewidth": 0},
        "texttemplate": "%{z:.3~r}<br>%{text}" if grid.size <= _MOST_LABELLED_CELLS else "",
        "text": undone.to_numpy(),
        "hovertemplate": "%{x}, %{y}: %{z:,.2f} %{text}<extra></extra>",
        "xgap": 2,
        "ygap": 2,
    }
    steps = {"type": "category", "showgrid": False}
    return styled([cells], titled(escape(across)) | steps, titled(escape(up)) | steps, height=_HEIGHT)


def worst_roads(names: Sequence[str], sizes: Sequence[float], harms: Sequence[str]) -> go.Figure:
    """Draw a bar for each road, as long as its size from 0 to 1, with its harm in words."""
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": [f"{number}  " for number in range(1, len(names) + 1)],
        "x": sizes,
        "text": harms,
        "hovertext": [escape(name, quote=False) for name in names],
        "hoverinfo": "text",
        "textposition": "outside",
        "textfont": {"color": palette().ink},
        "marker": {"color": palette().alert},
    }
    # The range leaves room for the text after the longest bar.
    x = {"visible": False, "range": [0, 1.45]}
    return styled([bars], x, {"autorange": "reversed", "showgrid": False, "type": "category"}, height=_HEIGHT)


def spread_of(savings: Sequence[float], forecast: float | None) -> go.Figure:
    """Draw a histogram of the share saved in each draw, with a line at the share saved under the forecast."""
    colours = palette()
    bars = {
        "type": "histogram",
        "x": [100 * saving for saving in savings],
        "nbinsx": 30,
        "marker": {"color": colours.green},
        "hovertemplate": "%{x}%: %{y} draws<extra></extra>",
    }
    figure = styled([bars], titled("Saved (%)"), titled("Draws"), height=_HEIGHT, bargap=0.08)
    if forecast is not None:
        note = {"text": " As forecast", "font": {"color": colours.ink}}
        figure.add_vline(100 * forecast, line={"color": colours.ink, "dash": "dash", "width": 1.5}, annotation=note)
    return figure
