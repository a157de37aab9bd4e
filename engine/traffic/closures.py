"""Roads closed for part of the day, or all of it."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.traffic.field import Effect, during


@dataclass(frozen=True)
class Closure:
    """Arcs that are closed between two times.

    Attributes:
        arc: The arc by which the scenario names the closure.
        start_s: When it begins, in seconds after midnight.
        end_s: When it ends, which is no earlier than `start_s` and at most a day later.
        other_arcs: The rest of what it closes, if it covers more than one arc.
    """

    arc: int
    start_s: float
    end_s: float
    other_arcs: tuple[int, ...] = ()

    @property
    def arcs(self) -> list[int]:
        """All the arcs that it closes."""
        return [self.arc, *self.other_arcs]

    def effect(self, midpoints_s: Floats) -> Effect:
        """Close the arcs in each bin whose midpoint falls between the two times."""
        is_open = ~during(self.start_s, self.end_s, midpoints_s)
        arcs = np.array(self.arcs, np.int32)
        return Effect(arcs=arcs, row=np.zeros_like(arcs), multiplier=np.array([is_open], float))
