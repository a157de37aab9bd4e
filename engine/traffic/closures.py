"""Roads closed for part of the day, or all of it."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.traffic.field import Effect, during


@dataclass(frozen=True)
class Closure:
    """`end_s` is no earlier than `start_s`, and at most a day later."""

    arc: int
    start_s: float
    end_s: float

    def effect(self, midpoints_s: Floats) -> Effect:
        is_open = ~during(self.start_s, self.end_s, midpoints_s)
        return Effect(np.array([self.arc], np.int32), np.zeros(1, np.int32), is_open[None].astype(float))
