"""Which arcs behind a jam are the same road, and which are side roads."""

import numpy as np

from engine.arrays import Floats, Ints
from engine.network.network import Network

_STRAIGHT_ON = np.radians(35)


def main_road(network: Network, source: int, within: Ints) -> list[int]:
    """Upstream from an arc, the road goes on under the same name, or else straight on."""
    graph, names, road, left = network.graph, network.name, [source], set(within.tolist()) - {source}
    while True:
        arc = road[-1]
        entering = graph.in_arcs[graph.in_start[graph.tail[arc]] : graph.in_start[graph.tail[arc] + 1]]
        feeders = [int(other) for other in entering if other in left and graph.tail[other] != graph.head[arc]]
        onward = _bearing(network.shapes.line(arc)[:2])
        turn = {
            other: abs((_bearing(network.shapes.line(other)[-2:]) - onward + np.pi) % (2 * np.pi) - np.pi)
            for other in feeders
        }
        namesakes = [other for other in feeders if names[arc] and names[other] == names[arc]]
        if not (
            choices := namesakes or [other for other in feeders if turn[other] < _STRAIGHT_ON or len(feeders) == 1]
        ):
            return road
        road.append(min(choices, key=turn.__getitem__))
        left.remove(road[-1])


def _bearing(segment: Floats) -> float:
    east, north = segment[1] - segment[0]
    return float(np.arctan2(east * np.cos(np.radians(segment[0, 1])), north))
