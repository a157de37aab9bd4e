"""The Lab's Plotly figures."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard.display import palette
from dashboard.findings.charts.style import line_of, styled, titled
from dashboard.findings.method_wording import name_of
from dashboard.palette import SERIES
from engine.arrays import Floats
from engine.fleet.problem import Problem, Tour
from engine.lab.race import Race

# A run starts far worse than it ends. The chart shows costs up to this many times the best.
_SHOWN_ABOVE_BEST = 2.2
# Pheromone is drawn in steps of strength, from this share of the strongest trail upwards.
_FAINTEST_TRAIL = 0.03
_TRAIL_WIDTHS = (0.7, 1.8, 3.5)
_HEIGHT = 440
_PHEROMONE_HEIGHT = 300


def series_of(race: Race) -> dict[str, str]:
    """Return, by each method's name, the one of SERIES that it is drawn as."""
    return {method.name: series for method, series in zip(race.methods, SERIES, strict=False)}


def convergence(race: Race, unit: str, per_unit: float) -> go.Figure:
    """Draw each run's best cost over time. Costs are divided by `per_unit`, and are then in `unit`."""
    series = series_of(race)
    traces = []
    final_costs = []
    for run in race.runs:
        # A copy, because a run that is under way goes on adding to its curve.
        curve = list(run.curve)
        if not curve:
            continue
        improved_s, best_cost = curve[-1]
        seconds, costs = np.array([*curve, (max(run.seconds, improved_s), best_cost)]).T
        final_costs.append(costs[-1] / per_unit)
        is_first_seed = run.seed == 0
        dot_sizes = [0] * len(curve) + [7]
        traces.append(
            {
                "x": seconds,
                "y": costs / per_unit,
                "name": name_of(run.method.name),
                "legendgroup": run.method.name,
                "showlegend": is_first_seed,
                "mode": "lines+markers",
                "line": line_of(series[run.method.name]) | {"shape": "hv", "width": 2.5 if is_first_seed else 1.2},
                "marker": {"size": dot_sizes, "opacity": 1},
                "hovertemplate": "%{x:.2f} s: %{y:,.2f}",
            }
        )
    y = titled(unit) | {"rangemode": "normal"}
    if final_costs and min(final_costs):
        y["range"] = _cost_range(min(final_costs), max(final_costs))
    return styled(traces, titled("Seconds") | {"rangemode": "tozero"}, y, height=_HEIGHT)


def _cost_range(best: float, worst: float) -> list[float]:
    """Return the range of costs in which the ends of the runs can be told apart."""
    above_worst = 1.02 * worst + (worst - best)
    top = max(1.02 * best, min(above_worst, _SHOWN_ABOVE_BEST * best))
    bottom = best - 0.06 * (top - best)
    return [bottom, top]


def tracking(race: Race, period: int) -> go.Figure:
    """Draw each method's best cost in each generation, while the colours change every `period` generations."""
    series = series_of(race)
    traces = []
    for standing in race.standings:
        tracked = [run.tracked for run in standing.runs if run.tracked]
        if not tracked:
            continue
        generations = min(len(costs) for costs in tracked)
        mean_costs = np.mean([costs[:generations] for costs in tracked], axis=0)
        name = standing.method.name
        traces.append({"y": mean_costs, "name": name_of(name), "mode": "lines", "line": line_of(series[name])})
    x = titled("Generation; the colours change at each grid line") | {"showgrid": True, "dtick": period}
    y = titled("Best cost, mean of the runs") | {"rangemode": "normal"}
    return styled(traces, x, y, height=_HEIGHT)


def routes(problem: Problem, places: Floats, tours: Sequence[Tour]) -> go.Figure:
    """Draw tours as straight lines. `places` has a row of x and y for each site, with the depots first."""
    traces = []
    for number, tour in enumerate(tours):
        kind = problem.kinds[tour.kind]
        sites = [kind["depot"], *np.add(tour.stops, problem.first_stop)]
        ends_at_a_place = kind["end"] < len(places)
        if ends_at_a_place:
            sites.append(kind["end"])
        colour = palette().of(SERIES[number % len(SERIES)])
        traces.append(_plain_line(places[sites], colour, width=2))
    return _plane(traces, places, problem.first_stop, _HEIGHT)


def pheromone(layer: Floats, strongest: float, places: Floats, depots: int) -> go.Figure:
    """Draw one layer of pheromone. The wider a line, the stronger its trail.

    Args:
        layer: The trail from each site to each other.
        strongest: The strongest trail of any layer, so that all are drawn to one scale.
        places: A row of x and y for each site.
        depots: How many of the first sites are depots.
    """
    shares = layer[: len(places), : len(places)] / strongest
    step_starts = np.geomspace(_FAINTEST_TRAIL, 1, len(_TRAIL_WIDTHS) + 1)[:-1]
    steps = np.digitize(shares, step_starts)
    traces = []
    for step, width in enumerate(_TRAIL_WIDTHS, start=1):
        leg_ends = places[np.argwhere(steps == step)]
        # A point of NaN lifts the pen between two legs.
        gaps = np.full((len(leg_ends), 1, 2), np.nan)
        points = np.concatenate([leg_ends, gaps], axis=1).reshape(-1, 2)
        traces.append(_plain_line(points, palette().green, width) | {"opacity": step / len(_TRAIL_WIDTHS)})
    return _plane(traces, places, depots, _PHEROMONE_HEIGHT)


def _plain_line(points: Floats, colour: str, width: float) -> dict[str, Any]:
    x, y = points.T
    line = {"color": colour, "width": width}
    return {"x": x, "y": y, "mode": "lines", "line": line, "showlegend": False, "hoverinfo": "skip"}


def _sites(points: Floats, text: str | list[str], marker: dict[str, Any]) -> dict[str, Any]:
    x, y = points.T
    return {"x": x, "y": y, "mode": "markers", "marker": marker, "text": text, "showlegend": False, "hoverinfo": "text"}


def _plane(lines: list[dict[str, Any]], places: Floats, depots: int, height: int) -> go.Figure:
    """Draw the customers and the depots over some lines, with one scale for x and y."""
    colours = palette()
    customers = places[depots:]
    names = [f"Customer {number}" for number in range(1, len(customers) + 1)]
    traces = [
        *lines,
        _sites(customers, names, {"size": 6, "color": colours.paper, "line": {"color": colours.ink, "width": 1.2}}),
        _sites(places[:depots], "Depot", {"size": 13, "color": colours.ink, "symbol": "square"}),
    ]
    hidden = {"visible": False, "rangemode": "normal"}
    return styled(traces, hidden, hidden | {"scaleanchor": "x"}, height=height)
