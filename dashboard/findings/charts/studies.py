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
_MOST_LABELLED = 8


def _axis(title: str, values: pd.Index) -> dict[str, Any]:
    return titled(escape(title)) | {"type": "linear" if pd.api.types.is_numeric_dtype(values) else "category"}


def _ticks(values: pd.Index) -> list[Any]:
    return list(values) if pd.api.types.is_numeric_dtype(values) else [escape(str(value)) for value in values]


def curves(lines: Mapping[str, pd.Series], setting: str, unit: str, lead: str, undone: pd.Series) -> go.Figure:
    """Each result's values, by the setting's. Cases in which `lead` leaves something undone are crossed out."""
    traces = [
        {"x": _ticks(values.index), "y": values, "name": wording.LABELS.get(name, ""), "line": line_of(name)}
        | {"mode": "lines+markers", "hovertemplate": "%{y:,.2f}", "showlegend": len(lines) > 1}
        for name, values in lines.items()
    ]
    if (short := undone.ne("")).any():
        crosses = {"symbol": "x", "size": 12, "color": palette().alert}
        traces.append(
            {
                "x": _ticks(undone.index[short]),
                "y": lines[lead][short],
                "text": undone[short].tolist(),
                "name": "Leaves something undone",
                "mode": "markers+text" if short.sum() <= _MOST_LABELLED else "markers",
                "marker": crosses,
                "textposition": "top center",
                "textfont": {"color": palette().alert},
                "cliponaxis": False,
                "hovertemplate": "%{text}<extra></extra>",
            }
        )
    x = _axis(setting, next(iter(lines.values())).index)
    return styled(traces, x, titled(unit) | {"rangemode": "normal"}, height=_HEIGHT, hovermode="x unified")


def heat_map(grid: pd.DataFrame, undone: pd.DataFrame, across: str, up: str, unit: str) -> go.Figure:
    """A cell for each case. `undone` says what each leaves undone, under its figure."""
    colours = palette()
    cells = {
        "type": "heatmap",
        "x": _ticks(grid.columns),
        "y": _ticks(grid.index),
        "z": grid.to_numpy(),
        "colorscale": [[0, colours.accent_tint], [1, colours.accent]],
        "colorbar": {"title": {"text": unit, "side": "right"}, "thickness": 10, "outlinewidth": 0},
        "texttemplate": "%{z:.3~r}<br>%{text}" if grid.size <= 100 else "",
        "text": undone.to_numpy(),
        "hovertemplate": "%{x}, %{y}: %{z:,.2f} %{text}<extra></extra>",
        "xgap": 2,
        "ygap": 2,
    }
    steps = {"type": "category", "showgrid": False}
    return styled([cells], titled(escape(across)) | steps, titled(escape(up)) | steps, height=_HEIGHT)


def worst_roads(names: Sequence[str], sizes: Sequence[float], harms: Sequence[str]) -> go.Figure:
    """A bar for each road, as long as its size from 0 to 1, with its harm in words."""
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
    x = {"visible": False, "range": [0, 1.45]}
    return styled([bars], x, {"autorange": "reversed", "showgrid": False, "type": "category"}, height=_HEIGHT)


def spread_of(savings: Sequence[float], forecast: float | None) -> go.Figure:
    colours = palette()
    bars = {
        "type": "histogram",
        "x": [100 * saving for saving in savings],
        "nbinsx": 30,
        "marker": {"color": colours.green},
    }
    figure = styled(
        [bars | {"hovertemplate": "%{x}%: %{y} draws<extra></extra>"}],
        titled("Saved (%)"),
        titled("Draws"),
        height=_HEIGHT,
        bargap=0.08,
    )
    if forecast is not None:
        note = {"text": " As forecast", "font": {"color": colours.ink}}
        figure.add_vline(100 * forecast, line={"color": colours.ink, "dash": "dash", "width": 1.5}, annotation=note)
    return figure
