"""Arcs as the streets that they are drawn as. A one-way street is one arc, and a two-way street is two."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.network.geometry import Polylines, offsets_m
from engine.network.graph import Graph

# Some files draw the two directions of a street side by side. Lines that lie further apart are two streets.
_SAME_STREET_M = 4.0
# Where two streets meet at a sharper angle than this, and no others, they form a corner.
_CORNER_DEGREES = 45


@dataclass(frozen=True, eq=False)
class Streets:
    """A network's arcs with their lines.

    Attributes:
        graph: Which arcs meet at which nodes.
        shapes: Each arc's line.
        length_m: (arcs,) Each arc's length.
    """

    graph: Graph
    shapes: Polylines
    length_m: Floats

    def other_direction(self, arc: int) -> int | None:
        """The arc that runs back along the same line, or None if the street is one-way."""
        arcs_back = self.graph.between(self.graph.head[arc], self.graph.tail[arc])
        arcs_back.sort(key=lambda back: abs(self.length_m[back] - self.length_m[arc]))
        return next((back for back in arcs_back if self._lie_together(arc, back)), None)

    def _lie_together(self, arc: int, back: int) -> bool:
        line = self.shapes.line(arc)
        line_back = self.shapes.line(back)
        if np.array_equal(line, line_back[::-1]):
            return True
        lon, lat = line[0]
        apart_m = _middle(offsets_m(line, lon, lat)) - _middle(offsets_m(line_back, lon, lat))
        return bool(np.hypot(*apart_m) <= _SAME_STREET_M)

    def carries_on_as(self, arc: int) -> int | None:
        """The next arc, if an arc ends in the middle of a two-way road, as it does where only the limit changes.

        None if it ends at a junction, a corner or a dead end.
        """
        node = self.graph.head[arc]
        back = self.other_direction(arc)
        onward = [other for other in self.graph.leaving(node) if other != back]
        oncoming = {other for other in self.graph.entering(node) if other != arc}
        if back is None or len(onward) != 1 or oncoming - {self.other_direction(onward[0])}:
            return None
        return onward[0] if self._bend_degrees(arc, onward[0]) < _CORNER_DEGREES else None

    def _bend_degrees(self, arc: int, following: int) -> float:
        """By how much the heading changes from the end of one arc to the start of the next."""
        *_, before, corner = self.shapes.line(arc)
        _, after, *_ = self.shapes.line(following)
        behind_m, ahead_m = offsets_m(np.array([before, after]), *corner)
        change = np.degrees(np.arctan2(*ahead_m) - np.arctan2(*-behind_m))
        return float(abs((change + 180) % 360 - 180))


def _middle(line_m: Floats) -> Floats:
    """The point half-way along a line that is given in metres."""
    along_m = np.r_[0.0, np.cumsum(np.hypot(*np.diff(line_m, axis=0).T))]
    return np.array([np.interp(along_m[-1] / 2, along_m, axis) for axis in line_m.T])
