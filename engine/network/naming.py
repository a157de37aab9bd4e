"""Places on a network by the names of their streets, for messages. An id stands in only where nothing has a name."""

from collections import Counter

from engine.network.network import Network
from engine.network.spots import Spot


def streets_at(network: Network, node: int) -> list[str]:
    """The names of the streets that meet at a node. One that passes through comes before one that ends there."""
    graph = network.graph
    leaving = range(graph.out_start[node], graph.out_start[node + 1])
    entering = graph.in_arcs[graph.in_start[node] : graph.in_start[node + 1]]
    branches = {(network.name[arc], graph.head[arc]) for arc in leaving}
    branches |= {(network.name[arc], graph.tail[arc]) for arc in entering}
    counts = Counter(sorted(name for name, _ in branches if name))
    return [name for name, _ in counts.most_common()]


def describe_spot(network: Network, spot: Spot) -> str:
    """A spot in words, such as "Broadway at West 42nd Street", or "Broadway near West 42nd Street" along a street."""
    nearby = streets_at(network, spot.node)
    node = f'node "{network.node_ids[spot.node]}"'
    if not spot.sides:
        return " at ".join(nearby[:2]) or node
    (arc, _), *_ = spot.sides
    street = network.name[arc]
    crossing = next((name for name in nearby if name != street), "")
    if street and not crossing:
        return str(street)
    return f"{street or 'the place'} near {crossing or node}"
