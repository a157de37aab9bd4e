"""The traffic's Plotly figures."""

from collections.abc import Mapping
from html import escape
from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.colors import sample_colorscale

from dashboard import wording
from dashboard.display import palette, units
from dashboard.findings.charts.style import CLOCK_AXIS, LEGEND, line_of, styled, titled
from dashboard.palette import SERIES
from engine.arrays import Floats
from engine.traffic.summary import DaySummary, JamSummary

_MOST_RINGS = 40
_NAMED_RINGS = 4


def _busy_bins(busy: Any, bin_s: float) -> tuple[Any, Floats]:
    """The bins from a little before the first busy one to a little after the last, even across
    midnight, and their times for a clock axis."""
    count, found = len(busy), np.flatnonzero(busy)
    bins = np.arange(count + 1)
    if 0 < len(found) < count:
        gaps = np.diff(np.r_[found, found[0] + count])
        margin = min(int(np.ceil(1800 / bin_s)), gaps.max() // 2)
        first = found[(gaps.argmax() + 1) % len(found)]
        bins = np.arange(first - margin, first + count - gaps.max() + margin + 2)
    return bins % count, bins * bin_s * 1000


def ring_speeds(jam: JamSummary, bin_s: float) -> go.Figure:
    bins, times = _busy_bins((jam.ring_kmh < jam.ring_kmh.max(axis=1, keepdims=True)).any(axis=0), bin_s)
    rings = np.unique(np.linspace(0, len(jam.ring_kmh) - 1, _MOST_RINGS).round().astype(int))
    named = set(rings[np.linspace(0, len(rings) - 1, _NAMED_RINGS).round().astype(int)])
    colours = sample_colorscale(list(palette().slowdown[::-1]), (rings / max(rings[-1], 1)).tolist())
    traces = [
        {
            "x": times,
            "y": units().of_km(jam.ring_kmh[ring, bins]),
            "name": f"Ring {jam.rings[ring]}" if ring else "Jammed road",
            "mode": "lines",
            "line": {"color": colour, "width": 2.5 if ring in named else 1, "shape": "hv"},
            "opacity": 1 if ring in named else 0.4,
            "showlegend": ring in named,
            "hovertemplate": "%{x}: %{y:.0f} " + units().speed,
        }
        for ring, colour in zip(rings, colours, strict=True)
    ]
    return styled(traces, CLOCK_AXIS, titled(units().speed), checked=False)


def slowed_road(day: DaySummary, bin_s: float) -> go.Figure:
    bins, times = _busy_bins(day.slowed_km.any(axis=0), bin_s)
    traces = [
        {
            "x": times,
            "y": units().of_km(kilometres[bins]),
            "name": label,
            "mode": "lines",
            "stackgroup": "slowed",
            "fillcolor": colour,
            "line": {"width": 0, "color": colour, "shape": "hv"},
            "hovertemplate": "%{y:.1f} " + units().long,
        }
        for kilometres, label, colour in zip(day.slowed_km, wording.BAND_LABELS, palette().slowdown, strict=True)
    ]
    y, legend = titled(f"{units().long} of road"), LEGEND | {"traceorder": "reversed"}
    return styled(traces[::-1], CLOCK_AXIS, y, checked=False, hovermode="x unified", legend=legend)


def slowed_road_of_each(days: Mapping[str, tuple[DaySummary, float]]) -> go.Figure:
    """Each day comes with the length of its bins."""
    traces = []
    for (name, (day, bin_s)), series in zip(days.items(), SERIES, strict=False):
        bins, times = _busy_bins(day.slowed_km.any(axis=0), bin_s)
        trace = {"x": times, "y": units().of_km(day.slowed_km.sum(axis=0)[bins]), "name": escape(name, quote=False)}
        traces.append(trace | {"mode": "lines", "line": line_of(series), "hovertemplate": "%{y:.1f} " + units().long})
    return styled(traces, CLOCK_AXIS, titled(f"{units().long} of road"), hovermode="x unified")
