"""How a user likes the page to look."""

from dataclasses import dataclass, replace
from typing import Self


@dataclass(slots=True)
class Preferences:
    """Choices that change no result.

    Attributes:
        dark: Whether the browser shows the dark theme.
        small_screen: Whether the page was opened in a window as narrow as a phone's or a tablet's.
        miles: Whether distances and speeds are shown in miles.
        basemap: Whether map tiles are fetched and drawn under the roads.
        presenting: Whether the page is laid out for a projector, without its controls.
        explaining: Whether “How it works” is open.
    """

    dark: bool = False
    small_screen: bool = False
    miles: bool = False
    basemap: bool = False
    presenting: bool = False
    explaining: bool = False

    def for_new_tab(self) -> Self:
        """A copy of all of them."""
        return replace(self)
