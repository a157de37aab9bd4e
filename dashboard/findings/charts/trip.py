"""The Trip view's Plotly figures."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard import wording
from dashboard.display import palette, units
from dashboard.findings.charts.style import CLOCK_AXIS, line_of, styled, titled
from engine.analysis.trip import PATH_NAMES, PathComparison
from engine.arrays import Floats
from engine.emissions import MODELS, cleanest_kmh, emission_curve, g_per_km
from engine.paths.driving import Drive, Objective
from engine.scenario.settings import Settings


def _never_faded() -> dict[str, Any]:
    """Streamlit would fade every point but the one last clicked."""
    return {"unselected": {"marker": {"opacity": 1}, "textfont": {"color": palette().ink}}}


def _line(name: str, x: Floats, y: Floats, unit: str, shape: str = "linear") -> dict[str, Any]:
    return {
        "x": x,
        "y": y,
        "name": wording.LABELS[name],
        "mode": "lines",
        "line": line_of(name) | {"shape": shape},
        "hovertemplate": f"%{{x:.1f}} {units().long}: %{{y:,.0f}} {unit}",
    }


def speed_along(paths: Mapping[str, Drive]) -> go.Figure:
    unit, steps = units(), {name: path.speed_steps() for name, path in paths.items()}
    traces = [_line(name, unit.of_metres(m), unit.of_km(kmh), unit.speed, "hv") for name, (m, kmh) in steps.items()]
    return styled(traces, titled(f"{unit.long} driven"), titled(unit.speed))


def co2_along(paths: Mapping[str, Drive]) -> go.Figure:
    traces = [_line(name, units().of_metres(path.trace[:, 0]), path.trace[:, 2], "g") for name, path in paths.items()]
    return styled(traces, titled(f"{units().long} driven"), titled("g CO₂"))


def _called_out(x: float, y: float, text: str, colour: str, position: str, **trace: Any) -> dict[str, Any]:
    marker = {"size": 12, "color": colour, "line": {"color": palette().paper, "width": 2}}
    label = {"text": [text], "textposition": position, "textfont": {"color": palette().ink}, "cliponaxis": False}
    look = {"mode": "markers+text", "marker": marker, "showlegend": False, "hoverinfo": "skip", **_never_faded()}
    return {"x": [x], "y": [y], **label, **look, **trace}


def by_departure(found: PathComparison, objective: Objective) -> go.Figure:
    """A point's custom data is its minute of departure."""
    unit, per = ("min", 60) if objective is Objective.TIME else ("g", 1)
    times_s = np.array([paths.greenest.depart_s for paths in found.departures])
    traces = [
        _line(
            name,
            times_s * 1000,
            np.array([getattr(paths, name).cost(objective) / per for paths in found.departures]),
            unit,
        )
        | {"mode": "lines+markers", "marker": {"size": 1}, "customdata": (times_s[:, None] / 60).tolist()}
        | {"hovertemplate": f"%{{y:,.1f}} {unit}", "showlegend": objective is Objective.CO2}
        for name in PATH_NAMES
    ]
    best = found.best_departure
    traces.append(
        _called_out(
            best.depart_s * 1000, best.cost(objective) / per, "Greenest", palette().of("greenest"), "bottom center"
        )
    )
    planned_ms = found.greenest.depart_s * 1000
    planned = {
        "type": "line",
        "x0": planned_ms,
        "x1": planned_ms,
        "y0": 0,
        "y1": 1,
        "yref": "paper",
        "line": {"width": 1, "color": palette().muted},
    }
    shapes = [planned] * bool(times_s[0] <= found.greenest.depart_s <= times_s[-1])
    return styled(traces, CLOCK_AXIS, titled(unit), height=225, hovermode="x", shapes=shapes)


def trade_off(front: list[Drive], chosen: Drive) -> go.Figure:
    """A point's custom data is its place in the front."""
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
    named = [
        ("fastest", front[0], "top right"),
        ("greenest", front[-1], "bottom left"),
        ("within", chosen, "bottom left"),
    ]
    marks = [
        _called_out(path.duration_s / 60, path.co2_g, wording.LABELS[name], palette().of(name), position)
        for name, path, position in named
        if name != "within" or front[0].duration_s < path.duration_s < front[-1].duration_s
    ]
    return styled(
        [steps, *marks], titled("Minutes"), titled("g CO₂") | {"rangemode": "normal"}, height=480, hovermode="closest"
    )


def emission_curves(settings: Settings) -> go.Figure:
    speeds_kmh, traces = np.arange(10.0, 131), list[dict[str, Any]]()
    unit, scale = units(), units().of_km(1.0)
    for model, dash in zip(
        [*MODELS, *["custom"] * bool(settings.emission_curve)], ("solid", "dash", "dot", "dashdot"), strict=False
    ):
        curve, in_use = emission_curve(model, settings.emission_curve), model == settings.emission_model
        colour, best_kmh = palette().ink if in_use else palette().streets[2], cleanest_kmh(curve)
        line = {"color": colour, "width": 3 if in_use else 1.5, "dash": dash}
        about = {
            "name": f"{wording.EMISSION_MODELS[model]}: {wording.speed(best_kmh)}",
            "hovertemplate": f"%{{x:.0f}} {unit.speed}: %{{y:,.0f}} g/{unit.long}",
        }
        traces.append(
            {"x": speeds_kmh * scale, "y": g_per_km(curve, speeds_kmh) / scale, "mode": "lines", "line": line, **about}
        )
        least = float(g_per_km(curve, np.array([best_kmh]))[0])
        traces.append(_called_out(best_kmh * scale, least / scale, "Cleanest" * in_use, colour, "bottom center"))
    return styled(traces, titled(unit.speed), titled(f"g CO₂ per {unit.long}, empty"), height=360)
