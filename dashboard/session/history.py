"""The scenario that a tab is editing, with undo and redo.

An edit makes a new scenario and leaves the old one as it was, so to undo is only to take the old one back.
"""

import copy
from collections import deque
from collections.abc import Callable
from typing import Any, NamedTuple, Self, TypeVar, cast

from engine.network.network import Network
from engine.scenario.scenario import Scenario
from engine.scenario.settings import Settings
from engine.traffic.observed import Observed

_UNDO_STEPS = 200

Result = TypeVar("Result")


class Snapshot(NamedTuple):
    """A scenario without what was computed from it, which would be too large to keep for every step."""

    settings: Settings
    network: Network
    observed: Observed | None


class History:
    """The current scenario, and those before and after it.

    Attributes:
        scenario: The current scenario.
        past: What undo brings back, the latest last.
        future: What redo brings back, the next last.
        revision: Rises with every step. It is part of each table's key, since only a new key resets a table.
        opened: How many scenarios have been opened. The map frames the network anew when it rises.
        as_opened: The settings with which the scenario was opened, or a lesson's step began.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.past: deque[Snapshot] = deque(maxlen=_UNDO_STEPS)
        self.future: deque[Snapshot] = deque(maxlen=_UNDO_STEPS)
        self.revision = 0
        self.opened = 0
        self.as_opened = scenario.settings
        self._results: dict[object, Any] = {}
        self._results_of = scenario

    def for_new_tab(self) -> Self:
        """A copy with the same steps to undo and redo, and no remembered results."""
        twin = copy.copy(self)
        twin.past = self.past.copy()
        twin.future = self.future.copy()
        twin._results = {}
        return twin

    @property
    def is_edited(self) -> bool:
        """Whether the scenario has edits since it was opened that have not been undone."""
        return self.scenario.settings is not self.as_opened

    def advance(self, scenario: Scenario) -> None:
        """Make a scenario the current one, as a step that can be undone.

        Raises:
            InputError: If its traffic is too large to hold. The old scenario then stays in place.
        """
        # Building the speeds is what refuses them, so it comes before any change.
        scenario.speeds  # noqa: B018
        self.past.append(self._snapshot())
        self.future.clear()
        self.scenario = scenario
        self.reset_tables()

    def join_last_steps(self) -> None:
        """Make the last two steps one, as when a second click finishes what the first began."""
        self.past.pop()

    def undo(self) -> bool:
        """Go one step back, and tell whether there was one."""
        return self._step(self.past, self.future)

    def redo(self) -> bool:
        """Go one step forward, and tell whether there was one."""
        return self._step(self.future, self.past)

    def reset_tables(self) -> None:
        """Make every table forget what was typed into it, and show the scenario again."""
        self.revision += 1

    def remembered(self, compute: Callable[[Scenario], Result]) -> Result:
        """The result of `compute` for the current scenario, which is worked out once for each step."""
        if self._results_of is not self.scenario:
            self._results_of = self.scenario
            self._results = {}
        if compute not in self._results:
            self._results[compute] = compute(self.scenario)
        return cast(Result, self._results[compute])

    def _snapshot(self) -> Snapshot:
        return Snapshot(self.scenario.settings, self.scenario.network, self.scenario.observed)

    def _step(self, source: deque[Snapshot], target: deque[Snapshot]) -> bool:
        if not source:
            return False
        target.append(self._snapshot())
        self.scenario = Scenario(*source.pop())
        self.reset_tables()
        return True
