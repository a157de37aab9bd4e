"""The Lab's Plotly figures."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard.display import palette
from dashboard.findings.charts.style import line_of, styled, titled
from dashboard.palette import SERIES
from engine.arrays import Floats
from engine.fleet.problem import Problem, Tour
from engine.lab.race import Race

# A run starts far worse than it ends. The chart shows costs up to this many times the best.
_SHOWN_ABOVE_BEST = 2.2
_FAINTEST_TRAIL = 0.03
_TRAIL_WIDTHS = (0.7, 1.8, 3.5)


def series_of(race: Race) -> dict[str, str]:
    return {method.name: series for method, series in zip(race.methods, SERIES, strict=False)}


def convergence(race: Race, unit: str, per_unit: float) -> go.Figure:
    traces, series, ends = [], series_of(race), []
    for run in race.runs:
        if curve := list(run.curve):
            seconds, costs = np.array([*curve, (max(run.seconds, curve[-1][0]), curve[-1][1])]).T
            ends.append(costs[-1] / per_unit)
            line = line_of(series[run.method.name]) | {"shape": "hv", "width": 1.2 if run.seed else 2.5}
            look = {"line": line, "mode": "lines+markers", "marker": {"size": [0] * len(curve) + [7], "opacity": 1}}
            legend = {"name": run.method.name, "legendgroup": run.method.name, "showlegend": not run.seed}
            traces.append(
                {"x": seconds, "y": costs / per_unit, "hovertemplate": "%{x:.2f} s: %{y:,.2f}", **look, **legend}
            )
    y = titled(unit) | {"rangemode": "normal"}
    if ends and min(ends):
        top = max(min(ends) * 1.02, min(1.02 * max(ends) + (max(ends) - min(ends)), _SHOWN_ABOVE_BEST * min(ends)))
        y["range"] = [min(ends) - 0.06 * (top - min(ends)), top]
    return styled(traces, titled("Seconds") | {"rangemode": "tozero"}, y, height=440)


def tracking(race: Race, period: int) -> go.Figure:
    traces = []
    for standing in race.standings:
        if tracked := [run.tracked for run in standing.runs if run.tracked]:
            costs = np.mean([own[: min(map(len, tracked))] for own in tracked], axis=0)
            line = line_of(series_of(race)[standing.method.name])
            traces.append({"y": costs, "name": standing.method.name, "mode": "lines", "line": line})
    x = titled("Generation; the colours change at each grid line") | {"showgrid": True, "dtick": period}
    return styled(traces, x, titled("Best cost, mean of the seeds") | {"rangemode": "normal"}, height=440)


def _plane(traces: list[dict[str, Any]], places: Floats, depots: int, height: int) -> go.Figure:
    colours = palette()
    dots = {"mode": "markers", "showlegend": False, "hoverinfo": "text"}
    stops = {"marker": {"size": 6, "color": colours.paper, "line": {"color": colours.ink, "width": 1.2}}}
    numbers = [f"Customer {number}" for number in range(1, len(places) - depots + 1)]
    traces.append({"x": places[depots:, 0], "y": places[depots:, 1], "text": numbers, **dots, **stops})
    bases = {"marker": {"size": 13, "color": colours.ink, "symbol": "square"}, "text": "Depot"}
    traces.append({"x": places[:depots, 0], "y": places[:depots, 1], **dots, **bases})
    hidden = {"visible": False, "rangemode": "normal"}
    return styled(traces, hidden, hidden | {"scaleanchor": "x"}, height=height)


def routes(problem: Problem, places: Floats, tours: Sequence[Tour]) -> go.Figure:
    traces = []
    for number, tour in enumerate(tours):
        kind = problem.kinds[tour.kind]
        sites = [
            kind["depot"],
            *np.add(tour.stops, problem.first_stop),
            *[kind["end"]] * int(kind["end"] < len(places)),
        ]
        line = {"color": palette().of(SERIES[number % len(SERIES)]), "width": 2}
        traces.append(
            {
                "x": places[sites, 0],
                "y": places[sites, 1],
                "mode": "lines",
                "line": line,
                "showlegend": False,
                "hoverinfo": "skip",
            }
        )
    return _plane(traces, places, problem.first_stop, 440)


def pheromone(layer: Floats, strongest: float, places: Floats, depots: int) -> go.Figure:
    """The wider a line, the stronger its trail."""
    share, traces = layer[: len(places), : len(places)] / strongest, []
    steps = np.digitize(share, np.geomspace(_FAINTEST_TRAIL, 1, len(_TRAIL_WIDTHS) + 1)[:-1])
    for step, width in enumerate(_TRAIL_WIDTHS, start=1):
        legs = places[np.argwhere(steps == step)]
        x, y = np.concatenate([legs, np.full((len(legs), 1, 2), np.nan)], axis=1).reshape(-1, 2).T
        look = {"line": {"color": palette().green, "width": width}, "opacity": step / len(_TRAIL_WIDTHS)}
        traces.append({"x": x, "y": y, "mode": "lines", "showlegend": False, "hoverinfo": "skip", **look})
    return _plane(traces, places, depots, 300)
