"""The small card that opens when a marker is clicked: what the thing is, and what can be done with it."""

from collections.abc import Mapping
from typing import Literal, NotRequired, TypedDict

from dashboard import wording
from dashboard.map.closed_street import ClosedStreet
from engine.analysis.fleet import PlanComparison
from engine.clock import format_time
from engine.fleet.plans import Plan
from engine.formats.rounds import address_of
from engine.scenario.fleet_settings import FleetSettings, StopSettings, stop_names
from engine.scenario.scenario import Scenario
from engine.scenario.trip_settings import TripSettings
from engine.wording import duration

# The label of each field that a card lets the user type into.
FIELD_LABELS = {
    "name": "Name",
    "demand": "Demand",
    "service_minutes": "Minutes there",
    "windows": "Window",
    "depart": "Leave at",
    "start": "Closed from",
    "end": "Until",
}


class MarkerCard(TypedDict):
    """A card, as the `Card` of static/types.js.

    Attributes:
        title: Its heading.
        about: A line under that. If it is empty, the map names the marker's street.
        facts: Pairs of a label and a text.
        fields: The text of each of `FIELD_LABELS` that can be edited.
        buttons: The label of each further button, by the name of what it does.
        lands: What a moved marker lands on: any "arc", or a "kerb" at which a vehicle can stop. Without it, it stays.
    """

    title: str
    about: str
    facts: list[tuple[str, str]]
    fields: dict[str, str]
    buttons: dict[str, str]
    lands: NotRequired[Literal["arc", "kerb"]]


def marker_cards(scenario: Scenario, ids: set[str], plans: PlanComparison | None) -> dict[str, MarkerCard]:
    """Return the card of each marker that has one of these ids. `plans` say when the stops are reached."""
    kinds = {marker.partition(":")[0] for marker in ids}
    settings = scenario.settings
    cards: dict[str, MarkerCard] = {}
    if "jam" in kinds:
        cards |= {f"jam:{index}": _jam(scenario, index) for index in range(len(scenario.jams))}
    if "closure" in kinds:
        cards |= {f"closure:{index}": _closure(scenario, index) for index in range(len(scenario.closures))}
    if "end" in kinds and settings.trip:
        cards |= _ends(settings.trip)
    if "depot" in kinds and settings.fleet:
        cards |= _depots(settings.fleet)
    if "stop" in kinds and settings.fleet:
        cards |= _stops(settings.fleet, plans.plans if plans else {})
    return {marker: card for marker, card in cards.items() if marker in ids}


def _jam(scenario: Scenario, index: int) -> MarkerCard:
    given = scenario.settings.traffic.congestion[index]
    return MarkerCard(
        title=f"Jam {index + 1}",
        about=wording.describe_arc(scenario.network, scenario.jams[index].arc),
        facts=[("Lasts", f"{given.onset}–{given.clear}"), ("Worst", f"{given.full}–{given.offset}")],
        fields={},
        buttons={"delete": "Delete"},
        lands="arc",
    )


def _closure(scenario: Scenario, index: int) -> MarkerCard:
    given = scenario.settings.traffic.closures[index]
    street = ClosedStreet(scenario.network, given)
    return MarkerCard(
        title=street.name,
        about=street.covers,
        facts=[("Closed", street.hours)],
        fields={"start": given.start, "end": given.end},
        buttons={"delete": "Delete"},
    )


def _ends(trip: TripSettings) -> dict[str, MarkerCard]:
    return {
        f"end:{index}": MarkerCard(
            title=title,
            about="",
            facts=[("Trip leaves at", trip.depart)],
            fields={"depart": trip.depart},
            buttons={"delete": "Delete trip"},
            lands="kerb",
        )
        for index, title in enumerate(("Origin (A)", "Destination (B)"))
    }


def _depots(fleet: FleetSettings) -> dict[str, MarkerCard]:
    buttons = {"add_depot": "Add a depot"}
    if len(fleet.depots) > 1:
        buttons["delete"] = "Delete"
    return {
        f"depot:{index}": MarkerCard(
            title=depot.name, about="", facts=[], fields={"name": depot.name}, buttons=buttons, lands="kerb"
        )
        for index, depot in enumerate(fleet.depots)
    }


def _stops(fleet: FleetSettings, plans: Mapping[str, Plan]) -> dict[str, MarkerCard]:
    arrivals = {f"{wording.LABELS[name]} plan": _arrivals(plan) for name, plan in plans.items()}
    cards = {}
    for index, (name, stop) in enumerate(zip(stop_names(fleet), fleet.stops, strict=True)):
        fields = _stop_fields(name, stop)
        facts = [
            ("Demand", fields["demand"]),
            ("Window", fields["windows"] or "Any time"),
            ("Time there", duration(60 * stop.service_minutes)),
        ]
        facts += [(plan, by_stop[name]) for plan, by_stop in arrivals.items() if name in by_stop]
        cards[f"stop:{index}"] = MarkerCard(
            title=name, about=address_of(stop), facts=facts, fields=fields, buttons={"delete": "Delete"}, lands="kerb"
        )
    return cards


def _stop_fields(name: str, stop: StopSettings) -> dict[str, str]:
    return {
        "name": name,
        "demand": f"{stop.demand:.10g}",
        "service_minutes": f"{stop.service_minutes:.10g}",
        "windows": "; ".join("–".join(window) for window in stop.windows),
    }


def _arrivals(plan: Plan) -> dict[str, str]:
    """By a stop's name, when and by which vehicle a plan reaches it, or why it does not."""
    arrivals = {entry.stop: f"Unserved: {entry.reason}" for entry in plan.unserved}
    for route in plan.routes:
        for stop, visit in zip(route.stops, route.visits, strict=True):
            late = f", {duration(visit.late_s)} late" if visit.late_s else ""
            arrivals[stop.name] = f"{format_time(visit.arrive_s)} by {route.vehicle}{late}"
    return arrivals
