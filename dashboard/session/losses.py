"""What a restart of the server took from a tab. `recovery` brings back what it can, and notes the rest here."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from engine.scenario.settings import Settings


class Waiting(NamedTuple):
    """A scenario that needs an uploaded file which the server no longer holds.

    Attributes:
        settings: Its settings, which the tab kept.
        pin: Its name if it was pinned, or "" if it was the one being edited.
    """

    settings: Settings
    pin: str = ""


@dataclass(slots=True)
class Losses:
    """What is missing. It is shown, whatever else the user does, until it is back or is dismissed.

    Attributes:
        waiting: The scenarios that return once their files are uploaded again.
        remarks: A sentence on each other thing that was lost, with the way to get it back.
    """

    waiting: tuple[Waiting, ...] = ()
    remarks: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.waiting or self.remarks)

    def for_new_tab(self) -> Self:
        """A copy of all of it."""
        return replace(self)
