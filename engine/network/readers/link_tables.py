"""Node and link tables, with GMNS names or plain ones."""

import re
from pathlib import Path

import pandas as pd
import shapely

from engine.errors import InputError, located
from engine.network.cleaning.columns import LINK_ALIASES
from engine.network.cleaning.lengths import unit_named
from engine.network.roads import MOST_ARCS, Options, Roads
from engine.tables import TABLE_SUFFIXES, Aliases, Table, find_columns, read_table

_NODE_ALIASES = {
    "id": ["nodeid", "id", "node", "osmid", "name"],
    "x": ["xcoord", "x", "lon", "lng", "long", "longitude", "easting"],
    "y": ["ycoord", "y", "lat", "latitude", "northing"],
}
_CONFIG_ALIASES = {"crs": ["crs"], "speed": ["speed"], "length": ["longlength"]}
_LINK_WORDS, _NODE_WORDS = "links?|edges?|arcs?|roads?|streets?", "nodes?|vertices|junctions?"


def tables_in(folder: Path, words: str = _LINK_WORDS) -> list[Path]:
    """Tables whose name has one of the words; those named by the word alone, if there are any."""
    tables = [file for file in sorted(folder.iterdir()) if file.suffix.lower() in TABLE_SUFFIXES]
    named = [file for file in tables if re.search(words, file.stem, re.IGNORECASE)]
    return [file for file in named if re.fullmatch(words, file.stem, re.IGNORECASE)] or named


def _partner(path: Path, own_words: str, words: str) -> Path | None:
    """The table beside `path` that is named like it, such as town_nodes.csv for town_links.csv."""
    pattern = f"(?:{words})".join(map(re.escape, re.split(own_words, path.stem, flags=re.IGNORECASE)))
    tables = [file for file in sorted(path.parent.iterdir()) if file.suffix.lower() in TABLE_SUFFIXES and file != path]
    alike = [file for file in tables if re.fullmatch(pattern, file.stem, re.IGNORECASE)]
    found = alike or [file for file in tables_in(path.parent, words) if file != path]
    return found[0] if alike or len(found) == 1 else None


def _read(path: Path, aliases: Aliases, required: tuple[str, ...]) -> tuple[Table, dict[str, str]]:
    table = read_table(path, aliases, MOST_ARCS)
    roles = find_columns(table.cells.columns, aliases)
    if missing := [role for role in required if role not in roles]:
        raise InputError(f'it has no "{missing[0]}" column. It needs: {", ".join(required)}.')
    return table, roles


def read_link_table(path: Path, _: Options) -> Roads:
    if re.search(_NODE_WORDS, path.stem, re.IGNORECASE) and not re.search(_LINK_WORDS, path.stem, re.IGNORECASE):
        path = _partner(path, _NODE_WORDS, _LINK_WORDS) or path
    table, roles = _read(path, LINK_ALIASES, ("from", "to"))
    links = table.cells.copy()
    for column in (roles[role] for role in ("speed", "limit") if role in roles):
        links[column] = table.number_texts(column)
    if "length" in roles:
        links[roles["length"]] = table.numbers(roles["length"])
    if (blank := links[[roles["from"], roles["to"]]].eq("").any(axis=1)).any():
        raise InputError(f"line {blank.idxmax()}: the link lacks a node. Give both its ends.")
    if "geometry" in roles:
        lines = links.pop(roles["geometry"]).to_numpy(object)
        links["geometry"] = shapely.from_wkt(lines, on_invalid="ignore")
    roads = Roads(links.reset_index(drop=True), warnings=table.warnings)
    # A workbook may hold both tables.
    node_path = _partner(path, _LINK_WORDS, _NODE_WORDS) or (path if path.suffix.lower() == ".xlsx" else None)
    if node_path:
        with located(node_path.name):
            nodes, axes = _read(node_path, _NODE_ALIASES, ("id", "x", "y"))
            places = {axis: nodes.numbers(axes[axis], grouping=False) for axis in "xy"}
            roads.nodes = pd.DataFrame(places).set_axis(nodes.cells[axes["id"]])
    elif "geometry" not in links or links["geometry"].isna().all():
        raise InputError("there is no node table with it. Add nodes.csv, with the columns id, x and y.")
    for config_path in tables_in(path.parent, "^config$"):
        with located(config_path.name):
            _configure(roads, *_read(config_path, _CONFIG_ALIASES, ()))
    return roads


def _configure(roads: Roads, config: Table, roles: dict[str, str]) -> None:
    settings = {role: value for role, column in roles.items() for value in config.cells[column][:1]}
    crs = settings.get("crs") or None
    roads.crs = f"EPSG:{crs}" if crs and crs.isdigit() else crs
    roads.speed_unit = "mph" if settings.get("speed", "").lower() == "mph" else None
    roads.length_unit = unit_named(settings.get("length", ""))
