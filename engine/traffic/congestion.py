"""How one jam spreads upstream and fades (Yıldırım 2014, chapter 3).

The jam's own arc is ring 0, the arcs that feed it are ring 1, and so on. A stage climbs from 0 to the
number of expansions, holds, and falls back. Each stage past a ring's number slows that ring once more.
"""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.clock import DAY_S
from engine.compiled import kernel
from engine.heap import Heap, pop, push
from engine.network.network import Graph, Network
from engine.traffic.field import Effect
from engine.traffic.main_road import main_road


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
    # With a length, a ring is that many metres of road instead of one arc.
    ring_length_m: float | None = None
    # The share of the slowdown that roads off the jam's own are spared.
    side_road_relief: float = 0.0

    def rings(self, network: Network) -> tuple[Ints, Ints]:
        """The arcs the jam reaches, and the ring of each."""
        steps, width = (network.length_m, self.ring_length_m) if self.ring_length_m else (np.ones(0), 1.0)
        heap = Heap.with_room(network.arc_count)
        arcs, behind = _upstream(network.graph, steps, self.arc, float(width * self.expansions), heap)
        return arcs, (behind // width).astype(np.int32)

    def effect(self, network: Network, midpoints_s: Floats) -> Effect:
        arcs, rings = self.rings(network)
        on_main_road = self.multipliers(midpoints_s)
        if not self.side_road_relief:
            return Effect(arcs, rings, on_main_road)
        on_side_roads = 1 - (1 - on_main_road) * (1 - self.side_road_relief)
        aside = ~np.isin(arcs, main_road(network, self.arc, arcs))
        return Effect(
            arcs, (rings + self.expansions * aside).astype(np.int32), np.vstack([on_main_road, on_side_roads])
        )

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
        shares: Floats = np.maximum((1.0 - self.speed_decrease) ** steps, 1e-9)
        return shares


@kernel
def _upstream(graph: Graph, steps: Floats, source: int, reach: float, heap: Heap) -> tuple[Ints, Floats]:
    """The arcs that end less than `reach` behind the source's end, and how far. No `steps` counts arcs."""
    reached = np.zeros(len(graph.tail), np.bool_)
    arcs, behind = np.empty(len(graph.tail), np.int32), np.empty(len(graph.tail))
    arcs[0], behind[0], reached[source] = source, 0.0, True
    found, size = 1, push(heap, 0, steps[source] if len(steps) else 1.0, source)
    while size:
        to_tail, arc, size = pop(heap, size)
        if to_tail >= reach:
            break
        for slot in range(graph.in_start[graph.tail[arc]], graph.in_start[graph.tail[arc] + 1]):
            feeder = graph.in_arcs[slot]
            # A queue does not U-turn onto the opposite carriageway.
            if not reached[feeder] and graph.tail[feeder] != graph.head[arc]:
                arcs[found], behind[found], reached[feeder] = feeder, to_tail, True
                found += 1
                size = push(heap, size, to_tail + (steps[feeder] if len(steps) else 1.0), feeder)
    return arcs[:found].copy(), behind[:found].copy()
