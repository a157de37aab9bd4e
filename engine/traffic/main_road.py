"""Which arcs behind a jam are the same road, and which are side roads."""

import numpy as np

from engine.arrays import Floats, Ints
from engine.network.network import Network

_STRAIGHT_ON = np.radians(35)


def main_road(network: Network, source: int, within: Ints) -> list[int]:
    """The arcs of the source's own road, from the source upstream, for as long as they are `within` these."""
    road = [source]
    unused = set(within.tolist()) - {source}
    while (arc := _arc_before(network, road[-1], unused)) is not None:
        road.append(arc)
        unused.remove(arc)
    return road


def _arc_before(network: Network, arc: int, unused: set[int]) -> int | None:
    """The arc by which the same road leads into this one: under the same name, or else alone or straight on."""
    graph = network.graph
    tail = graph.tail[arc]
    entering = graph.in_arcs[graph.in_start[tail] : graph.in_start[tail + 1]]
    # The opposite carriageway is no feeder.
    feeders = [int(other) for other in entering if other in unused and graph.tail[other] != graph.head[arc]]
    if len(feeders) == 1:
        return feeders[0]
    turn = {feeder: _turn(network, feeder, arc) for feeder in feeders}
    name = "" if network.names_are_labels else network.name[arc]
    namesakes = [feeder for feeder in feeders if name and network.name[feeder] == name]
    straight_on = [feeder for feeder in feeders if turn[feeder] < _STRAIGHT_ON]
    return min(namesakes or straight_on, key=lambda feeder: turn[feeder], default=None)


def _turn(network: Network, from_arc: int, to_arc: int) -> float:
    """The angle between the end of one arc and the start of the next, from 0 to pi."""
    arriving = _bearing(network.shapes.line(from_arc)[-2:])
    leaving = _bearing(network.shapes.line(to_arc)[:2])
    return abs((arriving - leaving + np.pi) % (2 * np.pi) - np.pi)


def _bearing(segment: Floats) -> float:
    """The direction from one longitude and latitude to another, in radians clockwise from north."""
    start, end = segment
    east, north = end - start
    _, latitude = start
    return float(np.arctan2(east * np.cos(np.radians(latitude)), north))
