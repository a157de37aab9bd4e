"""Node and link tables, with plain column names or those of GMNS, the General Modeling Network Specification."""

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
# Patterns for the words that tell from a file's name which of the two tables it is.
_LINK_WORDS = "links?|edges?|arcs?|roads?|streets?"
_NODE_WORDS = "nodes?|vertices|junctions?"


def tables_in(folder: Path, words: str = _LINK_WORDS) -> list[Path]:
    """The tables that are named by one of the words alone, or failing those, that have one in their name."""
    named = [file for file in _all_tables(folder) if _mentions(file, words)]
    return [file for file in named if re.fullmatch(words, file.stem, re.IGNORECASE)] or named


def _all_tables(folder: Path) -> list[Path]:
    return [file for file in sorted(folder.iterdir()) if file.suffix.lower() in TABLE_SUFFIXES]


def _mentions(file: Path, words: str) -> bool:
    return re.search(words, file.stem, re.IGNORECASE) is not None


def _partner(path: Path, own_words: str, words: str) -> Path | None:
    """The table beside `path` that is named like it, such as town_nodes.csv for town_links.csv.

    Failing that it is the only table with one of `words` in its name, if there is just one.
    """
    rest_of_name = re.split(own_words, path.stem, flags=re.IGNORECASE)
    pattern = f"(?:{words})".join(map(re.escape, rest_of_name))
    for file in _all_tables(path.parent):
        if file != path and re.fullmatch(pattern, file.stem, re.IGNORECASE):
            return file
    others = [file for file in tables_in(path.parent, words) if file != path]
    return others[0] if len(others) == 1 else None


def _read(path: Path, aliases: Aliases, required: tuple[str, ...]) -> tuple[Table, dict[str, str]]:
    """A table, and the column for each of its roles."""
    table = read_table(path, aliases, MOST_ARCS)
    roles = find_columns(table.cells.columns, aliases)
    if missing := [role for role in required if role not in roles]:
        raise InputError(f'it has no "{missing[0]}" column. It needs: {", ".join(required)}.')
    return table, roles


def read_link_table(path: Path, _: Options) -> Roads:
    """Read a link table with the node table and any GMNS config table beside it. `path` may be the node table."""
    if _mentions(path, _NODE_WORDS) and not _mentions(path, _LINK_WORDS):
        path = _partner(path, _NODE_WORDS, _LINK_WORDS) or path
    table, roles = _read(path, LINK_ALIASES, ("from", "to"))
    links = _links(table, roles)
    roads = Roads(links, warnings=table.warnings)

    node_path = _partner(path, _LINK_WORDS, _NODE_WORDS)
    if node_path is None and path.suffix.lower() == ".xlsx":
        # A workbook may hold both tables.
        node_path = path
    if node_path is not None:
        with located(node_path.name):
            roads.nodes = _read_nodes(node_path)
    elif "geometry" not in links or links["geometry"].isna().all():
        raise InputError("there is no node table with it. Add nodes.csv, with the columns id, x and y.")

    for config_path in tables_in(path.parent, "^config$"):
        with located(config_path.name):
            _configure(roads, config_path)
    return roads


def _links(table: Table, roles: dict[str, str]) -> pd.DataFrame:
    """The table's rows, with numbers in one notation and with shapely lines."""
    links = table.cells.copy()
    for role in ("speed", "limit"):
        if role in roles:
            # These stay text, as they may have a unit.
            links[roles[role]] = table.number_texts(roles[role])
    if "length" in roles:
        links[roles["length"]] = table.numbers(roles["length"])
    lacks_node = links[[roles["from"], roles["to"]]].eq("").any(axis=1)
    if lacks_node.any():
        raise InputError(f"line {lacks_node.idxmax()}: the link lacks a node. Give both its ends.")
    if "geometry" in roles:
        lines = links.pop(roles["geometry"]).to_numpy(object)
        links["geometry"] = shapely.from_wkt(lines, on_invalid="ignore")
    return links.reset_index(drop=True)


def _read_nodes(path: Path) -> pd.DataFrame:
    table, roles = _read(path, _NODE_ALIASES, ("id", "x", "y"))
    places = {axis: table.numbers(roles[axis], grouping=False) for axis in ("x", "y")}
    return pd.DataFrame(places).set_axis(table.cells[roles["id"]])


def _configure(roads: Roads, path: Path) -> None:
    """Set the coordinate system and the units of `roads` from the first row of a GMNS config table."""
    config, roles = _read(path, _CONFIG_ALIASES, required=())
    settings = {}
    if len(config.cells):
        settings = {role: config.cells[column].iloc[0] for role, column in roles.items()}
    crs = settings.get("crs") or None
    roads.crs = f"EPSG:{crs}" if crs and crs.isdigit() else crs
    roads.speed_unit = "mph" if settings.get("speed", "").lower() == "mph" else None
    roads.length_unit = unit_named(settings.get("length", ""))
