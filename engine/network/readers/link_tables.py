"""Node and link tables: plain ones, pgRouting's, and those of GMNS, the General Modeling Network Specification."""

import re
from pathlib import Path

import pandas as pd
import shapely

from engine.errors import InputError, located
from engine.network.cleaning.cells import column_named, is_blank, texts
from engine.network.cleaning.columns import LINK_ALIASES, find_roles
from engine.network.cleaning.speeds import SPEED_ROLES
from engine.network.readers.companion_tables import Companions, shapes_of
from engine.network.roads import MOST_ARCS, Options, Roads
from engine.tables import TABLE_SUFFIXES, Table, find_columns, read_table
from engine.wording import counted

_NODE_ALIASES = {
    "id": ["nodeid", "id", "node", "osmid", "name", "no"],
    "x": ["xcoord", "x", "lon", "lng", "long", "longitude", "easting", "coordx"],
    "y": ["ycoord", "y", "lat", "latitude", "northing", "coordy"],
    "geometry": LINK_ALIASES["geometry"],
}
# pgRouting gives the places of a link's two ends on its own row.
_END_ALIASES = {name: [name] for name in ("x1", "y1", "x2", "y2")}
# A header may have none of the plain aliases, so that it is found only by names like these.
_HEADER_ALIASES = {
    **LINK_ALIASES,
    "prefixed": [f"{prefix}{name}" for prefix in ("link", "edge", "osm") for name in LINK_ALIASES["from"]],
}
# Patterns for the words that tell from a file's name which of the two tables it is.
_LINK_WORDS = "links?|edges?|arcs?|roads?|streets?"
_NODE_WORDS = "nodes?|vertices|junctions?"
_COMPANION_WORDS = "config|geometry|use_?(group|definition)|movement|restriction"


def tables_in(folder: Path, words: str = _LINK_WORDS) -> list[Path]:
    """The tables that are named by one of the words alone, or failing those, that have one in their name."""
    named = [file for file in _all_tables(folder) if _mentions(file, words)]
    return [file for file in named if re.fullmatch(words, file.stem, re.IGNORECASE)] or named


def may_hold_links(file: Path) -> bool:
    """Whether a file's name leaves open that it is the network, and not a table that goes with one."""
    return not _mentions(file, f"{_NODE_WORDS}|{_COMPANION_WORDS}")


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


def _require(roles: dict[str, str], *required: str) -> None:
    if missing := [role for role in required if role not in roles]:
        raise InputError(f'it has no "{missing[0]}" column. It needs: {", ".join(required)}.')


def read_link_table(path: Path, _: Options) -> Roads:
    """Read a link table with the node table and any others that go with it. `path` may be the node table."""
    if _mentions(path, _NODE_WORDS) and not _mentions(path, _LINK_WORDS):
        path = _partner(path, _NODE_WORDS, _LINK_WORDS) or path
    table = read_table(path, _HEADER_ALIASES, MOST_ARCS)
    roles = find_roles(table.cells)
    _require(roles, "from", "to")
    links = _links(table, roles)
    roads = Roads(links, warnings=table.warnings)
    _read_companions(path, Companions(roads, roles), roads.warnings)

    node_path = _partner(path, _LINK_WORDS, _NODE_WORDS)
    if node_path is None and path.suffix.lower() == ".xlsx":
        # A workbook may hold both tables.
        node_path = path
    if node_path is not None:
        with located(node_path.name):
            roads.nodes = _read_nodes(node_path)
    elif "geometry" not in links or links["geometry"].isna().all():
        roads.nodes = _nodes_on_links(table, roles)
    return roads


def _read_companions(path: Path, companions: Companions, warnings: list[str]) -> None:
    """Read the tables beside `path` that are named as GMNS or pgRouting does, perhaps with the same start as it."""
    start = re.escape(re.split(_LINK_WORDS, path.stem, flags=re.IGNORECASE)[0])
    for pattern, aliases, take in companions.readers():
        for file in _all_tables(path.parent):
            if file == path or not re.fullmatch(f"({start}_?)?({pattern})", file.stem, re.IGNORECASE):
                continue
            try:
                cells = read_table(file, aliases, MOST_ARCS).cells
            except InputError as error:
                # A table of such a name may have nothing to do with the network.
                warnings.append(f"Did not use {file.name}: {error}")
                continue
            roles = find_columns(cells.columns, aliases)
            with located(file.name):
                take(pd.DataFrame({role: texts(cells, roles.get(role)) for role in aliases}))


def _links(table: Table, roles: dict[str, str]) -> pd.DataFrame:
    """The table's rows, with numbers in one notation and with shapely lines."""
    links = table.cells.copy()
    for role in SPEED_ROLES:
        if role in roles:
            # These stay text, as they may have a unit.
            links[roles[role]] = table.number_texts(roles[role])
    costs = [roles["reverse_cost"], column_named(links, "cost")] if "reverse_cost" in roles else []
    for column in filter(None, [roles.get("length"), *costs]):
        links[column] = table.numbers(column)
    lacks_node = links[[roles["from"], roles["to"]]].eq("").any(axis=1)
    if lacks_node.any():
        raise InputError(f"line {lacks_node.idxmax()}: the link lacks a node. Give both its ends.")
    if "geometry" in roles:
        cells = links.pop(roles["geometry"])
        links["geometry"] = shapes_of(cells)
        if unreadable := sum(not is_blank(cell.lower()) for cell in cells[links["geometry"].isna()]):
            table.warnings.append(f"Could not read the geometry of {counted(unreadable, 'link')}.")
    return links.reset_index(drop=True)


def _read_nodes(path: Path) -> pd.DataFrame:
    table = read_table(path, _NODE_ALIASES, MOST_ARCS)
    roles = find_columns(table.cells.columns, _NODE_ALIASES)
    if "x" not in roles and "geometry" in roles and "id" in roles:
        points = shapes_of(table.cells[roles["geometry"]])
        points[shapely.is_empty(points)] = None
        return pd.DataFrame({"x": shapely.get_x(points), "y": shapely.get_y(points)}, table.cells[roles["id"]])
    _require(roles, "id", "x", "y")
    return _places(table, roles["id"], roles["x"], roles["y"])


def _nodes_on_links(table: Table, roles: dict[str, str]) -> pd.DataFrame:
    ends = find_columns(table.cells.columns, _END_ALIASES)
    if len(ends) < len(_END_ALIASES):
        raise InputError("there is no node table with it. Add nodes.csv, with the columns id, x and y.")
    tails = _places(table, roles["from"], ends["x1"], ends["y1"])
    heads = _places(table, roles["to"], ends["x2"], ends["y2"])
    return pd.concat([tails, heads]).groupby(level=0).first()


def _places(table: Table, id_column: str, x_column: str, y_column: str) -> pd.DataFrame:
    places = {"x": table.numbers(x_column, grouping=False), "y": table.numbers(y_column, grouping=False)}
    return pd.DataFrame(places).set_axis(table.cells[id_column])
