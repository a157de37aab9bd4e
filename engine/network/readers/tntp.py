"""A TNTP network as roads on a map. Its files name no units and no coordinate system, so both are worked out."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from engine.arrays import Floats
from engine.errors import InputError, located
from engine.files import check_size
from engine.network.cleaning.cells import texts
from engine.network.cleaning.lengths import METRES_PER, unit_named
from engine.network.cleaning.placing import to_degrees
from engine.network.geometry import METRES_PER_DEGREE
from engine.network.readers import planes
from engine.network.readers.geojson import read_features
from engine.network.readers.tntp_files import TntpNet, read_net, read_nodes
from engine.network.readers.turn_lists import LinkEnds
from engine.network.roads import Options, Roads
from engine.tables import find_columns
from engine.wording import counted

_NODE_SUFFIXES = (".tntp", ".txt", ".geojson", ".json")
_NODE_WORDS = "node|coord"
_SECONDS_PER = {"minutes": 60.0, "hours": 3600.0, "seconds": 1.0}
_PLAUSIBLE_KMH = (5, 150)
_USUAL_KMH = 50
# A road is usually this much longer than the straight line, and a unit fits if it is within a factor of that.
_USUAL_DETOUR = 1.1
_FITTING_FACTOR = 2.5


def _town(path: Path) -> str:
    """The start of a name such as "SiouxFalls_net.tntp", which a network's files share."""
    return re.sub(r"[\W_]*(net|network|nodes?|coordinates)(?![a-z])", "", path.stem.lower())


def node_file(path: Path) -> Path | None:
    """The file of nodes beside a net file: the one that is named like it, or else one that names no town."""
    files = [file for file in sorted(path.parent.iterdir()) if file.suffix.lower() in _NODE_SUFFIXES and file != path]
    files = [file for file in files if re.search(_NODE_WORDS, file.stem.lower())]
    # GeoJSON comes first because it is in degrees.
    files.sort(key=lambda file: "json" not in file.suffix.lower())
    return next((file for town in (_town(path), "") for file in files if _town(file) == town), None)


def read_tntp(path: Path, options: Options) -> Roads:
    """Read a net file, with the node file beside it if there is one."""
    net = read_net(path)
    links = pd.DataFrame({"from": net.links["init_node"], "to": net.links["term_node"]}).astype("str")
    given_lengths = net.links["length"].to_numpy()
    if not (np.isfinite(given_lengths) & (given_lengths >= 0) & (given_lengths < 1e9)).all():
        raise InputError("a link's length is negative or no usable number. Correct it.")

    nodes = _nodes(path)
    map_unit = None if nodes is None else _unit_on_map(nodes, links, given_lengths, options.crs)
    unit = _unit_in_comments(net.comments) or map_unit or _unit_by_speeds(net)
    length_m = given_lengths * METRES_PER[unit]
    warnings: list[str] = []
    speed_kmh = _speeds_kmh(net, length_m, unit, options, warnings)
    links = links.assign(length_m=length_m, speed_kph=speed_kmh, link_type=net.links["link_type"].map("{:g}".format))
    links["link_type"] = links["link_type"].replace("nan", "")

    roads = Roads(links, nodes, directed=True, warnings=warnings)
    if nodes is None:
        if options.crs not in (None, planes.LOCAL):
            raise InputError("there is no node file with it, so no crs applies. Add the file named _node.tntp.")
        roads.nodes, roads.crs = planes.laid_out(links["from"], links["to"], length_m), planes.LOCAL
        warnings.append("Found no node file, and laid the nodes out by the roads' lengths. The map is only a sketch.")
        declared = net.metadata.get("NUMBER OF NODES", "")
        if re.fullmatch(r"[0-9]{1,15}", declared) and int(declared) > len(roads.nodes):
            warnings.append(f"Left out {counted(int(declared) - len(roads.nodes), 'node')} that no link touches.")
    elif options.crs == planes.LOCAL or not (options.crs or map_unit):
        scale = np.nan_to_num(planes.usual_ratio(nodes, links["from"], links["to"], length_m), nan=1)
        roads.nodes, roads.crs = planes.centred(nodes) * scale, planes.LOCAL
        warnings.append(planes.NOWHERE)
    _close_zones(roads, net)
    return roads


def _nodes(net_path: Path) -> pd.DataFrame | None:
    path = node_file(net_path)
    if path is None:
        return None
    with located(path.name):
        check_size(path.stat().st_size)
        return _geojson_nodes(path) if "json" in path.suffix.lower() else read_nodes(path)


def _geojson_nodes(path: Path) -> pd.DataFrame:
    properties, geometries, crs = read_features(path, [])
    column = find_columns(properties.columns, {"id": ["id", "node", "nodeid", "n"]}).get("id")
    try:
        points = np.array([geometry["coordinates"][:2] for geometry in geometries], float).reshape(len(geometries), 2)
    except (LookupError, TypeError, ValueError):
        column = None
    if column is None:
        raise InputError('it needs a point for each node, with its number as "id". Export it again.')
    return pd.DataFrame(to_degrees(crs)(points), texts(properties, column).str.removesuffix(".0"), ["x", "y"])


def _unit_in_comments(comments: str) -> str | None:
    """The unit that a header such as "length (miles)" names."""
    match = re.search(r"length\s*\((\w+)\)", comments, re.IGNORECASE)
    return unit_named(match[1]) if match else None


def _unit_on_map(nodes: pd.DataFrame, links: pd.DataFrame, lengths: Floats, crs: str | None) -> str | None:
    """The unit of lengths that fits the nodes' places on the globe. None if none does, or if they are not on it."""
    if crs == planes.LOCAL or not (crs or planes.are_within_degrees(nodes)):
        return None
    nodes = nodes.dropna()
    lonlat = pd.DataFrame(to_degrees(crs)(nodes.to_numpy()), nodes.index, ["x", "y"])
    metres = lonlat * METRES_PER_DEGREE * np.array([np.cos(np.radians(lonlat["y"].mean())), 1])
    ratio = planes.usual_ratio(metres, links["from"], links["to"], lengths)
    misfit = {unit: abs(np.log(ratio * unit_m / _USUAL_DETOUR)) for unit, unit_m in METRES_PER.items()}
    unit = min(misfit, key=misfit.__getitem__)
    return unit if misfit[unit] < np.log(_FITTING_FACTOR) else None


def _unit_by_speeds(net: TntpNet) -> str:
    """Kilometres or metres, whichever gives the likelier speeds if times are minutes."""
    timed = net.links[(net.links["length"] > 0) & (net.links["free_flow_time"] > 0)]
    per_hour = 60 * (timed["length"] / timed["free_flow_time"]).median()
    # Halfway between the two, on a scale of ratios.
    return "metres" if per_hour > _USUAL_KMH * np.sqrt(1000) else "kilometres"


def _speeds_kmh(net: TntpNet, length_m: Floats, unit: str, options: Options, warnings: list[str]) -> pd.Series:
    """Each link's length over its free-flow time, or its limit if the times are not plausible as minutes."""
    time = net.links["free_flow_time"].where(net.links["free_flow_time"] > 0)
    by_time = {
        f"free-flow times as {name}": 3.6 * length_m / (time * seconds) for name, seconds in _SECONDS_PER.items()
    }
    in_mph = options.speed_unit == "mph" if options.speed_unit else unit in ("miles", "feet")
    limit_kmh = net.links["speed"] * (METRES_PER["miles"] / 1000 if in_mph else 1)
    in_minutes, *in_other_units = by_time.items()
    readings = [in_minutes, (f"speed limits as {'mph' if in_mph else 'km/h'}", limit_kmh), *in_other_units]

    slowest, fastest = _PLAUSIBLE_KMH
    plausible = [(how, kmh) for how, kmh in readings if kmh.notna().any() and slowest <= kmh.median() <= fastest]
    how, speed_kmh = plausible[0] if plausible else in_minutes
    warnings.append(f"Read lengths as {unit} and {how}, since TNTP fixes no units.")
    # The unit is spelled out so that no choice of a unit for plain numbers converts these again.
    return speed_kmh.where(np.isfinite(speed_kmh)).map("{!r} km/h".format, na_action="ignore").astype("str")


def _close_zones(roads: Roads, net: TntpNet) -> None:
    """Ban every turn at a zone, where trips start and end but which none may pass through."""
    into_zones = net.links[net.links["term_node"] < net.first_thru_node]
    if len(into_zones):
        roads.turns = LinkEnds(roads.links["from"], roads.links["to"]).all_but(
            {(row, True): () for row in into_zones.index}
        )
        zones = counted(into_zones["term_node"].nunique(), "zone")
        roads.warnings.append(f"Banned all turns at {zones}, which no path may pass through.")
