"""The further tables that GMNS and pgRouting keep beside their links: units, lines, groups of uses, and turns."""

import re
from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import shapely

from engine.network.cleaning.access import names_cars
from engine.network.cleaning.cells import by_value, column_named, is_blank, texts
from engine.network.cleaning.lengths import unit_named
from engine.network.cleaning.speeds import unit_spelled
from engine.network.readers.turn_lists import LinkEnds, check_turn_count, note_unknown_links
from engine.network.roads import Roads
from engine.network.turns import Step, TurnRule
from engine.tables import find_columns
from engine.wording import counted

_LINK_IDS = {"id": ["linkid", "id", "gid", "edgeid"]}


def shapes_of(cells: pd.Series) -> Any:
    """Shapes from well-known text, or from the hexadecimal that PostGIS exports. None for a cell that is neither."""
    cells = cells.str.replace(r"^(?i:srid)=\d+;|^\\x", "", regex=True)
    is_hex = cells.str.fullmatch(r"0[01](?:[0-9A-Fa-f]{2})+").to_numpy(bool)
    # Shapely has no curves, and refuses them outright.
    values = cells.mask(cells.str.contains("CURVE|CIRCULAR|SURFACE", case=False), "").to_numpy(object)
    shapes = np.full(len(cells), None, object)
    shapes[is_hex] = shapely.from_wkb(values[is_hex], on_invalid="ignore")
    shapes[~is_hex] = shapely.from_wkt(values[~is_hex], on_invalid="ignore")
    return shapes


def _ids(cells: pd.Series) -> pd.Series:
    """Ids to look up. A program writes 7 as 7.0 in a column that has gaps."""
    return cells.str.replace(r"^(-?\d+)\.0+$", r"\1", regex=True)


class Companions:
    """Adds to a link table's roads what the tables beside it say. A table's columns are named by their roles."""

    def __init__(self, roads: Roads, roles: dict[str, str]) -> None:
        self._roads = roads
        self._roles = roles
        self._members: dict[str, str] = {}

    def readers(self) -> list[tuple[str, dict[str, list[str]], Callable[[pd.DataFrame], None]]]:
        """For each kind of table: a pattern for its name, its columns' aliases, and the method that takes it."""
        config = {"crs": ["crs"], "speed": ["speed"], "length": ["longlength"]}
        geometry = {"id": ["geometryid", "geometryi"], "geometry": ["geometry", "wkt"]}
        groups = {"group": ["usegroup"], "uses": ["uses"]}
        movements = {"node": ["nodeid"], "in": ["iblinkid"], "out": ["oblinkid"], "uses": ["alloweduses"]}
        restrictions = {"path": ["path"], "target": ["targetid"], "via": ["viapath"]}
        return [
            ("config", config, self._configure),
            ("geometry|geometries", geometry, self._add_lines),
            ("use_?groups?", groups, self._spell_out_groups),
            ("movements?", movements, self._add_movements),
            ("(turn_?)?restrictions?", restrictions, self._add_restrictions),
        ]

    def _configure(self, config: pd.DataFrame) -> None:
        """Set the coordinate system and the units from the first row of a GMNS config table."""
        if config.empty:
            return
        roads, settings = self._roads, config.iloc[0]
        roads.crs = None if is_blank(settings["crs"].lower()) else settings["crs"]
        roads.speed_unit = unit_spelled(settings["speed"])
        roads.length_unit = unit_named(settings["length"])
        for name, unit in (("speed", roads.speed_unit), ("length", roads.length_unit)):
            if unit is None and not is_blank(settings[name].lower()):
                roads.warnings.append(f'Ignored the unknown unit of {name} "{settings[name]}" in the config table.')

    def _add_lines(self, geometry: pd.DataFrame) -> None:
        """Give the links that have no line of their own the one that their `geometry_id` names."""
        links = self._roads.links
        text_of_id = geometry["geometry"].groupby(_ids(geometry["id"])).first().drop("", errors="ignore")
        ids = _ids(texts(links, column_named(links, "geometry_id")))
        named = shapes_of(text_of_id.reindex(ids).fillna(""))
        own = links["geometry"].to_numpy() if "geometry" in links else np.full(len(links), None, object)
        links["geometry"] = np.where(pd.isna(own), named, own)
        if lacking := (links["geometry"].isna() & ids.ne("")).sum():
            self._roads.warnings.append(f"Found no line in the geometry table for {counted(lacking, 'link')}.")

    def _spell_out_groups(self, groups: pd.DataFrame) -> None:
        """Write out the groups among the links' uses. A group may have other groups as members."""
        self._members = dict(zip(groups["group"].str.lower(), groups["uses"], strict=True))
        if column := self._roles.get("uses"):
            self._roads.links[column] = by_value(self._roads.links[column], self._spelled_out)

    def _spelled_out(self, uses: str) -> str:
        seen = set()
        plain = []
        waiting = [uses]
        while waiting:
            for use in map(str.strip, re.split("[,;|]", waiting.pop().lower())):
                if use in self._members and use not in seen:
                    seen.add(use)
                    waiting.append(self._members[use])
                else:
                    plain.append(use)
        return ",".join(plain)

    def _ends_and_rows(self) -> tuple[LinkEnds, dict[str, int]]:
        """The ends of the links, and the row of each by its id."""
        links = self._roads.links
        ids = _ids(texts(links, find_columns(links.columns, _LINK_IDS).get("id")))
        ends = LinkEnds(links[self._roles["from"]], links[self._roles["to"]])
        return ends, {link_id: row for row, link_id in enumerate(ids) if link_id}

    def _add_movements(self, movements: pd.DataFrame) -> None:
        """GMNS lists the turns that can be made. From a link that has any at a node, all others are banned."""
        ends, row_of_id = self._ends_and_rows()
        allowed: dict[Step, set[Step]] = defaultdict(set)
        unknown = 0
        for node, left, entered, uses in movements[["node", "in", "out", "uses"]].apply(_ids).itertuples(index=False):
            is_known = left in row_of_id and entered in row_of_id
            runs = ends.runs_along([row_of_id[left], row_of_id[entered]]) if is_known else []
            runs = [run for run in runs if node in ("", ends.end(run[0]), ends.end(run[0]).removesuffix(".0"))]
            unknown += not runs
            for first, second in runs:
                allowed[first].update([second] if names_cars(self._spelled_out(uses)) else [])
        note_unknown_links(unknown, self._roads.warnings)
        self._roads.turns += ends.all_but(allowed, backwards_too=True)
        if allowed:
            approaches = counted(len(allowed), "link")
            self._roads.warnings.append(f"Allowed only the turns in the movement table at the end of {approaches}.")

    def _add_restrictions(self, restrictions: pd.DataFrame) -> None:
        """Ban pgRouting's runs of links: a `path`, or in old versions a target and those before it, nearest first."""
        check_turn_count(len(restrictions))
        ends, row_of_id = self._ends_and_rows()
        unknown = 0
        for path, target, via in restrictions[["path", "target", "via"]].apply(_ids).itertuples(index=False):
            ids = re.findall(r"-?\w+", path) or re.findall(r"-?\w+", f"{target},{via}")[::-1]
            is_known = len(ids) > 1 and all(link_id in row_of_id for link_id in ids)
            runs = ends.runs_along([row_of_id[link_id] for link_id in ids]) if is_known else []
            unknown += not runs
            self._roads.turns += map(TurnRule, runs)
        note_unknown_links(unknown, self._roads.warnings)
        if read := len(restrictions) - unknown:
            self._roads.warnings.append(f"Took {counted(read, 'turn restriction')} as bans, whatever their cost.")
