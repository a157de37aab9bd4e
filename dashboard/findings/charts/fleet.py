"""The Fleet view's Plotly figures."""

from collections import defaultdict
from collections.abc import Mapping
from html import escape
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard import wording
from dashboard.display import palette
from dashboard.findings.charts.style import CLOCK_AXIS, styled
from engine.fleet.planner import Cause
from engine.fleet.plans import Plan, Route
from engine.network.network import Network
from engine.paths.driving import Objective


def _looks() -> dict[str, dict[str, Any]]:
    """Each activity's bar differs in height or hatching as well as in colour."""
    colours = palette()

    def bar(colour: str, width: float, hatching: str = "") -> dict[str, Any]:
        pattern = {"shape": hatching, "bgcolor": colour, "fgcolor": colours.paper, "size": 6, "solidity": 0.3}
        return {"width": width, "marker": {"color": colour, "line": {"width": 0}, "pattern": pattern}}

    return {
        "Driving": bar(colours.streets[2], 0.16),
        "Slowed": bar(colours.slowdown[1], 0.3, "/"),
        "Waiting": bar(colours.blue, 0.16, "|"),
        "Serving": bar(colours.plain, 0.44),
        "Serving late": bar(colours.alert, 0.44, "x"),
    }


def saving_sources(
    causes: Mapping[Cause, float], labels: Mapping[Cause, str], fixed: Plan, objective: Objective
) -> go.Figure:
    """A bar for each cause of the saving on the fixed plan. It runs left of zero where it costs more."""
    savings = list(causes.values())
    shares = [saved / (fixed.cost(objective) or 1) for saved in savings]
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": [f"{labels[cause]}  " for cause in causes],
        "x": shares,
        "marker": {
            "color": [palette().of("rerouted" if cause is Cause.ROADS else "time_dependent") for cause in causes]
        },
        "text": [
            f"{wording.amount(abs(saved), objective)} ({wording.percent(abs(share))}){' more' * (saved < 0)}"
            for saved, share in zip(savings, shares, strict=True)
        ],
        "textposition": "outside",
        "textfont": {"color": palette().ink},
        "hoverinfo": "skip",
    }
    room = 0.3 * max(*map(abs, shares), 0.001)
    x = {"visible": False, "range": [min(*shares, 0) - room * (min(shares) < 0), max(*shares, 0) + room]}
    return styled([bars], x, {"autorange": "reversed", "showgrid": False}, height=20 + 40 * len(causes))


def _activities(route: Route, network: Network) -> list[tuple[str, float, float, str]]:
    spans = [("Driving", leg.depart_s, leg.arrive_s, "") for leg in route.legs]
    spans += [("Slowed", *span, "") for leg in route.legs for span in leg.slowed_spans(network)]
    for stop, visit in zip(route.stops, route.visits, strict=True):
        spans.append(("Waiting", visit.arrive_s, visit.start_s, stop.name))
        # A stop without service time still gets a sliver.
        spans.append(
            (
                "Serving late" if visit.late_s else "Serving",
                visit.start_s,
                max(visit.leave_s, visit.start_s + 20),
                stop.name,
            )
        )
    return [span for span in spans if span[2] > span[1]]


def timeline(plan: Plan, network: Network, span_s: tuple[float, float]) -> go.Figure:
    """A row for each vehicle. `clockSpanS` lets the map draw its time over the chart."""
    rows: dict[str, list[tuple[int, float, float, str]]] = defaultdict(list)
    window_x, window_y = list[Any](), list[Any]()
    for row, route in enumerate(plan.routes):
        for activity, start_s, end_s, name in _activities(route, network):
            rows[activity].append((row, start_s * 1000, (end_s - start_s) * 1000, escape(name, quote=False)))
        for order, stop in enumerate(route.stops):
            for window in stop.windows:
                window_x += [window[0] * 1000, window[3] * 1000, None]
                window_y += [row + 0.28 + 0.08 * (order % 3)] * 2 + [None]
    traces: list[dict[str, Any]] = [
        {"type": "bar", "orientation": "h", "name": activity, **look}
        | dict(zip(("y", "base", "x", "hovertext"), map(list, zip(*rows[activity], strict=True)), strict=True))
        | {"hoverinfo": "text+name"}
        for activity, look in _looks().items()
        if rows[activity]
    ]
    if window_x:
        look = {"line": {"color": palette().of("rerouted"), "width": 1.5}, "marker": {"size": 4}, "hoverinfo": "skip"}
        traces.append({"x": window_x, "y": window_y, "mode": "lines+markers", "name": "Windows", **look})
    span_ms = 1000 * np.add(span_s, (-120, 120))
    names = [escape(route.vehicle, quote=False) + "  " for route in plan.routes]
    y = {"range": [len(names) - 0.4, -0.5], "tickvals": list(range(len(names))), "ticktext": names, "showgrid": False}
    x = CLOCK_AXIS | {"range": span_ms.tolist(), "showgrid": True}
    return styled(
        traces, x, y, height=80 + 38 * len(names), barmode="overlay", meta={"clockSpanS": (span_ms / 1000).tolist()}
    )
