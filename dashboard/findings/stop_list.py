"""One vehicle's stops in order, with figures rounded for people."""

import re

import pandas as pd

from dashboard.wording import describe_node
from engine.clock import format_time
from engine.fleet.deliveries import Stop, Visit
from engine.fleet.plans import Route
from engine.network.network import Network
from engine.scenario.fleet_settings import StopSettings, stop_names
from engine.scenario.scenario import Scenario
from engine.wording import duration

_ADDRESS_HEADER = re.compile(r"(?<!mail.)(?<!mail)address|street|post.?code|\bzip|\bcity|\btown", re.IGNORECASE)


def stop_list(scenario: Scenario, route: Route) -> pd.DataFrame:
    """Return a row for each stop of a route. A column that would be empty is left out."""
    fleet = scenario.settings.fleet
    assert fleet
    given = dict(zip(stop_names(fleet), fleet.stops, strict=True))
    rows = []
    on_board = route.load
    for order, (stop, visit) in enumerate(zip(route.stops, route.visits, strict=True), start=1):
        on_board -= stop.demand
        row = {
            "Order": str(order),
            "Stop": stop.name,
            "Address": _address(scenario.network, given[stop.name], stop),
            "Window": windows_text(stop),
            "Arrives": format_time(visit.arrive_s),
            "Leaves": format_time(visit.leave_s),
            "Delivers": quantity(stop.demand),
            "Load left": quantity(on_board),
            "Remark": _remark(visit),
        }
        rows.append(row)
    table = pd.DataFrame(rows)
    return table.loc[:, table.ne("").any()]


def windows_text(stop: Stop) -> str:
    """Return a stop's windows, such as "08:00–09:00, 14:00–15:00". A window that recurs on another day is said once."""
    texts = [f"{format_time(window.opens_s)}–{format_time(window.closes_s)}" for window in stop.windows]
    return ", ".join(dict.fromkeys(texts))


def _address(network: Network, given: StopSettings, stop: Stop) -> str:
    """Return the address among a stop's further columns, or else the nearest junction."""
    parts = [text for header, text in (given.extra or {}).items() if text and _ADDRESS_HEADER.search(header)]
    return ", ".join(parts) or f"Near {describe_node(network, stop.spot.node)}"


def quantity(units: float) -> str:
    """Write a load to two decimals at most. Subtraction may have left an empty vehicle a hair below zero."""
    return f"{abs(units):,.2f}".rstrip("0").rstrip(".")


def _remark(visit: Visit) -> str:
    if visit.late_s:
        return f"Late by {duration(visit.late_s)}"
    if visit.start_s > visit.arrive_s:
        return f"Waits {duration(visit.start_s - visit.arrive_s)}"
    return ""
