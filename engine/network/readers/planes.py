"""Networks that are nowhere on the globe: those drawn on a plane of their own, and those with no coordinates at all."""

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from engine.arrays import Floats

LOCAL = "local"
NOWHERE = "Drew the roads near 0°, 0°, since the file names no coordinate system. Give the crs to put them on the map."
_PIVOTS = 30
# Nodes are moved by this share of a usual link, so that no two lie on each other.
_JITTER = 0.05


def centred(nodes: pd.DataFrame) -> pd.DataFrame:
    """The nodes moved to lie round the origin, where a plane of metres fits the globe."""
    return nodes - (nodes.min() + nodes.max()) / 2


def usual_ratio(nodes: pd.DataFrame, from_ids: pd.Series, to_ids: pd.Series, lengths: Floats) -> float:
    """The median of each link's length over the straight distance between its nodes, or NaN if none has both."""
    nodes = nodes[~nodes.index.duplicated()]
    straight = np.hypot(*(nodes.reindex(from_ids).to_numpy() - nodes.reindex(to_ids).to_numpy()).T)
    comparable = (straight > 0) & (lengths > 0) & np.isfinite(straight + lengths)
    return float(np.median(lengths[comparable] / straight[comparable])) if comparable.any() else np.nan


def are_within_degrees(nodes: pd.DataFrame) -> bool:
    """Whether the coordinates could be longitudes and latitudes."""
    return bool((np.abs(nodes.dropna().to_numpy()) <= (180, 90)).all())


def laid_out(from_ids: pd.Series, to_ids: pd.Series, length_m: Floats) -> pd.DataFrame:
    """Places in metres for nodes that have none, so that straight distances resemble those along the roads.

    This is the pivot MDS of Brandes and Pich 2007: classical scaling on the distances to a few far-apart nodes.
    """
    codes, ids = pd.factorize(pd.concat([from_ids, to_ids]))
    tail, head = codes.reshape(2, -1)
    shortest_m = pd.Series(np.maximum(length_m, 1)).groupby([tail, head]).min()
    graph = csr_array((shortest_m.to_numpy(), tuple(np.array(shortest_m.index.tolist()).T)), shape=(len(ids),) * 2)

    # Each new pivot is the node that is farthest from those before it.
    from_pivots_m = [dijkstra(graph, directed=False, indices=0)]
    while len(from_pivots_m) < min(_PIVOTS, len(ids)):
        from_pivots_m.append(dijkstra(graph, directed=False, indices=np.min(from_pivots_m, axis=0).argmax()))
    distances_m = np.column_stack(from_pivots_m)
    is_reached = np.isfinite(distances_m)
    squares = np.where(is_reached, distances_m, distances_m[is_reached].max()) ** 2

    squares = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    axes, spreads, _ = np.linalg.svd(squares, full_matrices=False)
    points = np.zeros((len(ids), 2))
    points[:, : len(spreads)] = (axes * np.sqrt(spreads))[:, :2]
    nodes = pd.DataFrame(points, ids, ["x", "y"])
    nodes *= np.nan_to_num(usual_ratio(nodes, from_ids, to_ids, length_m), nan=1)
    return nodes + np.random.default_rng(0).normal(0, _JITTER * shortest_m.median(), nodes.shape)
