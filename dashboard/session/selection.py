"""What a tab is looking at, and what a click on its map will do. None of it can be undone, or is saved."""

from dataclasses import dataclass, replace
from typing import Literal, Self

from engine.scenario.fields import Place
from engine.scenario.scenario import Scenario

VIEWS = ("Traffic", "Trip", "Fleet", "Compare", "Studies", "Lab", "Network")

TrafficTool = Literal["jam", "closure"]


@dataclass(frozen=True)
class OpenStretch:
    """A closure that waits for a click on its other end.

    Attributes:
        index: Which closure it is.
        revision: The history's revision when the wait began.
        is_new: Whether the last click made it. The next then joins that step, but only if it is on the same street.
    """

    index: int
    revision: int
    is_new: bool


@dataclass(slots=True)
class Selection:
    """The view, each view's tool, and the things selected.

    Attributes:
        view: One of `VIEWS`.
        traffic_tool: What a click adds in the Traffic view.
        jam_index: The jam chosen last. It may have been removed since, so read it through `jam_in`.
        closure_index: The closure chosen last, likewise read through `closure_in`.
        stretch: The closure that waits for its other end. Read it through `edits.closures.open_stretch`.
        routes_shown: Whose routes the Traffic view draws while it is being edited: "trip", "fleet", both or neither.
        trip_tool: The end of the trip that the next click sets.
        trip_question: The question that the Trip view answers.
        lone_origin: A place that waits for its destination before it can become a trip.
        fleet_tool: Whether the next click adds a stop, moves the first depot, or adds a depot.
        plan_shown: The name of the plan that the Fleet view shows, or "split" for two side by side.
        vehicle_shown: The vehicle that stands out in that plan, or None if all are shown alike.
        network_source: Where the Network view offers to get a network from.
    """

    view: str = VIEWS[0]
    traffic_tool: TrafficTool = "jam"
    jam_index: int = 0
    closure_index: int = 0
    stretch: OpenStretch | None = None
    routes_shown: tuple[str, ...] = ("trip", "fleet")
    trip_tool: Literal["origin", "destination"] = "origin"
    trip_question: str = "greenest"
    lone_origin: Place | None = None
    fleet_tool: Literal["add", "depot", "new_depot"] = "add"
    plan_shown: str = "time_dependent"
    vehicle_shown: str | None = None
    network_source: Literal["file", "osm", "grid"] = "file"

    def for_new_tab(self) -> Self:
        """A copy of all of it."""
        return replace(self)

    def jam_in(self, scenario: Scenario) -> int | None:
        """The index of the selected jam, or None if the scenario has no jams."""
        return _within(self.jam_index, len(scenario.jams))

    def closure_in(self, scenario: Scenario) -> int | None:
        """The index of the selected closure, or None if the scenario has no closures."""
        return _within(self.closure_index, len(scenario.closures))

    def select(self, kind: TrafficTool, index: int) -> None:
        """Select a jam or a closure, and take up its tool."""
        self.traffic_tool = kind
        self.stretch = None
        if kind == "jam":
            self.jam_index = index
        else:
            self.closure_index = index

    def cancel(self) -> None:
        """Stop waiting for the click that would end a stretch, finish a trip or place a depot."""
        self.stretch = None
        self.fleet_tool = "add"
        if self.lone_origin:
            self.lone_origin = None
            self.trip_tool = "origin"

    def show_view(self, name: str) -> None:
        """Go to a view that the browser has named. A name that is no view's is ignored."""
        if name in VIEWS:
            self.view = name

    def forget_scenario(self) -> None:
        """Drop what points into a scenario, because another is opened. The view and the tools stay."""
        self.jam_index = 0
        self.closure_index = 0
        self.lone_origin = None
        self.vehicle_shown = None


def _within(index: int, count: int) -> int | None:
    return min(index, count - 1) if count else None
