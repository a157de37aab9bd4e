"""How one jam spreads upstream and fades (Yıldırım 2014, chapter 3).

The jam's own arc is ring 0, the arcs that feed it are ring 1, and so on. A stage climbs from 0 to the
number of expansions, holds, and falls back. Each stage past a ring's number slows that ring once more.
"""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.clock import DAY_S
from engine.compiled import kernel
from engine.network.network import Graph


@dataclass(frozen=True)
class Jam:
    """The four times never decrease and span at most a day."""

    arc: int
    onset_s: float
    full_s: float
    offset_s: float
    clear_s: float
    expansions: int
    speed_decrease: float
    time_decrease: float = 0.0

    def rings(self, graph: Graph) -> tuple[Ints, Ints]:
        """The arcs the jam reaches, and the ring of each."""
        return _upstream(graph, self.arc, self.expansions)

    def expansion_times_s(self) -> Floats:
        """When stages 1 to N begin: each gap is (1 - time_decrease) times the one before."""
        gaps = (1.0 - self.time_decrease) ** np.arange(self.expansions)
        times_s: Floats = self.onset_s + (self.full_s - self.onset_s) * np.cumsum(gaps) / gaps.sum()
        return times_s

    def stage(self, times_s: Floats) -> Floats:
        now_s = self.onset_s + (times_s - self.onset_s) % DAY_S
        stages = np.arange(self.expansions + 1.0)
        rising = np.interp(now_s, np.r_[self.onset_s, self.expansion_times_s()], stages)
        falling = np.interp(now_s, [self.offset_s, self.clear_s], [self.expansions, 0])
        stage: Floats = np.minimum(rising, falling)
        return stage

    def multipliers(self, times_s: Floats) -> Floats:
        """(rings, times): the share of its speed that each ring keeps."""
        steps = np.maximum(0.0, self.stage(times_s) - np.arange(self.expansions)[:, None])
        shares: Floats = (1.0 - self.speed_decrease) ** steps
        return shares


@kernel
def _upstream(graph: Graph, source: int, ring_count: int) -> tuple[Ints, Ints]:
    """Breadth-first over arcs, against the traffic."""
    reached = np.zeros(len(graph.tail), np.bool_)
    arcs = np.empty(len(graph.tail), np.int32)
    rings = np.empty(len(graph.tail), np.int32)
    arcs[0], rings[0], reached[source] = source, 0, True
    done, found = 0, 1
    while done < found and rings[done] + 1 < ring_count:
        tail, head = graph.tail[arcs[done]], graph.head[arcs[done]]
        for slot in range(graph.in_start[tail], graph.in_start[tail + 1]):
            feeder = graph.in_arcs[slot]
            # A queue does not U-turn onto the opposite carriageway.
            if not reached[feeder] and graph.tail[feeder] != head:
                arcs[found], rings[found], reached[feeder] = feeder, rings[done] + 1, True
                found += 1
        done += 1
    return arcs[:found].copy(), rings[:found].copy()
