"""Finding the junctions of bare centrelines.

A map's lines often name no nodes. Their points that lie at one place and on one level are taken as one *vertex*, and
the lines are cut into *pieces* at each vertex that is shared. A *tip* is the first or last point of a line.
"""

from typing import Any

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from engine.arrays import Flags, Floats, Ints
from engine.network.cleaning.levels import GROUND, Levels
from engine.network.geometry import LAT, METRES_PER_DEGREE, Polylines

# Points that are no farther apart than this are at one place.
JOIN_M = 0.5
# Two lines that leave a place within 60 degrees of each other merge there, as the two halves of a bridge may.
_COSINE_OF_MERGING = 0.5


def cut_at_junctions(lines: Polylines, vertex: Any) -> tuple[Polylines, Ints, Any]:
    """Cut lines wherever a vertex is shared.

    Args:
        lines: The lines to cut.
        vertex: (points,) A number for each point, which is the same for points that are joined.

    Returns:
        The pieces, the line that each came from, and the (pieces, 2) vertices at their ends.
    """
    line = lines.line_of_point()
    # A point that merely repeats the one before it is no second visit to its vertex.
    is_visit = np.r_[True, (vertex[1:] != vertex[:-1]) | (line[1:] != line[:-1])]
    visits = np.bincount(vertex[is_visit], minlength=vertex.max() + 1)
    is_cut = (is_visit & (visits[vertex] > 1)) | _tips(lines)

    # A street that returns to its own start gets a node half-way, or it would be dropped as a loop.
    first, last = _between_cuts(is_cut, line)
    is_loop = (vertex[first] == vertex[last]) & (last - first > 1)
    is_cut[(first[is_loop] + last[is_loop]) // 2] = True

    first, last = _between_cuts(is_cut, line)
    goes_somewhere = (vertex[first] != vertex[last]) | (last - first > 1)
    first, last = first[goes_somewhere], last[goes_somewhere]
    return lines.slices(first, last), line[first], np.column_stack([vertex[first], vertex[last]])


def _between_cuts(is_cut: Flags, line_of_point: Ints) -> tuple[Any, Any]:
    """The first and the last point of each piece."""
    cuts = np.flatnonzero(is_cut)
    on_same_line = line_of_point[cuts[:-1]] == line_of_point[cuts[1:]]
    return cuts[:-1][on_same_line], cuts[1:][on_same_line]


def join_centrelines(lines: Polylines, levels: Levels) -> tuple[Polylines, Ints, pd.DataFrame, pd.DataFrame]:
    """Make nodes where lines share a vertex on one level, or where one ends on another.

    Args:
        lines: The centrelines.
        levels: How high each line runs.

    Returns:
        The pieces, the line that each came from, a table of their `from` and `to` ids, and the nodes' `x` and `y`.
    """
    # The metres in a degree of longitude and in one of latitude, at the middle of the map.
    per_degree_m = METRES_PER_DEGREE * np.array([np.cos(np.radians(lines.points[:, LAT].mean())), 1])
    lines = _with_points_at_tees(lines, levels, per_degree_m)
    vertex = _vertices(lines, levels, per_degree_m)
    pieces, line_of_piece, end_vertices = cut_at_junctions(lines, vertex)

    node_vertices, end_nodes = np.unique(end_vertices, return_inverse=True)
    _, point_of_vertex = np.unique(vertex, return_index=True)
    lonlat = lines.points[point_of_vertex[node_vertices]]
    node_ids = _ids_from_places(lonlat)
    from_node, to_node = end_nodes.T
    ends = pd.DataFrame({"from": node_ids[from_node], "to": node_ids[to_node]})
    return pieces, line_of_piece, ends, pd.DataFrame(lonlat, node_ids, ["x", "y"])


def _vertices(lines: Polylines, levels: Levels, per_degree_m: Floats) -> Any:
    """A number for each point, which is the same for points that are joined."""
    line = lines.line_of_point()
    level = _point_levels(lines, levels)
    is_tip = _tips(lines)
    metres = lines.points * per_degree_m
    pairs = KDTree(metres).query_pairs(JOIN_M, output_type="ndarray")
    one, other = pairs.T
    # A line joins itself only where a tip comes back to it, and not where its points merely lie close together.
    closes_loop = (np.abs(one - other) > 2) & (is_tip[one] | is_tip[other])
    pairs = pairs[(line[one] != line[other]) | closes_loop]

    on_one_level = level[pairs[:, 0]] == level[pairs[:, 1]]
    deck = _groups(pairs[on_one_level], len(line))
    # A bridge joins other levels at its own ends, and never what passes under it or ends there.
    may_change_level = is_tip | (level == GROUND)
    across = pairs[~on_one_level & may_change_level[pairs].all(axis=1)]
    if not len(across):
        return deck

    # A level that ends here joins the nearest other one. Levels that each go on by themselves stay apart.
    point, neighbour = np.vstack([across, across[:, ::-1]]).T
    ends_here = ~_goes_on(deck, deck[point], metres, line)
    if levels.by_end:
        ends_here &= level[point] != GROUND
    step = pd.Series(np.abs(level[point] - level[neighbour]))
    is_nearest = (step == step.groupby(deck[point]).transform("min")).to_numpy()
    ramps = np.column_stack([point, neighbour])[ends_here & is_nearest]
    return _groups(np.vstack([pairs[on_one_level], ramps]), len(line))


def _groups(pairs: Any, count: int) -> Any:
    """A number for each of `count` points, which is the same for those that these (n, 2) pairs connect."""
    adjacency = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(count, count))
    _, group = connected_components(adjacency, directed=False)
    return group


def _point_levels(lines: Polylines, levels: Levels) -> Any:
    level = levels.middle[lines.line_of_point()]
    level[lines.start[:-1]] = levels.first
    level[lines.start[1:] - 1] = levels.last
    return level


def _goes_on(deck: Any, asked: Any, metres: Floats, line: Ints) -> Any:
    """For each deck in `asked`, whether a road passes through it. A *deck* is the points at one place and level.

    Args:
        deck: (points,) The deck of each point.
        asked: The decks in question.
        metres: (points, 2) The points on a plane.
        line: (points,) The line of each point.
    """
    points = np.flatnonzero(np.isin(deck, asked))
    point = np.r_[points, points]
    beside = np.r_[points - 1, points + 1].clip(0, len(line) - 1)
    arm_m = metres[beside] - metres[point]
    is_arm = (line[beside] == line[point]) & arm_m.any(axis=1)
    arms = pd.DataFrame({"deck": deck[point], "angle": np.arctan2(*arm_m.T)})[is_arm]
    turned = arms["angle"] - arms.groupby("deck")["angle"].transform("first")
    return np.isin(asked, arms["deck"][np.cos(turned) < _COSINE_OF_MERGING])


def _ids_from_places(lonlat: Floats) -> pd.Index:
    """Name nodes after their places. An id then survives edits to the file, so a saved jam cannot drift."""
    ids = pd.Series([f"{lon:.6f}_{lat:.6f}" for lon, lat in lonlat.tolist()], dtype="str")
    repeat = ids.groupby(ids).cumcount()
    return pd.Index(ids.mask(repeat > 0, ids + "_" + repeat.astype("str")))


def _tips(lines: Polylines) -> Flags:
    is_tip = np.zeros(len(lines.points), np.bool_)
    is_tip[lines.start[:-1]] = True
    is_tip[lines.start[1:] - 1] = True
    return is_tip


def _with_points_at_tees(lines: Polylines, levels: Levels, per_degree_m: Floats) -> Polylines:
    """Where a loose tip touches another line between two of its points, give that line a point there."""
    metres = lines.points * per_degree_m
    line = lines.line_of_point()
    tips = np.flatnonzero(_tips(lines))
    # A tip is loose if the only point near it is itself.
    loose = tips[KDTree(metres).query_ball_point(metres[tips], JOIN_M, return_length=True) == 1]
    if not len(loose):
        return lines

    # A segment is known by its first point.
    segments = np.flatnonzero(line[:-1] == line[1:])
    tree = shapely.STRtree(shapely.linestrings(np.stack([metres[segments], metres[segments + 1]], axis=1)))
    touching, touched = tree.query(shapely.points(metres[loose]), "dwithin", JOIN_M)
    tip = loose[touching]
    segment = segments[touched]
    touched_level = levels.middle[line[segment]]
    comes_down = touched_level == GROUND
    is_tee = (line[tip] != line[segment]) & (comes_down | (_point_levels(lines, levels)[tip] == touched_level))
    tip = tip[is_tee]
    segment = segment[is_tee]

    # Several new points on one segment go in by their distance along it.
    along_m = np.linalg.norm(metres[tip] - metres[segment], axis=1)
    order = np.lexsort((along_m, segment))
    points = np.insert(lines.points, segment[order] + 1, lines.points[tip[order]], axis=0)
    added_before = np.cumsum(np.bincount(line[segment] + 1, minlength=len(lines.start)))
    return Polylines(points, (lines.start + added_before).astype(np.int32))
