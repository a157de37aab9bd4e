"""What a restart of the server took from a tab. `recovery` brings back what it can, and notes the rest here."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from engine.network.network import Network
from engine.scenario.settings import Settings


class Steps(NamedTuple):
    """The steps of undo and redo that a tab kept.

    Attributes:
        past: The settings that undo brings back, the latest last.
        future: Those that redo brings back, the next last.
        total: How many steps there were in all. The tab has room for only the nearest.
    """

    past: tuple[Settings, ...] = ()
    future: tuple[Settings, ...] = ()
    total: int = 0


class Waiting(NamedTuple):
    """A scenario that needs an uploaded file which the server no longer holds.

    Attributes:
        settings: Its settings, which the tab kept.
        pin: Its name if it was pinned, or "" if it was the one being edited.
        steps: Its undo and redo, if it was the one being edited.
        network: Its network, once that is back and only its observed speeds are missing.
        is_shown: Whether it was opened without its observed speeds, so that it may have been edited since.
    """

    settings: Settings
    pin: str = ""
    steps: Steps = Steps()
    network: Network | None = None
    is_shown: bool = False

    @property
    def missing_file(self) -> str:
        """The name of the file that it needs next."""
        observed = self.settings.traffic.observed
        return observed if observed and self.network else self.settings.network


@dataclass(slots=True)
class Losses:
    """What is missing. It is shown, whatever else the user does, until it is back or is dismissed.

    Attributes:
        waiting: The scenarios that return once their files are uploaded again.
        remarks: A sentence on each other thing that was lost, with the way to get it back.
        tried_at: The revision of the history at which the waiting scenarios were last tried.
    """

    waiting: tuple[Waiting, ...] = ()
    remarks: tuple[str, ...] = ()
    tried_at: int = -1

    def __bool__(self) -> bool:
        return bool(self.waiting or self.remarks)

    def for_new_tab(self) -> Self:
        """A copy of all of it."""
        return replace(self)
