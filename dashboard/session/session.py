"""One browser tab's state. The scenario is the only source of truth; widgets merely show it."""

import copy
import secrets
import tempfile
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar, cast

from dashboard.session.lab import Lab
from dashboard.session.pins import CURRENT, Pin, with_pin
from dashboard.session.planning import FleetPlanning
from dashboard.session.studies import Studies
from engine.errors import InputError
from engine.network.download import Box
from engine.network.network import Network
from engine.network.roads import MissingOptionError
from engine.scenario.editing import with_changes
from engine.scenario.scenario import Scenario
from engine.scenario.settings import Settings
from engine.traffic.observed import Observed

VIEWS = ("Traffic", "Trip", "Fleet", "Compare", "Studies", "Lab", "Network")
_UNDO_STEPS = 200
# A scenario without what was computed from it.
Snapshot = tuple[Settings, Network, Observed | None]
Result = TypeVar("Result")


@dataclass
class Import:
    """A network file on its way in. `name` is what the scenario will call it."""

    name: str
    path: Path
    title: str = ""
    options: dict[str, str] = field(default_factory=dict)


class Session:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.token = secrets.token_urlsafe()
        self.view = VIEWS[0]
        self.dark = self.miles = self.basemap = self.presenting = False
        # The lesson that is open, and its step.
        self.lesson: tuple[int, int] | None = None
        self._before_lesson = scenario, self.view
        self.pins: tuple[Pin, ...] = ()
        self.unpinned: Pin | None = None
        self.compared = {"subject": "traffic", "first": "", "second": ""}
        # Settings brought back by the tab, which wait for their network to be uploaded again.
        self.awaited: Settings | None = None
        self.past: deque[Snapshot] = deque(maxlen=_UNDO_STEPS)
        self.future: deque[Snapshot] = deque(maxlen=_UNDO_STEPS)
        self.planning, self.lab, self.studies = FleetPlanning(), Lab(), Studies()
        # The last refusal or remarks, by the part of the page that caused them.
        self.errors: dict[str, str] = {}
        self.notes: dict[str, list[str]] = {}
        # Part of the key of each table and uploader, which can only be reset by getting a new key.
        self.revision = 0
        self.uploads_taken = 0
        self.network_source = "file"
        self.wanted_area: str | Box | None = None
        self.question: tuple[Import, MissingOptionError] | None = None
        # Counts scenarios opened, so that the map knows when to frame a new one.
        self.opened = 0
        self.last_click = 0
        self.map_seen = False
        # The network whose roads the browser has.
        self.roads_held = ""
        self.selection = {"jam": 0, "closure": 0}
        self.traffic_tool = "jam"
        self.trip_question = "greenest"
        self._results: tuple[Scenario, dict[object, Any]] = (scenario, {})
        self.trip_tool = "origin"
        self.fleet_tool = "add"
        self.depot_index = 0
        self.vehicle_shown: str | None = None
        # An origin that waits for its destination before it can become a trip.
        self.lone_origin: int | None = None

    def copy(self) -> "Session":
        """For a new page, which goes its own way from here."""
        twin = copy.copy(self)
        for name, value in vars(self).items():
            if isinstance(value, deque | dict | FleetPlanning | Lab | Studies):
                setattr(twin, name, copy.copy(value))
        twin.token, twin.map_seen, twin.last_click = secrets.token_urlsafe(), False, 0
        twin.roads_held, twin.errors, twin._results = "", {}, (self.scenario, {})
        return twin

    def want_its_work(self) -> bool:
        """Keep its background work going, and tell whether there is any."""
        pieces = (
            self.planning.running,
            self.lab.work,
            *self.studies.works.values(),
            *(pin.planning.running for pin in self.pins),
        )
        unfinished = [work for work in pieces if work and not work.finished.is_set()]
        for work in unfinished:
            work.want()
        return bool(unfinished)

    @property
    def settings(self) -> Settings:
        return self.scenario.settings

    @property
    def network(self) -> Network:
        return self.scenario.network

    @cached_property
    def _uploads(self) -> tempfile.TemporaryDirectory[str]:
        return tempfile.TemporaryDirectory(prefix="greenlane-")

    @property
    def folder(self) -> Path:
        """Holds this tab's uploads, and is deleted with the session."""
        return Path(self._uploads.name)

    @property
    def selected_jam(self) -> int | None:
        return min(self.selection["jam"], len(self.scenario.jams) - 1) if self.scenario.jams else None

    @property
    def selected_closure(self) -> int | None:
        return min(self.selection["closure"], len(self.scenario.closures) - 1) if self.scenario.closures else None

    @property
    def _snapshot(self) -> Snapshot:
        return self.settings, self.network, self.scenario.observed

    def remembered(self, compute: Callable[[Scenario], Result]) -> Result:
        """Compute once for each state of the scenario."""
        if self._results[0] is not self.scenario:
            self._results = self.scenario, {}
        if compute not in self._results[1]:
            self._results[1][compute] = compute(self.scenario)
        return cast(Result, self._results[1][compute])

    @contextmanager
    def reporting(self, place: str) -> Iterator[None]:
        """Keep a refusal to show at that place, instead of raising it."""
        self.errors.clear()
        self.notes.clear()
        try:
            yield
        except InputError as error:
            self.errors[place] = str(error)

    def change(self, changes: Mapping[str, Any]) -> None:
        """One step that can be undone. If it is refused, the scenario stays as it was."""
        with self.reporting("edit"):
            if (settings := with_changes(self.settings, changes)) != self.settings:
                self.advance(self.scenario.with_settings(settings))

    def open(self, scenario: Scenario) -> None:
        self.advance(scenario)
        self.opened += 1
        self.lesson = None
        self.selection, self.lone_origin = dict.fromkeys(self.selection, 0), None

    def teach(self, scenario: Scenario, lesson: int, step: int) -> None:
        if not self.lesson:
            self._before_lesson = self.scenario, self.view
        if not self.lesson or self.lesson[0] != lesson:
            self.open(scenario)
        elif scenario.settings != self.settings:
            self.advance(scenario)
        self.lesson = lesson, step

    def end_lesson(self) -> None:
        scenario, self.view = self._before_lesson
        self.open(scenario)

    @property
    def as_pin(self) -> Pin:
        return self.remembered(self._as_pin)

    def _as_pin(self, scenario: Scenario) -> Pin:
        return Pin(CURRENT, scenario, self.planning)

    @property
    def baseline_pin(self) -> Pin | None:
        """The pinned scenario that the current one is set against: the one chosen in Compare, or else the first."""
        chosen = (pin for pin in self.pins if pin.name in (self.compared["first"], self.compared["second"]))
        return next(chosen, self.pins[0] if self.pins else None)

    def pin(self, name: str) -> None:
        with self.reporting("pin"):
            planning = FleetPlanning(self.planning.done if self.planning.is_current(self.scenario) else None)
            self.pins = with_pin(self.pins, Pin(name, self.scenario, planning))

    def unpin(self, pin: Pin) -> None:
        self.pins, self.unpinned = tuple(other for other in self.pins if other is not pin), pin

    def pin_again(self) -> None:
        with self.reporting("pin"):
            if self.unpinned:
                self.pins, self.unpinned = with_pin(self.pins, self.unpinned), None

    def open_pin(self, pin: Pin) -> None:
        self.open(pin.scenario)
        self.planning.done = pin.planning.done

    def undo(self) -> None:
        self._travel(self.past, self.future)

    def redo(self) -> None:
        self._travel(self.future, self.past)

    def advance(self, scenario: Scenario) -> None:
        # Traffic too large to hold is refused here, while the old scenario is still in place.
        scenario.speeds  # noqa: B018
        self.past.append(self._snapshot)
        self.future.clear()
        self.revision += 1
        self.scenario, self.awaited = scenario, None

    def _travel(self, source: deque[Snapshot], target: deque[Snapshot]) -> None:
        if source:
            target.append(self._snapshot)
            self.scenario = Scenario(*source.pop())
            self.revision += 1
            self.errors.clear()
            self.lone_origin = None
            if self.scenario.settings is self._before_lesson[0].settings:
                self.lesson = None
