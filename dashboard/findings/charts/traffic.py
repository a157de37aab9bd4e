"""The traffic's Plotly figures."""

from collections.abc import Mapping
from html import escape
from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.colors import sample_colorscale

from dashboard import wording
from dashboard.display import palette, units
from dashboard.findings.charts.style import CLOCK_AXIS, LEGEND, MS_PER_S, line_of, styled, titled
from dashboard.palette import SERIES
from engine.arrays import Floats
from engine.traffic.summary import DaySummary, JamSummary

# Of a jam's rings, so many are drawn, and so many of those are in the legend.
_MOST_RINGS = 40
_NAMED_RINGS = 4
# How much quiet time is shown before and after the congestion.
_MARGIN_S = 1800


def _busy_bins(is_busy: Any, bin_s: float) -> tuple[Any, Floats]:
    """Return the bins to draw, and their times for a clock axis.

    They are the day without its longest quiet stretch, so they may run across midnight.
    """
    count = len(is_busy)
    busy = np.flatnonzero(is_busy)
    bins = np.arange(count + 1)
    if 0 < len(busy) < count:
        # The last gap is the one to tomorrow's first busy bin.
        gaps = np.diff(np.r_[busy, busy[0] + count])
        first = busy[(gaps.argmax() + 1) % len(busy)]
        last = first + count - gaps.max()
        margin = min(int(np.ceil(_MARGIN_S / bin_s)), gaps.max() // 2)
        # One bin more closes the last step of the line.
        bins = np.arange(first - margin, last + margin + 2)
    return bins % count, bins * bin_s * MS_PER_S


def _evenly_spaced(count: int, wanted: int) -> Any:
    """Return at most `wanted` indices below `count`, with the first and the last among them."""
    return np.unique(np.linspace(0, count - 1, wanted).round().astype(int))


def ring_speeds(jam: JamSummary, bin_s: float) -> go.Figure:
    """Draw the speed in each ring of a jam through the day."""
    is_slowed = jam.ring_kmh < jam.ring_kmh.max(axis=1, keepdims=True)
    bins, times = _busy_bins(is_slowed.any(axis=0), bin_s)
    rings = _evenly_spaced(len(jam.ring_kmh), _MOST_RINGS)
    named = set(rings[_evenly_spaced(len(rings), _NAMED_RINGS)])
    worst_first = list(reversed(palette().slowdown))
    colours = sample_colorscale(worst_first, (rings / max(rings[-1], 1)).tolist())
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
    """Draw the length of slowed road through the day, stacked by the speed lost, with the worst at the bottom."""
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
    y = titled(f"{units().long} of road")
    legend = LEGEND | {"traceorder": "reversed"}
    return styled(traces[::-1], CLOCK_AXIS, y, checked=False, hovermode="x unified", legend=legend)


def slowed_road_of_each(days: Mapping[str, tuple[DaySummary, float]]) -> go.Figure:
    """Draw a line of slowed road for each scenario. `days` has, by its name, its summary and the length of its bins."""
    traces = []
    for (name, (day, bin_s)), series in zip(days.items(), SERIES, strict=False):
        bins, times = _busy_bins(day.slowed_km.any(axis=0), bin_s)
        traces.append(
            {
                "x": times,
                "y": units().of_km(day.slowed_km.sum(axis=0)[bins]),
                "name": escape(name, quote=False),
                "mode": "lines",
                "line": line_of(series),
                "hovertemplate": "%{y:.1f} " + units().long,
            }
        )
    return styled(traces, CLOCK_AXIS, titled(f"{units().long} of road"), hovermode="x unified")
