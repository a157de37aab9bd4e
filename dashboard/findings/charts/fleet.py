"""The Fleet view's Plotly figures."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from html import escape
from typing import Any

import plotly.graph_objects as go

from dashboard import wording
from dashboard.display import palette
from dashboard.findings.charts.style import CLOCK_AXIS, MS_PER_S, styled
from engine.fleet.planner import Cause
from engine.fleet.plans import Plan, Route
from engine.network.network import Network
from engine.paths.driving import Objective

# A stop without service time still gets a sliver.
_SHORTEST_SERVICE_S = 20
_TIMELINE_MARGIN_S = 120
# Windows are drawn under their vehicle's row, on a few levels in turn so that they overlap less. Lengths are in rows.
_WINDOW_OFFSET = 0.28
_WINDOW_LEVELS = 3
_WINDOW_LEVEL_GAP = 0.08


class _Activity(StrEnum):
    """What a vehicle is doing. Its value is its name in the legend."""

    DRIVING = "Driving"
    SLOWED = "Slowed"
    WAITING = "Waiting"
    SERVING = "Serving"
    SERVING_LATE = "Serving late"


@dataclass(frozen=True)
class _Span:
    """A time that a vehicle spends on one activity, and the name of the stop if it is at one."""

    activity: _Activity
    start_s: float
    end_s: float
    stop: str = ""


def saving_sources(
    causes: Mapping[Cause, float], labels: Mapping[Cause, str], fixed: Plan, objective: Objective
) -> go.Figure:
    """Draw a bar for each cause of the saving on the fixed plan. It runs left of zero where it costs more."""
    savings = list(causes.values())
    shares = [saved / (fixed.cost(objective) or 1) for saved in savings]
    colours = [palette().of("rerouted" if cause is Cause.ROADS else "time_dependent") for cause in causes]
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": [f"{labels[cause]}  " for cause in causes],
        "x": shares,
        "marker": {"color": colours},
        "text": [_saving_text(saved, share, objective) for saved, share in zip(savings, shares, strict=True)],
        "textposition": "outside",
        "textfont": {"color": palette().ink},
        "hoverinfo": "skip",
    }
    room_for_text = 0.3 * max(*map(abs, shares), 0.001)
    left = min(shares) - room_for_text if min(shares) < 0 else 0.0
    right = max(*shares, 0) + room_for_text
    x = {"visible": False, "range": [left, right]}
    y = {"autorange": "reversed", "showgrid": False}
    return styled([bars], x, y, height=20 + 40 * len(causes))


def _saving_text(saved: float, share: float, objective: Objective) -> str:
    size = f"{wording.amount(abs(saved), objective)} ({wording.percent(abs(share))})"
    return f"{size} more" if saved < 0 else size


def timeline(plan: Plan, network: Network, span_s: tuple[float, float]) -> go.Figure:
    """Draw a row for each vehicle, with what it does when and its stops' windows, between the times in `span_s`."""
    traces = _activity_bars(plan, network)
    if any(stop.windows for route in plan.routes for stop in route.stops):
        traces.append(_window_lines(plan))

    first_s, last_s = span_s
    shown_ms = [MS_PER_S * (first_s - _TIMELINE_MARGIN_S), MS_PER_S * (last_s + _TIMELINE_MARGIN_S)]
    x = CLOCK_AXIS | {"range": shown_ms, "showgrid": True}
    names = [escape(route.vehicle, quote=False) + "  " for route in plan.routes]
    y = {"range": [len(names) - 0.4, -0.5], "tickvals": list(range(len(names))), "ticktext": names, "showgrid": False}
    # With this, the map draws its time over the chart.
    meta = {"clockSpanS": [time_ms / MS_PER_S for time_ms in shown_ms]}
    return styled(traces, x, y, height=80 + 38 * len(names), barmode="overlay", meta=meta)


def _spans(route: Route, network: Network) -> list[_Span]:
    """Return all that a vehicle does. The times in which it is slowed overlap those in which it drives."""
    spans = []
    for leg in route.legs:
        spans.append(_Span(_Activity.DRIVING, leg.depart_s, leg.arrive_s))
        spans += [_Span(_Activity.SLOWED, start_s, end_s) for start_s, end_s in leg.slowed_spans(network)]
    for stop, visit in zip(route.stops, route.visits, strict=True):
        spans.append(_Span(_Activity.WAITING, visit.arrive_s, visit.start_s, stop.name))
        serving = _Activity.SERVING_LATE if visit.late_s else _Activity.SERVING
        end_s = max(visit.leave_s, visit.start_s + _SHORTEST_SERVICE_S)
        spans.append(_Span(serving, visit.start_s, end_s, stop.name))
    return [span for span in spans if span.end_s > span.start_s]


def _activity_bars(plan: Plan, network: Network) -> list[dict[str, Any]]:
    """Return a trace for each activity that occurs, with a bar for each of its spans."""
    bars: dict[_Activity, list[tuple[int, _Span]]] = defaultdict(list)
    for row, route in enumerate(plan.routes):
        for span in _spans(route, network):
            bars[span.activity].append((row, span))
    return [
        {
            "type": "bar",
            "orientation": "h",
            "name": activity.value,
            "y": [row for row, _ in bars[activity]],
            "base": [span.start_s * MS_PER_S for _, span in bars[activity]],
            "x": [(span.end_s - span.start_s) * MS_PER_S for _, span in bars[activity]],
            "hovertext": [escape(span.stop, quote=False) for _, span in bars[activity]],
            "hoverinfo": "text+name",
            **look,
        }
        for activity, look in _activity_looks().items()
        if bars[activity]
    ]


def _activity_looks() -> dict[_Activity, dict[str, Any]]:
    """Return each activity's bar, which differs in height or hatching as well as in colour."""
    colours = palette()

    def bar(colour: str, width: float, hatching: str = "") -> dict[str, Any]:
        pattern = {"shape": hatching, "bgcolor": colour, "fgcolor": colours.paper, "size": 6, "solidity": 0.3}
        return {"width": width, "marker": {"color": colour, "line": {"width": 0}, "pattern": pattern}}

    return {
        _Activity.DRIVING: bar(colours.main_road, 0.16),
        _Activity.SLOWED: bar(colours.congestion, 0.3, "/"),
        _Activity.WAITING: bar(colours.blue, 0.16, "|"),
        _Activity.SERVING: bar(colours.plain, 0.44),
        _Activity.SERVING_LATE: bar(colours.alert, 0.44, "x"),
    }


def _window_lines(plan: Plan) -> dict[str, Any]:
    """Return one trace with a line for each time window. A None lifts the pen between two."""
    x: list[float | None] = []
    y: list[float | None] = []
    for row, route in enumerate(plan.routes):
        for order, stop in enumerate(route.stops):
            level = row + _WINDOW_OFFSET + _WINDOW_LEVEL_GAP * (order % _WINDOW_LEVELS)
            for opens_s, *_, closes_s in stop.windows:
                x += [opens_s * MS_PER_S, closes_s * MS_PER_S, None]
                y += [level, level, None]
    return {
        "x": x,
        "y": y,
        "mode": "lines+markers",
        "name": "Windows",
        "line": {"color": palette().of("rerouted"), "width": 1.5},
        "marker": {"size": 4},
        "hoverinfo": "skip",
    }
