"""The arcs that people mean when they speak of a street: a stretch of it, all of it, or its other side.

A network has no streets, only arcs with names. A wide street may be drawn as two one-way *carriageways*, a square may
interrupt it, and another street across town may have the same name.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from engine.arrays import Floats, Ints
from engine.network.geometry import offsets_m, on_sphere
from engine.network.network import Network

# The two carriageways of one street lie within this of each other.
_STREET_WIDTH_M = 60.0
# Pieces with one name are one street if the gap between them is no longer than this.
_LONGEST_GAP_M = 1_000.0
# A way keeps to its street unless leaving it is this many times shorter.
_OFF_STREET_FACTOR = 5.0
# Two arcs oppose each other if the cosine of the angle between them is below this, which is about 135 degrees.
_OPPOSED_COSINE = -0.7
# In a sparse matrix, a length of 0 would be no link at all.
_LEAST_LINK_M = 1e-6


def way_on(network: Network, arc: int, node: int) -> list[int] | None:
    """The arcs of the shortest way from an arc's head to a node, keeping to the arc's street where it can.

    It is None if no way leads there. Turn restrictions play no part, since nobody drives this way.
    """
    graph = network.graph
    on_street = network.name.codes == network.name.codes[arc]
    weight_m = np.where(on_street, network.length_m, _OFF_STREET_FACTOR * network.length_m)
    start = int(graph.head[arc])
    links = _links(graph.tail, graph.head, weight_m, network.node_count)
    away_m, previous = dijkstra(links, indices=start, return_predecessors=True)
    if np.isinf(away_m[node]):
        return None
    nodes = [node]
    while nodes[-1] != start:
        nodes.append(int(previous[nodes[-1]]))
    return [min(graph.between(tail, head), key=weight_m.__getitem__) for tail, head in pairwise(reversed(nodes))]


def whole_street(network: Network, arc: int, *, both_ways: bool) -> list[int]:
    """The arcs of the street that an arc belongs to: all of them, or those that lead towards the same end as it."""
    arcs = _namesakes(network, arc)
    nodes, ends = np.unique([network.graph.tail[arcs], network.graph.head[arcs]], return_inverse=True)
    tails, heads = ends.reshape(2, -1).astype(np.int32)
    points_m = on_sphere(network.node_lonlat[nodes])
    links = _street_links(points_m, tails, heads, network.length_m[arcs])

    given = np.searchsorted(arcs, arc)
    is_joined = np.isfinite(dijkstra(links, directed=False, indices=tails[given]))
    belongs = is_joined[tails]
    if both_ways:
        return [int(member) for member in arcs[belongs]]

    straight_m = np.linalg.norm(points_m - points_m[tails[given]], axis=1)
    far_end = np.where(is_joined, straight_m, -1).argmax()
    from_end_m = dijkstra(links, directed=False, indices=far_end)
    leads_away = from_end_m[heads] > from_end_m[tails]
    return [int(member) for member in arcs[belongs & (leads_away == leads_away[given])]]


def _street_links(points_m: Floats, tails: Ints, heads: Ints, length_m: Floats) -> csr_array:
    """The links between a street's nodes: along its arcs, across its width, and at a price over its gaps."""
    one, other = KDTree(points_m).query_pairs(_LONGEST_GAP_M, output_type="ndarray").T
    apart_m = np.linalg.norm(points_m[one] - points_m[other], axis=1)
    jump_m = np.where(apart_m <= _STREET_WIDTH_M, apart_m, _OFF_STREET_FACTOR * apart_m)
    return _links(np.r_[tails, one], np.r_[heads, other], np.r_[length_m, jump_m], len(points_m))


def _links(tails: Ints, heads: Ints, weight_m: Floats, node_count: int) -> csr_array:
    """A matrix of the lightest link from each node to each other. Left to itself, scipy would add up parallel ones."""
    lightest_first = np.argsort(weight_m, kind="stable")
    pairs = tails.astype(np.int64) * node_count + heads
    _, firsts = np.unique(pairs[lightest_first], return_index=True)
    kept = lightest_first[firsts]
    weights_m = np.maximum(weight_m[kept], _LEAST_LINK_M)
    return csr_array((weights_m, (tails[kept], heads[kept])), shape=(node_count, node_count))


def _namesakes(network: Network, arc: int) -> Ints:
    """All arcs that have the same name as this one, in rising order."""
    return np.flatnonzero(network.name.codes == network.name.codes[arc]).astype(np.int32)


def other_side(network: Network, arcs: Sequence[int]) -> list[int]:
    """The arcs that carry the oncoming traffic of some arcs, on the same line or on a carriageway beside it."""
    found: set[int] = set()
    one_way_by_name: dict[str, list[int]] = {}
    for arc in arcs:
        back = network.opposite_arc(arc)
        if back is not None and network.name[back] != network.name[arc]:
            # Another street joins the same two junctions, unless the two lie on one line.
            back = network.streets.other_direction(arc)
        if back is not None:
            found.add(back)
        elif network.name[arc]:
            one_way_by_name.setdefault(network.name[arc], []).append(arc)
    for one_way in one_way_by_name.values():
        found.update(_carriageway_beside(network, one_way))
    return sorted(found)


def _carriageway_beside(network: Network, arcs: list[int]) -> list[int]:
    """The one-way arcs that run against some arcs of one name, have that name too, and lie alongside them."""
    others = [int(arc) for arc in _namesakes(network, arcs[0]) if network.opposite_arc(arc) is None]
    lon, lat = network.shapes.line(arcs[0])[0]

    def lines_m(chosen: list[int]) -> list[shapely.LineString]:
        return [shapely.LineString(offsets_m(network.shapes.line(arc), lon, lat)) for arc in chosen]

    own_lines = lines_m(arcs)
    other_lines = lines_m(others)
    near = shapely.STRtree(other_lines).query(own_lines, "dwithin", _STREET_WIDTH_M)
    return [others[other] for own, other in near.T if _pass_each_other(own_lines[own], other_lines[other])]


def _pass_each_other(one: shapely.LineString, other: shapely.LineString) -> bool:
    """Whether two lines run in opposite directions, with the middle of either one abreast of the other."""
    one_chord, other_chord = (np.subtract(line.coords[-1], line.coords[0]) for line in (one, other))
    if one_chord @ other_chord >= _OPPOSED_COSINE * np.hypot(*one_chord) * np.hypot(*other_chord):
        return False
    return _is_abreast(one, other) or _is_abreast(other, one)


def _is_abreast(line: shapely.LineString, other: shapely.LineString) -> bool:
    middle = line.interpolate(0.5, normalized=True)
    return bool(0 < other.project(middle, normalized=True) < 1 and other.distance(middle) <= _STREET_WIDTH_M)


def stretch_between(network: Network, one: int, other: int) -> list[int] | None:
    """The shortest run of arcs from one block to another, with both in it. None if no way joins them.

    Either side of each block will do. The run starts at `one`, unless the traffic only flows the other way.
    """
    sides = [one, *other_side(network, [one])]
    other_sides = [other, *other_side(network, [other])]
    runs = [_run(network, first, last) for first in sides for last in other_sides]
    backwards = [_run(network, first, last) for first in other_sides for last in sides]

    def length_m(run: list[int]) -> float:
        return float(network.length_m[run].sum())

    ahead = min(filter(None, runs), key=length_m, default=None)
    back = min(filter(None, backwards), key=length_m, default=None)
    # On a street with two carriageways, the two are never quite as long as each other.
    if ahead and back and length_m(back) + _STREET_WIDTH_M < length_m(ahead):
        return back
    return ahead or back


def _run(network: Network, first: int, last: int) -> list[int] | None:
    if first == last:
        return [first]
    between = way_on(network, first, int(network.graph.tail[last]))
    return None if between is None else [first, *between, last]


def ends_of(network: Network, arcs: Sequence[int]) -> tuple[int, int]:
    """The two nodes at which some arcs of one street begin and end, seen in the direction of the first arc."""
    nodes = np.r_[network.graph.tail[arcs], network.graph.head[arcs]]
    points_m = on_sphere(network.node_lonlat[nodes])
    tail_m = points_m[0]
    head_m = points_m[len(arcs)]
    one = np.linalg.norm(points_m - tail_m, axis=1).argmax()
    other = np.linalg.norm(points_m - points_m[one], axis=1).argmax()
    if (points_m[one] - points_m[other]) @ (head_m - tail_m) > 0:
        return int(nodes[other]), int(nodes[one])
    return int(nodes[one]), int(nodes[other])
