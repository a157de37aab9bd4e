"""What a view hands to the app."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from dashboard.blocks import Card
from dashboard.map.scene import Scene

COMPILING = "Compiling the engine, on this first start only. Results will appear here by themselves."


@dataclass(frozen=True)
class Page:
    """`details` draws what goes under the map. It runs last, so that slow charts never hold up the map."""

    headline: str
    scene: Scene
    cards: Sequence[Card] = ()
    details: Callable[[], None] | None = None
    problem: bool = False
    # A chart beside the map, and controls that depend on the results.
    aside: Callable[[], None] | None = None
    controls: Callable[[], None] | None = None
