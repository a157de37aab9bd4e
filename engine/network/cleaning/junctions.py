"""Finding the junctions of bare centrelines."""

from typing import Any

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from engine.arrays import Flags, Floats, Ints
from engine.network.geometry import METRES_PER_DEGREE, Polylines

JOIN_M = 0.5


def cut_at_junctions(lines: Polylines, vertex: Any) -> tuple[Polylines, Ints, Any]:
    """Cut lines wherever a vertex is shared. `vertex` numbers each point, alike for those that are joined.

    Returns the pieces, the line that each came from, and the (pieces, 2) vertices at their ends.
    """
    line = lines.line_of_point()
    moved_on = np.r_[True, (vertex[1:] != vertex[:-1]) | (line[1:] != line[:-1])]
    cut = (np.bincount(vertex[moved_on], minlength=vertex.max() + 1)[vertex] > 1) & moved_on
    cut[lines.start[:-1]] = cut[lines.start[1:] - 1] = True

    def pieces() -> tuple[Any, Any]:
        cuts = np.flatnonzero(cut)
        same_line = line[cuts[:-1]] == line[cuts[1:]]
        return cuts[:-1][same_line], cuts[1:][same_line]

    first, last = pieces()
    # A street that returns to its own start gets a node half-way, or it would be dropped as a loop.
    loop = (vertex[first] == vertex[last]) & (last - first > 1)
    cut[(first[loop] + last[loop]) // 2] = True
    first, last = pieces()
    kept = (vertex[first] != vertex[last]) | (last - first > 1)
    first, last = first[kept], last[kept]
    return lines.slices(first, last), line[first], np.column_stack([vertex[first], vertex[last]])


def join_centrelines(lines: Polylines, level: Ints) -> tuple[Polylines, Ints, pd.DataFrame, pd.DataFrame]:
    """Lines meet where they share a vertex on one level, or where one ends on another.

    `level` is 0 on the ground. Returns the pieces, the line of each, their `from` and `to`, and the nodes.
    """
    per_degree_m = METRES_PER_DEGREE * np.array([np.cos(np.radians(lines.points[:, 1].mean())), 1])
    lines = _with_vertices_at_tees(lines, level, per_degree_m)
    is_tip = _tips(lines)
    point_level = level[lines.line_of_point()]
    a, b = KDTree(lines.points * per_degree_m).query_pairs(JOIN_M, output_type="ndarray").T
    # A bridge joins other levels at its own ends, and never what passes under it or ends there.
    may_change_level = is_tip | (point_level == 0)
    joined = (point_level[a] == point_level[b]) | (may_change_level[a] & may_change_level[b])
    line = lines.line_of_point()
    joined &= (line[a] != line[b]) | (np.abs(a - b) > 2) & (is_tip[a] | is_tip[b])
    links = coo_array((np.ones(joined.sum()), (a[joined], b[joined])), shape=(len(line), len(line)))
    vertex = connected_components(links, directed=False)[1]
    pieces, parent, ends = cut_at_junctions(lines, vertex)

    used, node = np.unique(ends, return_inverse=True)
    lonlat = lines.points[np.unique(vertex, return_index=True)[1][used]]
    # Named after its place, a node keeps its id when the file is edited, so a saved jam cannot drift.
    ids = pd.Series([f"{lon:.6f}_{lat:.6f}" for lon, lat in lonlat.tolist()], dtype="str")
    repeat = ids.groupby(ids).cumcount()
    node_ids = pd.Index(ids.mask(repeat > 0, ids + "_" + repeat.astype("str")))
    named = pd.DataFrame({"from": node_ids[node[:, 0]], "to": node_ids[node[:, 1]]})
    return pieces, parent, named, pd.DataFrame(lonlat, node_ids, ["x", "y"])


def _tips(lines: Polylines) -> Flags:
    is_tip = np.zeros(len(lines.points), np.bool_)
    is_tip[lines.start[:-1]] = is_tip[lines.start[1:] - 1] = True
    return is_tip


def _with_vertices_at_tees(lines: Polylines, level: Ints, per_degree_m: Floats) -> Polylines:
    """Where a loose end touches another line between two of its vertices, give that line a vertex there."""
    metres, line = lines.points * per_degree_m, lines.line_of_point()
    tips = np.flatnonzero(_tips(lines))
    loose = tips[KDTree(metres).query_ball_point(metres[tips], JOIN_M, return_length=True) == 1]
    if not len(loose):
        return lines
    segments = np.flatnonzero(line[:-1] == line[1:])
    tree = shapely.STRtree(shapely.linestrings(np.stack([metres[segments], metres[segments + 1]], axis=1)))
    found, touched = tree.query(shapely.points(metres[loose]), "dwithin", JOIN_M)
    tip, segment = loose[found], segments[touched]
    tee = (line[tip] != line[segment]) & (level[line[tip]] == level[line[segment]])
    tip, segment = tip[tee], segment[tee]
    order = np.lexsort((np.linalg.norm(metres[tip] - metres[segment], axis=1), segment))
    points = np.insert(lines.points, segment[order] + 1, lines.points[tip[order]], axis=0)
    added = np.cumsum(np.bincount(line[segment] + 1, minlength=len(lines.start)))
    return Polylines(points, (lines.start + added).astype(np.int32))
