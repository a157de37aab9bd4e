"""From ways to chains of segments.

A *segment* is the straight stretch between two nodes of a way. The ways are cut where they share a node, and pieces
with the same main tags that merely carry on from each other are merged into a *chain*.

Saved scenarios name arcs by the ends of these chains and by a key. So the chains depend only on `_MAIN_KEYS`, and a
finer rule, such as a barrier or access by direction, changes no chain but the one that it is on.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from engine.network.cleaning.chains import merge_chains
from engine.network.cleaning.junctions import cut_at_junctions
from engine.network.geometry import LON, Polylines, distance_m
from engine.network.osm.extract import Extract
from engine.network.osm.tags import ACCESS_KEYS, car_rules
from engine.wording import counted

_DIRECTION_KEYS = ["highway", "junction", "area", "oneway"]
_MAIN_KEYS = ["name", "maxspeed", "tunnel", *_DIRECTION_KEYS, *ACCESS_KEYS]
_PLAINLY_BARRED = ("no", "private", "agricultural", "forestry", "psv", "bus", "emergency", "military")

# A segment's position, and whether it is driven forwards, from its tail to its head.
Move = tuple[int, bool]


@dataclass(frozen=True)
class Segments:
    """The segments of all chains, in order along each.

    Attributes:
        table: A row for each segment. Forwards is along the chain, which may be against the way.

            - `chain`, `way`: The positions of its chain and of its way.
            - `tail`, `head`: The ids of its nodes.
            - `point`: The position of its tail in `chains.points`. Its head is the next.
            - `way_point`: The position of its tail among the points of the extract.
            - `with_way`: Whether it runs the same way as its way.
            - `length_m`: Its length.
            - The columns of `car_rules` for each direction.
            - `forward_plain`, `backward_plain`: Whether the main tags alone would let cars drive that way.
        chains: The chains' lines.
    """

    table: pd.DataFrame
    chains: Polylines


def street_segments(extract: Extract, rules: pd.DataFrame, warnings: list[str]) -> Segments | None:
    """The segments of the streets, or None if there are none. `rules` are the `car_rules` of the extract's ways."""
    main_tags = extract.tags.reindex(columns=_MAIN_KEYS, fill_value="")
    rules = rules.assign(**_plain_directions(main_tags))
    is_street = rules[["forward", "backward", "forward_plain", "backward_plain"]].any(axis=1).to_numpy()
    runs = _unbroken_runs(extract, is_street, warnings)
    if not len(runs.points):
        return None

    _, vertex = np.unique(extract.node_ids[runs.points], return_inverse=True)
    pieces, _, ends = cut_at_junctions(runs, vertex)
    if not len(ends):
        return None
    way_of_piece = extract.way_of_point[pieces.first]
    kind = main_tags.groupby(_MAIN_KEYS, sort=False).ngroup().to_numpy()
    is_one_way = (rules["forward_plain"] != rules["backward_plain"]).to_numpy()
    chains = merge_chains(pieces, ends, kind[way_of_piece].tolist(), is_one_way[way_of_piece].tolist())
    return _segments(chains, extract, rules)


def _plain_directions(main_tags: pd.DataFrame) -> dict[str, Any]:
    """Whether each way is open in each direction by `oneway` and by a single word of access."""
    access = pd.Series("", main_tags.index, dtype="str")
    for key in ACCESS_KEYS:
        access = access.mask(main_tags[key].ne(""), main_tags[key])
    is_barred = access.str.strip().str.lower().isin(_PLAINLY_BARRED)
    rules = car_rules(main_tags[_DIRECTION_KEYS])
    return {f"{way}_plain": (rules[way] | rules["reversible"]) & ~is_barred for way in ("forward", "backward")}


def _unbroken_runs(extract: Extract, is_street: Any, warnings: list[str]) -> Polylines:
    """The stretches of the streets between any gaps, which an extract has where it was cut at its border.

    In place of coordinates these lines hold positions among the extract's points, so that each point's node and way
    are still known after the lines are cut and merged.
    """
    way_of_point = extract.way_of_point
    has_place = ~np.isnan(extract.lonlat[:, LON])
    broken_ways = np.unique(way_of_point[~has_place & is_street[way_of_point]])
    if len(broken_ways):
        warnings.append(f"Cut {counted(len(broken_ways), 'way')} where the file lacks nodes.")

    is_usable = has_place & is_street[way_of_point]
    is_segment = (way_of_point[1:] == way_of_point[:-1]) & is_usable[1:] & is_usable[:-1]
    continues_run = np.r_[False, is_segment][: len(way_of_point)]
    leads_on = np.r_[is_segment, False][: len(way_of_point)]
    points: Any = np.flatnonzero(continues_run | leads_on)
    start = np.r_[np.flatnonzero(~continues_run[points]), len(points)]
    return Polylines(points, start.astype(np.int32))


def _segments(chains: Polylines, extract: Extract, rules: pd.DataFrame) -> Segments:
    way_points: Any = chains.points
    chain = chains.line_of_point()
    node = extract.node_ids[way_points]
    lonlat = extract.lonlat[way_points]
    # A node comes twice in a row where two pieces were merged.
    point = np.flatnonzero((chain[:-1] == chain[1:]) & (node[:-1] != node[1:]))
    way = extract.way_of_point[way_points[point]]
    with_way = way_points[point] < way_points[point + 1]
    columns = {
        "chain": chain[point],
        "way": way,
        "tail": node[point],
        "head": node[point + 1],
        "point": point,
        "way_point": way_points[point],
        "with_way": with_way,
        "length_m": distance_m(lonlat[point], lonlat[point + 1]),
    }
    for rule in ("", "_kmh", "_no_through", "_plain"):
        forward = rules[f"forward{rule}"].to_numpy()[way]
        backward = rules[f"backward{rule}"].to_numpy()[way]
        columns[f"forward{rule}"] = np.where(with_way, forward, backward)
        columns[f"backward{rule}"] = np.where(with_way, backward, forward)
    return Segments(pd.DataFrame(columns, copy=False), chains._replace(points=lonlat))
