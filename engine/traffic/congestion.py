"""How one jam spreads upstream and fades (Yıldırım 2014, chapter 3).

The jam's own arc is ring 0, the arcs that feed it are ring 1, and so on. A stage climbs from 0 to the
number of expansions, holds, and falls back. Each stage past a ring's number slows that ring once more.
"""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.clock import DAY_S
from engine.compiled import inline_kernel, kernel
from engine.heap import Heap, pop, push
from engine.network.graph import Graph
from engine.network.network import Network
from engine.traffic.field import Effect
from engine.traffic.main_road import main_road

# In place of the arcs' lengths, this makes each arc count as 1.
_COUNT_ARCS = np.ones(0)


@dataclass(frozen=True)
class Jam:
    """A jam on one arc. Its four times, in seconds after midnight, never decrease and span at most a day.

    Attributes:
        arc: Where it starts.
        onset_s: When it starts to grow.
        full_s: When it reaches its full extent.
        offset_s: When it starts to fade.
        clear_s: When it is gone.
        expansions: How many rings it reaches.
        speed_decrease: The share of its speed that a ring loses with each stage.
        time_decrease: The share by which each stage takes less time to build than the one before.
        ring_length_m: With a length, a ring is that many metres of road instead of one arc.
        side_road_relief: The share of the slowdown that roads off the jam's own are spared.
    """

    arc: int
    onset_s: float
    full_s: float
    offset_s: float
    clear_s: float
    expansions: int
    speed_decrease: float
    time_decrease: float = 0.0
    ring_length_m: float | None = None
    side_road_relief: float = 0.0

    def rings(self, network: Network) -> tuple[Ints, Ints]:
        """The arcs the jam reaches, and the ring of each."""
        if self.ring_length_m:
            lengths = network.length_m
            ring_length = self.ring_length_m
        else:
            lengths = _COUNT_ARCS
            ring_length = 1.0
        reach = float(ring_length * self.expansions)
        arcs, behind = _upstream(network.graph, lengths, self.arc, reach, Heap.with_room(network.arc_count))
        return arcs, (behind // ring_length).astype(np.int32)

    def effect(self, network: Network, midpoints_s: Floats) -> Effect:
        """How the jam slows the arcs that it reaches, in the bins with these midpoints."""
        arcs, rings = self.rings(network)
        on_main_road = self.multipliers(midpoints_s)
        if not self.side_road_relief:
            return Effect(arcs, rings, on_main_road)
        on_side_roads = 1 - (1 - on_main_road) * (1 - self.side_road_relief)
        is_side_road = ~np.isin(arcs, main_road(network, self.arc, arcs))
        # The rows of the side roads' rings come after those of the main road's.
        row = np.where(is_side_road, rings + self.expansions, rings).astype(np.int32)
        return Effect(arcs, row, np.vstack([on_main_road, on_side_roads]))

    def expansion_times_s(self) -> Floats:
        """When the jam reaches stages 1 to N. Each gap is (1 - time_decrease) times the one before."""
        gaps = (1.0 - self.time_decrease) ** np.arange(self.expansions)
        times_s: Floats = self.onset_s + (self.full_s - self.onset_s) * np.cumsum(gaps) / gaps.sum()
        return times_s

    def stage(self, times_s: Floats) -> Floats:
        """The stage at each time of day, from 0 to the number of expansions. It changes gradually."""
        now_s = self.onset_s + (times_s - self.onset_s) % DAY_S
        stages = np.arange(self.expansions + 1.0)
        rising = np.interp(now_s, np.r_[self.onset_s, self.expansion_times_s()], stages)
        falling = np.interp(now_s, [self.offset_s, self.clear_s], [self.expansions, 0])
        stage: Floats = np.minimum(rising, falling)
        return stage

    def multipliers(self, times_s: Floats) -> Floats:
        """The share of its speed that each ring keeps, as (rings, times)."""
        steps = np.maximum(0.0, self.stage(times_s) - np.arange(self.expansions)[:, None])
        shares: Floats = np.maximum((1.0 - self.speed_decrease) ** steps, 1e-9)
        return shares


@inline_kernel
def _length(lengths: Floats, arc: int) -> float:
    length: float = lengths[arc] if len(lengths) else 1.0
    return length


@kernel
def _upstream(graph: Graph, lengths: Floats, source: int, reach: float, heap: Heap) -> tuple[Ints, Floats]:
    """The arcs that end less than `reach` behind the source's end, nearest first, and how far behind each ends.

    Distances are in the unit of `lengths` (arcs,), or in arcs if that is empty. It overwrites `heap`.
    """
    arc_count = len(graph.tail)
    reached = np.zeros(arc_count, np.bool_)
    arcs = np.empty(arc_count, np.int32)
    behind = np.empty(arc_count)
    reached[source] = True
    arcs[0] = source
    behind[0] = 0.0
    found = 1
    size = push(heap, 0, _length(lengths, source), source)
    while size:
        to_tail, arc, size = pop(heap, size)
        if to_tail >= reach:
            break
        tail = graph.tail[arc]
        for slot in range(graph.in_start[tail], graph.in_start[tail + 1]):
            feeder = graph.in_arcs[slot]
            # A queue does not U-turn onto the opposite carriageway.
            if reached[feeder] or graph.tail[feeder] == graph.head[arc]:
                continue
            reached[feeder] = True
            arcs[found] = feeder
            behind[found] = to_tail
            found += 1
            size = push(heap, size, to_tail + _length(lengths, feeder), feeder)
    return arcs[:found].copy(), behind[:found].copy()
