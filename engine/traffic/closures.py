"""Roads closed for part of the day, or all of it."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.traffic.field import Effect, during


@dataclass(frozen=True)
class Closure:
    """An arc that is closed between two times, in seconds after midnight.

    `end_s` is no earlier than `start_s`, and at most a day later.
    """

    arc: int
    start_s: float
    end_s: float

    def effect(self, midpoints_s: Floats) -> Effect:
        """Close the arc in each bin whose midpoint falls between the two times."""
        is_open = ~during(self.start_s, self.end_s, midpoints_s)
        return Effect(
            arcs=np.array([self.arc], np.int32), row=np.zeros(1, np.int32), multiplier=np.array([is_open], float)
        )
