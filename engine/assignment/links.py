"""Roads that get slower as they fill, by the curve of the US Bureau of Public Roads (BPR).

    time = free_time × (1 + b × (flow / capacity) ^ power)

The usual b is 0.15 and the usual power 4. No units are fixed, but flows and capacities must share theirs.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import Flags, Floats
from engine.compiled import inline_kernel, lean_kernel
from engine.network.graph import Graph

USUAL_B = 0.15
USUAL_POWER = 4.0


class Links(NamedTuple):
    """A road network for assignment. An arc's *cost* is its time plus its `fixed_cost`.

    Attributes:
        graph: Which arcs join which nodes.
        is_through: (nodes,) Whether a path may pass through the node, and not only start or end there.
        free_time: (arcs,) The time on the empty road.
        capacity: (arcs,) The flow at which the time has grown by the share b. It is above 0.
        b: (arcs,) That share.
        power: (arcs,) How steeply the time grows.
        fixed_cost: (arcs,) What does not depend on the flow, such as a toll, in the unit of time.
    """

    graph: Graph
    is_through: Flags
    free_time: Floats
    capacity: Floats
    b: Floats
    power: Floats
    fixed_cost: Floats

    def beckmann(self, flow: Floats) -> float:
        """Beckmann's objective: the area under each arc's cost curve up to its flow. An equilibrium makes it least."""
        mean_delay = self.b * (flow / self.capacity) ** self.power / (self.power + 1)
        return float(np.sum(flow * (self.free_time * (1 + mean_delay) + self.fixed_cost)))


class Loads(NamedTuple):
    """The traffic on each arc, and what follows from it.

    Attributes:
        flow: (arcs,) The trips that use the arc.
        cost: (arcs,) Its cost at that flow.
        slope: (arcs,) How much one more trip adds to that cost.
    """

    flow: Floats
    cost: Floats
    slope: Floats

    @classmethod
    def of(cls, links: Links, flow: Floats) -> "Loads":
        """The loads at these flows."""
        loads = cls(np.empty(len(flow)), np.empty(len(flow)), np.empty(len(flow)))
        _set_flows(links, loads, flow)
        return loads


@inline_kernel
def set_flow(links: Links, loads: Loads, arc: int, flow: float) -> None:
    """Overwrite an arc's flow, cost and slope."""
    # Rounding can take an emptied arc a little below 0.
    flow = max(flow, 0.0)
    delay = links.free_time[arc] * links.b[arc] * (flow / links.capacity[arc]) ** links.power[arc]
    loads.flow[arc] = flow
    loads.cost[arc] = links.free_time[arc] + delay + links.fixed_cost[arc]
    loads.slope[arc] = links.power[arc] * delay / flow if flow > 0 else 0.0


@lean_kernel
def _set_flows(links: Links, loads: Loads, flow: Floats) -> None:
    for arc in range(len(flow)):
        set_flow(links, loads, arc, flow[arc])
