"""How far a tab has got in a lesson, and what it returns to afterwards."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from engine.scenario.scenario import Scenario


class Position(NamedTuple):
    """A lesson and one of its steps, both counted from 0."""

    lesson: int
    step: int


@dataclass(slots=True)
class LessonProgress:
    """A tab's way through the lessons.

    Attributes:
        own_scenario: The user's scenario from before the lesson began.
        own_view: The view that they were in.
        position: The step that is open, or None outside a lesson.
    """

    own_scenario: Scenario
    own_view: str
    position: Position | None = None

    def for_new_tab(self) -> Self:
        """A copy at the same step."""
        return replace(self)
