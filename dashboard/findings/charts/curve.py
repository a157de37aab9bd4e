"""The emission curve, with the speeds at which some journeys were driven."""

from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard import wording
from dashboard.display import palette, units
from dashboard.findings.charts.style import line_of, styled, titled
from dashboard.findings.explanations.journeys import Journey
from engine.emissions import EmissionCurve, cleanest_kmh, g_per_km

_BAND_KMH = 5
_LEAST_KMH = 5
# The curve is drawn this far past the cleanest speed and the highest one driven, so that its rise shows.
_BEYOND_KMH = 15
# The width in pixels of a circle that stands for the whole of the longest journey.
_WHOLE_PIXELS = 38
_LEAST_PIXELS = 5
# The journeys' labels stand one under another, this share of the height apart.
_LABEL_STEP = 0.11


def speeds_on_curve(journeys: Sequence[Journey]) -> go.Figure:
    """Draw the curves, a circle for each speed driven, and a line at each journey's average speed."""
    unit = units()
    curves = {model: curve for journey in journeys for model, curve in journey.curves.items()}
    driven_kmh = [stretch.kmh for journey in journeys for stretch in journey.by_speed(_BAND_KMH).values()]
    top_kmh = max(*driven_kmh, *map(cleanest_kmh, curves.values())) + _BEYOND_KMH
    longest_m = max(journey.whole.metres for journey in journeys)

    traces = [_curve(model, curve, top_kmh) for model, curve in curves.items()]
    traces += [_cleanest(curve) for curve in curves.values()]
    traces += [_circles(journey, longest_m, is_hollow=place == 0) for place, journey in enumerate(journeys)]
    # The slowest is labelled highest, so that no line runs through a label.
    by_speed = sorted(journeys, key=lambda journey: journey.whole.kmh)
    heights = [1 - place * _LABEL_STEP for place in range(len(journeys))]
    highest = max(max(trace["y"]) for trace in traces)
    return styled(
        traces,
        titled(unit.speed) | {"range": [0, unit.of_km(top_kmh)]},
        titled(f"g CO₂ per {unit.long}") | {"range": [0, 1.25 * highest]},
        height=250,
        showlegend=False,
        shapes=list(map(_average_line, by_speed, heights)),
        annotations=[
            _average_label(journey, height, top_kmh) for journey, height in zip(by_speed, heights, strict=True)
        ],
    )


def _point_text() -> str:
    return f"%{{x:.0f}} {units().speed}: %{{y:,.0f}} g/{units().long}"


def _curve(model: str, curve: EmissionCurve, top_kmh: float) -> dict[str, Any]:
    speeds_kmh = np.arange(_LEAST_KMH, top_kmh, 1.0)
    return {
        "x": units().of_km(speeds_kmh),
        "y": g_per_km(curve, speeds_kmh) / units().of_km(1.0),
        "name": wording.EMISSION_MODELS[model],
        "mode": "lines",
        "line": {"color": palette().main_road, "width": 2.5},
        "hovertemplate": _point_text(),
    }


def _cleanest(curve: EmissionCurve) -> dict[str, Any]:
    best_kmh = np.array([cleanest_kmh(curve)])
    return {
        "x": units().of_km(best_kmh),
        "y": g_per_km(curve, best_kmh) / units().of_km(1.0),
        "mode": "markers+text",
        "marker": {"symbol": "diamond", "size": 9, "color": palette().muted},
        "text": ["Cleanest"],
        "textposition": "bottom center",
        "hoverinfo": "skip",
    }


def _circles(journey: Journey, longest_m: float, *, is_hollow: bool) -> dict[str, Any]:
    """Return a circle for each band of speed, whose area is the distance driven in it."""
    stretches = list(journey.by_speed(_BAND_KMH).values())
    colour = palette().of(journey.line)
    return {
        "x": [units().of_km(stretch.kmh) for stretch in stretches],
        "y": [stretch.g_per_km / units().of_km(1.0) for stretch in stretches],
        "text": [wording.distance(stretch.metres) for stretch in stretches],
        "name": journey.name,
        "mode": "markers",
        "marker": {
            "symbol": "circle-open" if is_hollow else "circle",
            "size": [max(_LEAST_PIXELS, _WHOLE_PIXELS * (stretch.metres / longest_m) ** 0.5) for stretch in stretches],
            "color": colour,
            "opacity": 1 if is_hollow else 0.6,
            "line": {"width": 2 if is_hollow else 0},
        },
        "hovertemplate": "%{text} at " + _point_text(),
    }


def _average_line(journey: Journey, height: float) -> dict[str, Any]:
    x = units().of_km(journey.whole.kmh)
    line = line_of(journey.line) | {"width": 1.5}
    return {"type": "line", "x0": x, "x1": x, "y0": 0, "y1": height, "yref": "paper", "line": line}


def _average_label(journey: Journey, height: float, top_kmh: float) -> dict[str, Any]:
    kmh = journey.whole.kmh
    return {
        "x": units().of_km(kmh),
        "y": height,
        "yref": "paper",
        # Plotly reads tags in a label, and a pinned scenario's name is the user's.
        "text": f"<b>{escape(journey.name, quote=False)}</b> averages {wording.speed(kmh)}",
        "font": {"color": palette().ink},
        "bgcolor": palette().paper,
        "xanchor": "left" if kmh < top_kmh / 2 else "right",
        "xshift": 2 if kmh < top_kmh / 2 else -2,
        "yanchor": "top",
        "showarrow": False,
    }
