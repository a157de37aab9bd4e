"""A vehicle's route as its driver needs it: where to go, in which order, when, and with what.

Drivers' sheets and GPX files are both written from these, so the two say the same.
"""

from collections import Counter
from dataclasses import dataclass

from engine.clock import format_time
from engine.fleet.deliveries import Stop, Visit
from engine.fleet.plans import Plan, Route
from engine.formats.stop_headers import address_header
from engine.network.network import Network
from engine.network.spots import Spot
from engine.paths.driving import Drive
from engine.scenario.fleet_settings import StopSettings, stop_names
from engine.scenario.scenario import Scenario


@dataclass(frozen=True)
class Call:
    """A vehicle's call at one stop.

    Attributes:
        number: Its place in the round, from 1.
        stop: The stop, as it was planned.
        given: The stop, as the user gave it.
        leg: The drive that leads to it.
        visit: Its times.
        load_after: What is still on board on leaving, in the unit of the demands.
    """

    number: int
    stop: Stop
    given: StopSettings
    leg: Drive
    visit: Visit
    load_after: float


@dataclass(frozen=True)
class Round:
    """One vehicle's work.

    Attributes:
        route: Its route, as driven.
        depot: The name of the depot that it starts from.
        calls: Its stops, in order.
    """

    route: Route
    depot: str
    calls: tuple[Call, ...]

    @property
    def way_back(self) -> Drive | None:
        """The drive from the last stop to the depot, or None if the vehicle does not return."""
        return self.route.legs[-1] if len(self.route.legs) > len(self.calls) else None


def rounds_of(scenario: Scenario, plan: Plan) -> list[Round]:
    """A round for each vehicle that goes out in one of the scenario's plans."""
    fleet = scenario.settings.fleet
    assert fleet
    given = stops_by_name(scenario)
    rounds = []
    for route in plan.routes:
        calls = [
            Call(place + 1, stop, given[stop.name], route.legs[place], route.visits[place], load_after(route, place))
            for place, stop in enumerate(route.stops)
        ]
        rounds.append(Round(route, fleet.depots[route.kind.depot].name, tuple(calls)))
    return rounds


def stops_by_name(scenario: Scenario) -> dict[str, StopSettings]:
    """The stops as the user gave them, by the names that plans call them."""
    fleet = scenario.settings.fleet
    return dict(zip(stop_names(fleet), fleet.stops, strict=True)) if fleet else {}


def load_after(route: Route, position: int) -> float:
    """What is still on board after the stop at this position of a route, which counts from 0."""
    return sum(stop.demand for stop in route.stops[position + 1 :])


def address_of(stop: StopSettings) -> str:
    """A stop's address, which is one of its other columns, or "" if it has none."""
    extra = stop.extra or {}
    return extra.get(address_header(extra) or "", "")


def windows_text(stop: Stop) -> str:
    """When service may start, such as "08:00-11:00; 13:00-14:00". It is empty if any time will do."""
    # A shift of several days meets the same window on each.
    spans = dict.fromkeys(f"{format_time(window.opens_s)}-{format_time(window.closes_s)}" for window in stop.windows)
    return "; ".join(spans)


def street_at(network: Network, spot: Spot) -> str:
    """The street that a spot lies on, or two that meet there, as in "Broadway at Wall Street". It may be empty."""
    if spot.sides:
        arc, _ = spot.sides[0]
        return str(network.name[arc])
    arcs = [*network.graph.leaving(spot.node), *network.graph.entering(spot.node)]
    counts = Counter(network.name[arc] for arc in arcs if network.name[arc])
    return " at ".join(name for name, _ in counts.most_common(2))


def quantity(amount: float) -> str:
    """A demand or a load as text, such as "12" or "1,250.5". It is kept to three decimals."""
    return f"{amount:,.3f}".rstrip("0").rstrip(".")
