"""The day of a fleet, with a row for each vehicle, and the day of one vehicle, with a row for each stop.

They are drawn again with each new plan, so they skip Plotly's slow check. A test makes it instead.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from html import escape
from typing import Any

import plotly.graph_objects as go

from dashboard.display import palette
from dashboard.findings.charts.style import CLOCK_AXIS, LEGEND, MS_PER_S, styled
from dashboard.findings.vehicle_marks import Mark
from engine.clock import format_time
from engine.fleet.deliveries import Stop, Visit
from engine.fleet.plans import Plan, Route
from engine.formats.rounds import windows_text
from engine.network.network import Network
from engine.wording import duration

Trace = dict[str, Any]

# These are shares of the time that a chart spans. A stop without service time still gets a sliver.
_SHORTEST_SERVICE = 0.004
_MARGIN = 0.03
_ROW_PIXELS = 34
# One vehicle's rows share this height, which fits beside the map, until they would get too low to read.
_ROUTE_PIXELS = 340
_LOWEST_ROW_PIXELS = 17
_LEGEND_AND_AXIS_PIXELS = 80
_LONGEST_NAME = 16
_CLEAR = "rgba(0,0,0,0)"


class _Activity(StrEnum):
    """What a bar stands for. Its value is its name in the legend. Later ones are drawn over earlier ones."""

    WINDOW = "Window"
    PREFERRED = "Preferred"
    DRIVING = "Driving"
    SLOWED = "Slowed"
    WAITING = "Waiting"
    SERVING = "Serving"
    SERVING_LATE = "Serving late"


@dataclass(frozen=True)
class _Bar:
    """A stretch of time in a row of the chart.

    Attributes:
        activity: What it stands for.
        row: Its row, from 0 at the top.
        start_s: When it starts.
        end_s: When it ends.
        mark: The vehicle's.
        hover: What is shown under the pointer.
        label: What is written on it, if that fits.
    """

    activity: _Activity
    row: int
    start_s: float
    end_s: float
    mark: Mark
    hover: str = ""
    label: str = ""


def of_plan(plan: Plan, network: Network, marks: Mapping[str, Mark], span_s: tuple[float, float]) -> go.Figure:
    """Draw a row for each vehicle, with what it does between the times in `span_s`. Its stops are numbered in order."""
    by_vehicle = {route.vehicle: route for route in plan.routes}
    routes = [by_vehicle[vehicle] for vehicle in marks if vehicle in by_vehicle]
    bars = []
    badges = []
    for row, route in enumerate(routes):
        mark = marks[route.vehicle]
        bars += _work(route, network, mark, [row] * len(route.legs))
        badges.append(_badge(mark, row))
    # The spaces leave room for the badge.
    room = " " * (6 + 3 * max(len(mark.label) for mark in marks.values()))
    names = [_shortened(route.vehicle) + room for route in routes]
    return _figure(bars, names, span_s, _ROW_PIXELS, annotations=badges)


def of_route(route: Route, network: Network, mark: Mark) -> go.Figure:
    """Draw a row for each of a vehicle's stops, with its windows, the drive to it, any wait, and the service."""
    names = [f"<b>{order}</b>  {_shortened(stop.name)}  " for order, stop in enumerate(route.stops, start=1)]
    if route.kind.returns:
        names.append("Depot  ")
    bars = _windows(route, mark) + _work(route, network, mark, range(len(route.legs)), numbered=False)
    row_pixels = min(max(_ROUTE_PIXELS // len(names), _LOWEST_ROW_PIXELS), _ROW_PIXELS)
    return _figure(bars, names, (route.depart_s, route.end_s), row_pixels)


def _shortened(name: str) -> str:
    if len(name) > _LONGEST_NAME:
        name = name[: _LONGEST_NAME - 1] + "…"
    return escape(name, quote=False)


def _work(route: Route, network: Network, mark: Mark, rows: Sequence[int], *, numbered: bool = True) -> list[_Bar]:
    """Return all that a vehicle does. `rows` has the row of each leg, which is also that of the stop it leads to."""
    bars = []
    for row, leg in zip(rows, route.legs, strict=True):
        driving = f"Drives for {duration(leg.duration_s)}"
        bars.append(_Bar(_Activity.DRIVING, row, leg.depart_s, leg.arrive_s, mark, driving))
        for start_s, end_s in leg.slowed_spans(network):
            bars.append(_Bar(_Activity.SLOWED, row, start_s, end_s, mark, driving))
    for order, (row, stop, visit) in enumerate(zip(rows, route.stops, route.visits, strict=False), start=1):
        hover = _visit_text(stop, visit)
        if visit.start_s > visit.arrive_s:
            bars.append(_Bar(_Activity.WAITING, row, visit.arrive_s, visit.start_s, mark, hover))
        serving = _Activity.SERVING_LATE if visit.late_s else _Activity.SERVING
        bars.append(_Bar(serving, row, visit.start_s, visit.leave_s, mark, hover, str(order) if numbered else ""))
    return bars


def _visit_text(stop: Stop, visit: Visit) -> str:
    lines = [f"<b>{escape(stop.name, quote=False)}</b>", f"Arrives at {format_time(visit.arrive_s)}"]
    if stop.windows:
        lines.append(f"Window {windows_text(stop)}")
    if visit.start_s > visit.arrive_s:
        lines.append(f"Waits for {duration(visit.start_s - visit.arrive_s)}")
    if visit.late_s:
        lines.append(f"{duration(visit.late_s)} late")
    return "<br>".join(lines)


def _windows(route: Route, mark: Mark) -> list[_Bar]:
    """Return a band for each window, and a darker one for the preferred hours of a fuzzy window."""
    bars = []
    for row, (stop, visit) in enumerate(zip(route.stops, route.visits, strict=True)):
        hover = _visit_text(stop, visit)
        for window in stop.windows:
            bars.append(_Bar(_Activity.WINDOW, row, window.opens_s, window.closes_s, mark, hover))
            if stop.fuzzy:
                bars.append(_Bar(_Activity.PREFERRED, row, window.good_from_s, window.good_until_s, mark, hover))
    return bars


def _badge(mark: Mark, row: int) -> dict[str, Any]:
    """Return a vehicle's label as the map shows it, at the left of its row."""
    return {
        "text": f"<b>{mark.label}</b>",
        "x": 0,
        "xref": "paper",
        "xanchor": "right",
        "xshift": -4,
        "y": row,
        "showarrow": False,
        "bgcolor": palette().paper if mark.dash else mark.colour,
        "bordercolor": mark.colour,
        "borderwidth": 2,
        "font": {"color": palette().ink if mark.dash else mark.text, "size": 12},
    }


def _figure(
    bars: Sequence[_Bar], names: Sequence[str], span_s: tuple[float, float], row_pixels: int, **layout: Any
) -> go.Figure:
    first_s, last_s = span_s
    length_s = max(last_s - first_s, 60)
    shown_s = [first_s - _MARGIN * length_s, first_s + (1 + _MARGIN) * length_s]
    traces = []
    for activity in _Activity:
        if own := [bar for bar in bars if bar.activity is activity]:
            traces += _traces(activity, own, _SHORTEST_SERVICE * length_s)

    x = CLOCK_AXIS | {"range": [MS_PER_S * time_s for time_s in shown_s], "showgrid": True}
    rows = list(range(len(names)))
    y = {"range": [len(names) - 0.5, -0.5], "tickvals": rows, "ticktext": names, "showgrid": False}
    return styled(
        traces,
        x,
        y,
        checked=False,
        height=_LEGEND_AND_AXIS_PIXELS + row_pixels * len(names),
        barmode="overlay",
        legend=LEGEND | {"itemclick": False, "itemdoubleclick": False},
        uniformtext={"mode": "hide", "minsize": 11},
        # With this, the map draws its time over the chart.
        meta={"clockSpanS": shown_s},
        **layout,
    )


def _traces(activity: _Activity, bars: Sequence[_Bar], shortest_s: float) -> list[Trace]:
    """Return the trace of an activity's bars. Service has each vehicle's colour, and may need a key of its own."""
    is_service = activity in (_Activity.SERVING, _Activity.SERVING_LATE)
    least_s = shortest_s if is_service else 0
    trace = {
        "type": "bar",
        "orientation": "h",
        "name": activity.value,
        "y": [bar.row for bar in bars],
        "base": [MS_PER_S * bar.start_s for bar in bars],
        "x": [MS_PER_S * max(bar.end_s - bar.start_s, least_s) for bar in bars],
        "hovertext": [bar.hover for bar in bars],
        "hoverinfo": "text",
        **_look(activity, bars),
    }
    if is_service:
        labels = [bar.label for bar in bars]
        trace |= {"text": labels, "textposition": "inside", "insidetextanchor": "middle", "textangle": 0}
    if activity is not _Activity.SERVING or len({bar.mark for bar in bars}) == 1:
        return [trace]
    key = {"type": "bar", "name": activity.value, "x": [None], "y": [None], "marker": {"color": palette().ink}}
    return [trace | {"showlegend": False}, key]


def _look(activity: _Activity, bars: Sequence[_Bar]) -> Trace:
    """Return how an activity is drawn. Each differs in height, outline or hatching as well as in colour."""
    colours = palette()

    def hatched(colour: str, shape: str) -> dict[str, Any]:
        return {"color": colour, "pattern": {"shape": shape, "bgcolor": colour, "fgcolor": colours.paper, "size": 6}}

    def outlined(fill: str, outline: str, pixels: float) -> dict[str, Any]:
        return {"color": fill, "line": {"color": outline, "width": pixels}}

    match activity:
        case _Activity.WINDOW:
            return {"width": 0.86, "marker": {"color": colours.main_road}, "opacity": 0.35}
        case _Activity.PREFERRED:
            return {"width": 0.86, "marker": {"color": colours.main_road}, "opacity": 0.55}
        case _Activity.DRIVING:
            return {"width": 0.14, "marker": {"color": colours.muted}}
        case _Activity.SLOWED:
            return {"width": 0.28, "marker": hatched(colours.congestion, "/")}
        case _Activity.WAITING:
            return {"width": 0.28, "marker": outlined(_CLEAR, colours.muted, 1)}
        case _Activity.SERVING:
            fills = {"color": [bar.mark.colour for bar in bars]}
            return {"width": 0.6, "marker": fills, "textfont": {"color": [bar.mark.text for bar in bars]}}
        case _Activity.SERVING_LATE:
            marker = outlined(colours.alert_tint, colours.alert, 2.5)
            return {"width": 0.6, "marker": marker, "textfont": {"color": colours.alert}}
