"""What the user's last action had to say, kept to be shown beside the control that caused it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Literal, Self

from engine.errors import InputError

# The parts of the page that have room for messages.
Place = Literal[
    "page",
    "edit",
    "open",
    "profile",
    "observed",
    "stops",
    "table",
    "vehicles",
    "pin",
    "study",
    "lab",
    "network",
    "options",
]


@dataclass(slots=True)
class Messages:
    """The messages of the last action.

    Attributes:
        errors: Why it was refused, by place.
        notes: Remarks on an action that went through, by place.
    """

    errors: dict[Place, str] = field(default_factory=dict)
    notes: dict[Place, list[str]] = field(default_factory=dict)

    def for_new_tab(self) -> Self:
        """A copy with the remarks, which still hold, but without the refusals."""
        return replace(self, errors={}, notes=dict(self.notes))

    @contextmanager
    def reporting(self, place: Place) -> Iterator[None]:
        """Run an action: clear the last one's messages, and keep a refusal to show at `place` instead of raising it."""
        self.errors.clear()
        self.notes.clear()
        try:
            yield
        except InputError as error:
            self.errors[place] = str(error)
