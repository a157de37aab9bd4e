"""The one step that turns any reader's roads into a Network, and reports what it assumed."""

import numpy as np
import pandas as pd
import shapely

from engine.arrays import Floats, Ints
from engine.errors import InputError
from engine.network.geometry import Polylines, distance_m
from engine.network.network import Graph, Network
from engine.network.roads import Roads
from engine.wording import counted

FASTEST_PLAUSIBLE_KMH = 200.0
UNCLASSED_KMH = 40.0
CLASS_KMH = {
    "motorway": 100.0,
    "trunk": 80.0,
    "primary": 50.0,
    "secondary": 50.0,
    "tertiary": 40.0,
    "unclassified": 40.0,
    "residential": 30.0,
    "living_street": 10.0,
}
_OPTIONAL = ["key", "length_m", "speed", "name", "road_class", "no_stopping", "geometry"]


def clean(roads: Roads) -> Network:
    warnings = list(roads.warnings)
    links = roads.links.reindex(columns=["from", "to", *_OPTIONAL])
    if (loops := links["from"] == links["to"]).any():
        warnings.append(f"Left out {counted(loops.sum(), 'loop')} from a node to itself.")
        links = links[~loops]
    if links.empty:
        raise InputError("it holds no roads. Choose a file with at least one road between two nodes.")

    nodes = _nodes_at_ends(links) if roads.nodes is None else roads.nodes
    tail, head = (_positions(nodes.index, links[end]) for end in ("from", "to"))
    key = _keys(links["key"], tail, head)
    order = np.lexsort((key, head, tail))
    links, tail, head, key = links.iloc[order], tail[order], head[order], key[order]

    lonlat = nodes[["x", "y"]].to_numpy(float)
    if not (np.abs(lonlat) <= (180, 90)).all():
        raise InputError("its nodes lack a longitude and latitude. Save it in EPSG:4326.")
    shapes = _shapes(links["geometry"], lonlat[tail], lonlat[head])
    road_class = pd.Categorical(links["road_class"].astype("str").fillna(""))
    return Network(
        node_ids=nodes.index,
        node_lonlat=lonlat,
        graph=Graph.of(tail, head, len(nodes)),
        key=key,
        length_m=_lengths_m(links["length_m"], shapes, warnings),
        free_flow_kmh=_speeds_kmh(links["speed"], road_class, warnings),
        name=pd.Categorical(links["name"].astype("str").fillna("")),
        road_class=road_class,
        no_stopping=links["no_stopping"].eq(True).to_numpy() | road_class.isin(["motorway", "motorway_link"]),
        shapes=shapes,
        warnings=tuple(warnings),
    )


def _nodes_at_ends(links: pd.DataFrame) -> pd.DataFrame:
    shapes = Polylines.from_shapely(links["geometry"].to_numpy())
    ids = pd.Index(pd.concat([links["from"], links["to"]]))
    return pd.DataFrame(np.vstack([shapes.first, shapes.last]), ids, ["x", "y"])[~ids.duplicated()]


def _positions(node_ids: pd.Index, ends: pd.Series) -> Ints:
    positions: Ints = node_ids.get_indexer(ends).astype(np.int32)
    if (positions < 0).any():
        raise InputError(f'a road ends at node "{ends[positions < 0].iloc[0]}", which is not listed. Add it.')
    return positions


def _keys(given: pd.Series, tail: Ints, head: Ints) -> Ints:
    """The file's own keys where they tell parallel arcs apart, else 0, 1, ... in file order."""
    arcs = pd.DataFrame({"tail": tail, "head": head, "key": pd.to_numeric(given, errors="coerce").to_numpy()})
    usable = arcs["key"].between(0, 2**31 - 1).all() and not arcs.duplicated().any()
    keys: Ints = np.array(arcs["key"] if usable else arcs.groupby(["tail", "head"]).cumcount(), np.int32)
    return keys


def _shapes(geometry: pd.Series, first: Floats, last: Floats) -> Polylines:
    """Each arc's line from its tail to its head; straight where the file draws none."""
    drawn = geometry.notna().to_numpy()
    lines = Polylines.straight(first, last).to_shapely()
    lines[drawn] = geometry[drawn].to_numpy()
    if (shapely.get_type_id(lines) != shapely.GeometryType.LINESTRING).any():
        raise InputError("some roads are not drawn as lines. Save each road as one line.")
    shapes = Polylines.from_shapely(lines)
    backwards = distance_m(shapes.first, first) > distance_m(shapes.last, first)
    return shapes.take(np.arange(len(lines), dtype=np.int32), backwards)


def _lengths_m(given: pd.Series, shapes: Polylines, warnings: list[str]) -> Floats:
    length_m = np.array(pd.to_numeric(given, errors="coerce"), float)
    if (missing := ~(np.isfinite(length_m) & (length_m >= 0))).any():
        warnings.append(f"Measured the length of {counted(missing.sum(), 'arc')} from the geometry.")
        length_m[missing] = shapes.lengths_m()[missing]
    return length_m


def _speeds_kmh(given: pd.Series, road_class: pd.Categorical, warnings: list[str]) -> Floats:
    speed_kmh = np.array(pd.to_numeric(given, errors="coerce"), float)
    missing, implausible = ~(speed_kmh > 0), speed_kmh > FASTEST_PLAUSIBLE_KMH
    if missing.any():
        warnings.append(f"Gave a default speed by road class to {counted(missing.sum(), 'arc')} with none.")
    if implausible.any():
        warnings.append(
            f"Gave a default speed to {counted(implausible.sum(), 'arc')} "
            f"marked faster than {FASTEST_PLAUSIBLE_KMH:g} km/h."
        )
    by_class = np.array([CLASS_KMH.get(name, UNCLASSED_KMH) for name in road_class.categories])
    return np.where(missing | implausible, by_class[road_class.codes], speed_kmh)
