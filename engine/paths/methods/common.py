"""What the methods are given and what they report."""

from dataclasses import dataclass
from typing import NamedTuple

from engine.arrays import Ints
from engine.paths.labels import Way


class Task(NamedTuple):
    """A trip, and how a method is to treat its time.

    Attributes:
        origin: The node to leave.
        destination: The node to reach.
        depart_s: When to leave, in seconds after midnight.
        latest_s: The end of the horizon. Nothing arrives later.
        step_s: Unless it is 0, each arc takes a whole number of these steps, at least one.
    """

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
    """What a method found.

    Attributes:
        way: The greenest path, or None if nothing arrives in time, or nothing keeps within the upper bound.
        labels: How many labels the method kept, or how many variables the integer program has.
        labels_by_node: (nodes,) How many of them each node has, if the method counts that.
    """

    way: Way | None
    labels: int
    labels_by_node: Ints | None = None
