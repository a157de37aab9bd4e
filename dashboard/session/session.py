"""One browser tab's state. The scenario is the only source of truth, and widgets merely show it."""

import secrets
from collections.abc import Mapping
from typing import Any

from dashboard.session.background import Background
from dashboard.session.history import History
from dashboard.session.lesson import LessonProgress, Position
from dashboard.session.losses import Losses
from dashboard.session.map_state import MapState
from dashboard.session.messages import Messages
from dashboard.session.pins import CURRENT, Pin, Pins
from dashboard.session.planning import FleetPlanning
from dashboard.session.preferences import Preferences
from dashboard.session.reopening import Reopening
from dashboard.session.selection import Selection
from dashboard.session.uploads import Uploads
from engine.network.network import Network
from engine.scenario.editing import with_changes
from engine.scenario.scenario import Scenario
from engine.scenario.settings import Settings


class Session:
    """The parts of a tab's state, and the operations that touch several of them.

    Attributes:
        token: The secret by which a reloaded tab finds this session again.
        history: The scenario, with undo and redo.
        selection: The view, the tools and what is selected.
        pins: The scenarios kept for comparing.
        preferences: The theme, the units and the layout.
        messages: What the last action had to say.
        losses: What a restart of the server took, until it is back.
        uploads: The uploaded files, and unfinished imports.
        map: What the map in the browser has received and sent.
        background: The fleet's planning, the Lab and the studies.
        lesson: The lesson that is open, if any.
        reopening: The scenario without its closures, against which their cost is measured.
    """

    # With slots, setting an attribute that belongs to one of the parts is an error.
    __slots__ = (
        "background",
        "history",
        "lesson",
        "losses",
        "map",
        "messages",
        "pins",
        "preferences",
        "reopening",
        "selection",
        "token",
        "uploads",
    )

    def __init__(self, scenario: Scenario) -> None:
        self.token = secrets.token_urlsafe()
        self.history = History(scenario)
        self.selection = Selection()
        self.pins = Pins()
        self.preferences = Preferences()
        self.messages = Messages()
        self.losses = Losses()
        self.uploads = Uploads()
        self.map = MapState()
        self.background = Background()
        self.lesson = LessonProgress(scenario, self.selection.view)
        self.reopening = Reopening()

    def for_new_tab(self) -> "Session":
        """A copy for a reloaded or duplicated tab. It has its own token, and goes its own way from here."""
        twin = Session(self.scenario)
        twin.history = self.history.for_new_tab()
        twin.selection = self.selection.for_new_tab()
        twin.pins = self.pins.for_new_tab()
        twin.preferences = self.preferences.for_new_tab()
        twin.messages = self.messages.for_new_tab()
        twin.losses = self.losses.for_new_tab()
        twin.uploads = self.uploads.for_new_tab()
        twin.map = self.map.for_new_tab()
        twin.background = self.background.for_new_tab()
        twin.lesson = self.lesson.for_new_tab()
        twin.reopening = self.reopening.for_new_tab()
        return twin

    @property
    def scenario(self) -> Scenario:
        """The scenario that is being edited."""
        return self.history.scenario

    @property
    def settings(self) -> Settings:
        """The scenario's settings."""
        return self.scenario.settings

    @property
    def network(self) -> Network:
        """The scenario's network."""
        return self.scenario.network

    def change(self, changes: Mapping[str, Any]) -> None:
        """Change settings, given by path, as one step that can be undone. A refusal leaves the scenario as it was."""
        with self.messages.reporting("edit"):
            settings = with_changes(self.settings, changes)
            if settings != self.settings:
                self.advance(self.scenario.with_settings(settings))

    def advance(self, scenario: Scenario) -> None:
        """Go on to an edited scenario."""
        self.history.advance(scenario)

    def open(self, scenario: Scenario) -> None:
        """Go on to an unrelated scenario, which ends a lesson. This too can be undone."""
        self.advance(scenario)
        self.history.opened += 1
        self.history.as_opened = scenario.settings
        self.selection.forget_scenario()
        self.lesson.position = None

    def undo(self) -> None:
        """Take back the last step, if there is one."""
        if self.history.undo():
            self._after_undo_or_redo()

    def redo(self) -> None:
        """Repeat the last step that was undone, if there is one."""
        if self.history.redo():
            self._after_undo_or_redo()

    def _after_undo_or_redo(self) -> None:
        self.messages.errors.clear()
        self.selection.lone_origin = None
        if self.settings is self.lesson.own_scenario.settings:
            self.lesson.position = None

    def teach(self, scenario: Scenario, position: Position) -> None:
        """Show the scenario of a lesson's step. The user's own is kept for `end_lesson`."""
        before = self.lesson.position
        if before is None:
            self.lesson.own_scenario = self.scenario
            self.lesson.own_view = self.selection.view
        if before is None or before.lesson != position.lesson:
            self.open(scenario)
        elif scenario.settings != self.settings:
            self.advance(scenario)
        self.history.as_opened = self.settings
        self.lesson.position = position

    def end_lesson(self) -> None:
        """Bring back the user's own scenario and view."""
        self.selection.view = self.lesson.own_view
        self.open(self.lesson.own_scenario)

    @property
    def as_pin(self) -> Pin:
        """The current scenario in the form of a pin, so that it can be compared like one."""
        return self.history.remembered(self._make_current_pin)

    def _make_current_pin(self, scenario: Scenario) -> Pin:
        return Pin(CURRENT, scenario, self.background.planning)

    def pin(self, name: str) -> None:
        """Pin the current scenario, with its fleet's plans if they are up to date."""
        planning = self.background.planning
        done = planning.done if planning.is_current(self.scenario) else None
        with self.messages.reporting("pin"):
            self.pins.add(Pin(name, self.scenario, FleetPlanning(done)))

    def pin_again(self) -> None:
        """Bring back the pin that was removed last."""
        with self.messages.reporting("pin"):
            self.pins.bring_back()

    def open_pin(self, pin: Pin) -> None:
        """Open a pinned scenario, with its fleet's plans."""
        self.open(pin.scenario)
        self.background.planning.done = pin.planning.done

    def keep_work_going(self) -> bool:
        """Tell the unfinished background work that it is still wanted, and return whether there is any."""
        works = [*self.background.works, *self.pins.works, *self.reopening.works]
        unfinished = [work for work in works if work.unfinished]
        for work in unfinished:
            work.want()
        return bool(unfinished)
