"""What the map in the browser has received and sent, so that nothing is sent or done twice."""

from dataclasses import dataclass
from typing import Self


@dataclass(slots=True)
class MapState:
    """What the server knows of one page's map.

    Attributes:
        seen: Whether the map has been drawn.
        roads_held: The id of the packet of roads that the browser has, or "" for none.
        last_click: The number of the last click that was acted on.
    """

    seen: bool = False
    roads_held: str = ""
    last_click: int = 0

    def for_new_tab(self) -> Self:
        """A blank state, since a new page has an empty map and numbers its clicks from the start."""
        return type(self)()

    def take_click(self, number: int) -> bool:
        """Acknowledge a click, and tell whether it is new. The browser repeats each until it is acknowledged."""
        if number <= self.last_click:
            return False
        self.last_click = number
        return True
