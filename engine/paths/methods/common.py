"""What the methods are given and what they report."""

from dataclasses import dataclass
from typing import NamedTuple

from engine.arrays import Ints
from engine.paths.labels import Way


class Task(NamedTuple):
    """Nothing arrives after `latest_s`. With a `step_s`, each arc takes a whole number of steps, at least one."""

    origin: int
    destination: int
    depart_s: float
    latest_s: float
    step_s: float

    @property
    def steps(self) -> int:
        """How many instants the horizon holds, the departure included."""
        return int((self.latest_s - self.depart_s) / self.step_s + 1e-9) + 1


@dataclass(frozen=True)
class Answer:
    """`way` is None if nothing arrives in time, or beats the upper bound."""

    way: Way | None
    labels: int
    labels_by_node: Ints | None = None
