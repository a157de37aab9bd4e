"""The studies' Plotly figures."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from dashboard import wording
from dashboard.charts.style import line_of, styled, titled
from dashboard.display import palette

_HEIGHT = 430


def _axis(title: str, values: pd.Index) -> dict[str, Any]:
    return titled(escape(title)) | {"type": "linear" if pd.api.types.is_numeric_dtype(values) else "category"}


def _ticks(values: pd.Index) -> list[Any]:
    return list(values) if pd.api.types.is_numeric_dtype(values) else [escape(str(value)) for value in values]


def curves(lines: Mapping[str, pd.Series], setting: str, unit: str) -> go.Figure:
    """Each result's values, by the setting's."""
    traces = [
        {"x": _ticks(values.index), "y": values, "name": wording.LABELS.get(name, ""), "line": line_of(name)}
        | {"mode": "lines+markers", "hovertemplate": "%{y:,.2f}", "showlegend": len(lines) > 1}
        for name, values in lines.items()
    ]
    x = _axis(setting, next(iter(lines.values())).index)
    return styled(traces, x, titled(unit) | {"rangemode": "normal"}, height=_HEIGHT, hovermode="x unified")


def heat_map(grid: pd.DataFrame, across: str, up: str, unit: str) -> go.Figure:
    colours = palette()
    cells = {
        "type": "heatmap",
        "x": _ticks(grid.columns),
        "y": _ticks(grid.index),
        "z": grid.to_numpy(),
        "colorscale": [[0, colours.accent_tint], [1, colours.accent]],
        "colorbar": {"title": {"text": unit, "side": "right"}, "thickness": 10, "outlinewidth": 0},
        "texttemplate": "%{z:.3~r}" if grid.size <= 100 else "",
        "hovertemplate": "%{x}, %{y}: %{z:,.2f}<extra></extra>",
        "xgap": 2,
        "ygap": 2,
    }
    steps = {"type": "category", "showgrid": False}
    return styled([cells], titled(escape(across)) | steps, titled(escape(up)) | steps, height=_HEIGHT)


def worst_roads(names: Sequence[str], shares: Sequence[float]) -> go.Figure:
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": [f"{number}  " for number in range(1, len(names) + 1)],
        "x": shares,
        "text": [f"+{wording.percent(share)}" for share in shares],
        "hovertext": [escape(name, quote=False) for name in names],
        "hoverinfo": "text",
        "textposition": "outside",
        "textfont": {"color": palette().ink},
        "marker": {"color": palette().alert},
    }
    x = {"visible": False, "range": [0, 1.2 * max(shares, default=1)]}
    return styled([bars], x, {"autorange": "reversed", "showgrid": False, "type": "category"}, height=_HEIGHT)


def spread_of(savings: pd.Series, forecast: float | None) -> go.Figure:
    colours = palette()
    bars = {"type": "histogram", "x": 100 * savings, "nbinsx": 30, "marker": {"color": colours.green}}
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
