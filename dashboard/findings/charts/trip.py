"""The Trip view's Plotly figures."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard import wording
from dashboard.display import palette, units
from dashboard.findings.charts.style import CLOCK_AXIS, MS_PER_S, line_of, styled, titled
from engine.analysis.trip import PATH_NAMES, PathComparison
from engine.arrays import Floats
from engine.emissions import MODELS, cleanest_kmh, emission_curve, g_per_km
from engine.paths.driving import Drive, Objective
from engine.scenario.settings import Settings

_CURVE_SPEEDS_KMH = np.arange(10.0, 131)
_MODEL_DASHES = ("solid", "dash", "dot", "dashdot")


def _never_faded() -> dict[str, Any]:
    """Return a trace's setting that stops Streamlit from fading every point but the one last clicked."""
    return {"unselected": {"marker": {"opacity": 1}, "textfont": {"color": palette().ink}}}


def _line_along(name: str, metres: Floats, values: Floats, unit: str, shape: str = "linear") -> dict[str, Any]:
    """Return a path's line of some values, by the distance driven."""
    return {
        "x": units().of_metres(metres),
        "y": values,
        "name": wording.LABELS[name],
        "mode": "lines",
        "line": line_of(name) | {"shape": shape},
        "hovertemplate": f"%{{x:.1f}} {units().long}: %{{y:,.0f}} {unit}",
    }


def _labelled_point(x: float, y: float, text: str, colour: str, position: str) -> dict[str, Any]:
    return {
        "x": [x],
        "y": [y],
        "mode": "markers+text",
        "marker": {"size": 12, "color": colour, "line": {"color": palette().paper, "width": 2}},
        "text": [text],
        "textposition": position,
        "textfont": {"color": palette().ink},
        "cliponaxis": False,
        "showlegend": False,
        "hoverinfo": "skip",
        **_never_faded(),
    }


def speed_along(paths: Mapping[str, Drive]) -> go.Figure:
    """Draw each path's speed, by the distance driven."""
    unit = units()
    traces = []
    for name, path in paths.items():
        metres, kmh = path.speed_steps()
        traces.append(_line_along(name, metres, unit.of_km(kmh), unit.speed, shape="hv"))
    return styled(traces, titled(f"{unit.long} driven"), titled(unit.speed))


def co2_along(paths: Mapping[str, Drive]) -> go.Figure:
    """Draw the CO₂ that each path has emitted, by the distance driven."""
    traces = [
        _line_along(name, path.trace[:, Objective.DISTANCE], path.trace[:, Objective.CO2], "g")
        for name, path in paths.items()
    ]
    return styled(traces, titled(f"{units().long} driven"), titled("g CO₂"))


def by_departure(found: PathComparison, objective: Objective) -> go.Figure:
    """Draw each path's time or CO₂, by the time of leaving. A point's custom data is its minute of departure."""
    unit, per_unit = ("min", 60) if objective is Objective.TIME else ("g", 1)
    times_s = np.array([paths.greenest.depart_s for paths in found.departures])
    traces = [
        {
            "x": times_s * MS_PER_S,
            "y": np.array([getattr(paths, name).cost(objective) / per_unit for paths in found.departures]),
            "customdata": [[time_s / 60] for time_s in times_s.tolist()],
            "name": wording.LABELS[name],
            "mode": "lines+markers",
            "line": line_of(name) | {"shape": "linear"},
            "marker": {"size": 1},
            "hovertemplate": f"%{{y:,.1f}} {unit}",
            "showlegend": objective is Objective.CO2,
        }
        for name in PATH_NAMES
    ]
    best = found.best_departure
    best_cost = best.cost(objective) / per_unit
    colour = palette().of("greenest")
    traces.append(_labelled_point(best.depart_s * MS_PER_S, best_cost, "Greenest", colour, "bottom center"))

    shapes = []
    planned_s = found.greenest.depart_s
    if times_s[0] <= planned_s <= times_s[-1]:
        shapes.append(_upright_line(planned_s * MS_PER_S))
    return styled(traces, CLOCK_AXIS, titled(unit), height=225, hovermode="x", shapes=shapes)


def _upright_line(x: float) -> dict[str, Any]:
    line = {"width": 1, "color": palette().muted}
    return {"type": "line", "x0": x, "x1": x, "y0": 0, "y1": 1, "yref": "paper", "line": line}


def trade_off(front: list[Drive], chosen: Drive) -> go.Figure:
    """Draw the Pareto front of time and CO₂, from fastest to greenest. A point's custom data is its place in it."""
    steps = {
        "x": [path.duration_s / 60 for path in front],
        "y": [path.co2_g for path in front],
        "customdata": [[index] for index in range(len(front))],
        "mode": "lines+markers",
        "line": {"color": palette().muted, "width": 1, "shape": "hv"},
        "marker": {"size": 12, "color": palette().paper, "line": {"color": palette().muted, "width": 2}},
        "hovertemplate": "%{x:.1f} min, %{y:,.0f} g<extra></extra>",
        "showlegend": False,
        **_never_faded(),
    }

    def labelled(name: str, path: Drive, position: str) -> dict[str, Any]:
        return _labelled_point(path.duration_s / 60, path.co2_g, wording.LABELS[name], palette().of(name), position)

    fastest = front[0]
    greenest = front[-1]
    traces = [steps, labelled("fastest", fastest, "top right"), labelled("greenest", greenest, "bottom left")]
    if fastest.duration_s < chosen.duration_s < greenest.duration_s:
        traces.append(labelled("within", chosen, "bottom left"))
    y = titled("g CO₂") | {"rangemode": "normal"}
    return styled(traces, titled("Minutes"), y, height=480, hovermode="closest")


def emission_curves(settings: Settings) -> go.Figure:
    """Draw each emission model's CO₂ by speed, for an empty vehicle. The model in use stands out."""
    models = list(MODELS)
    if settings.emission_curve:
        models.append("custom")
    traces = []
    for model, dash in zip(models, _MODEL_DASHES, strict=False):
        traces += _emission_traces(settings, model, dash)
    return styled(traces, titled(units().speed), titled(f"g CO₂ per {units().long}, empty"), height=360)


def _emission_traces(settings: Settings, model: str, dash: str) -> list[dict[str, Any]]:
    """Return one model's curve, and a point at its cleanest speed."""
    unit = units()
    units_per_km = unit.of_km(1.0)
    curve = emission_curve(model, settings.emission_curve)
    best_kmh = cleanest_kmh(curve)
    least_g_per_km = float(g_per_km(curve, np.array([best_kmh]))[0])

    in_use = model == settings.emission_model
    colour = palette().ink if in_use else palette().main_road
    line = {
        "x": _CURVE_SPEEDS_KMH * units_per_km,
        "y": g_per_km(curve, _CURVE_SPEEDS_KMH) / units_per_km,
        "name": f"{wording.EMISSION_MODELS[model]}: {wording.speed(best_kmh)}",
        "mode": "lines",
        "line": {"color": colour, "width": 3 if in_use else 1.5, "dash": dash},
        "hovertemplate": f"%{{x:.0f}} {unit.speed}: %{{y:,.0f}} g/{unit.long}",
    }
    label = "Cleanest" if in_use else ""
    cleanest = _labelled_point(best_kmh * units_per_km, least_g_per_km / units_per_km, label, colour, "bottom center")
    return [line, cleanest]
