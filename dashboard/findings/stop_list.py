"""One vehicle's stops in order, with figures rounded for people. The driver's sheet says the same."""

import pandas as pd

from engine.clock import format_time
from engine.fleet.deliveries import Visit
from engine.fleet.plans import Plan, Route
from engine.formats.rounds import Call, address_of, quantity, rounds_of, street_at, windows_text
from engine.network.network import Network
from engine.scenario.scenario import Scenario
from engine.wording import duration


def stop_list(scenario: Scenario, route: Route) -> pd.DataFrame:
    """Return a row for each stop of a route. A column that would be empty is left out."""
    [own] = rounds_of(scenario, Plan((route,), unserved=()))
    table = pd.DataFrame(_row(scenario.network, call) for call in own.calls)
    return table.loc[:, table.ne("").any()]


def _row(network: Network, call: Call) -> dict[str, str]:
    return {
        "Order": str(call.number),
        "Stop": call.stop.name,
        "Address": address_of(call.given) or street_at(network, call.stop.spot),
        "Window": windows_text(call.stop),
        "Arrives": format_time(call.visit.arrive_s),
        "Leaves": format_time(call.visit.leave_s),
        "Delivers": quantity(call.stop.demand),
        "Load left": quantity(call.load_after),
        "Remark": _remark(call.visit),
    }


def _remark(visit: Visit) -> str:
    if visit.late_s:
        return f"Late by {_in_minutes(visit.late_s)}"
    if visit.start_s > visit.arrive_s:
        return f"Waits {_in_minutes(visit.start_s - visit.arrive_s)}"
    return ""


def _in_minutes(seconds: float) -> str:
    """Write a time in whole minutes, unless that would round it to nothing."""
    return duration(60 * round(seconds / 60) or seconds)
