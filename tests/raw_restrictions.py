"""OpenStreetMap's turn restrictions, checked on the coordinates of a route. It shares no code with the reader."""

from dataclasses import dataclass
from itertools import groupby

import osmium


@dataclass
class Restriction:
    """A relation as runs of points.

    Attributes:
        id: The relation's.
        only: Whether the runs are the only way on, rather than banned.
        runs: Each leads from the last point before the `via` members to the first one after them.
    """

    id: int
    only: bool
    runs: list[list[tuple[float, float]]]


def _point(lon, lat):
    return round(lon, 7), round(lat, 7)


def read_restrictions(path):
    """The restrictions of a file that hold for cars at all times."""
    points, ways, restrictions = {}, {}, []
    for item in osmium.FileProcessor(str(path)):
        if item.is_node():
            points[item.id] = _point(item.lon, item.lat)
        elif item.is_way() and "highway" in item.tags:
            ways[item.id] = [points.get(node.ref) for node in item.nodes]
        elif item.is_relation() and (rule := _rule_for_cars(dict(item.tags))):
            lines = {"from": [], "via": [], "to": []}
            for member in item.members:
                line = [points.get(member.ref)] if member.type == "n" else ways.get(member.ref)
                lines.get(member.role, []).append(line)
            if all(members and None not in members for members in lines.values()):
                restrictions.append(Restriction(item.id, rule.startswith("only_"), list(_runs(lines, rule))))
    return [restriction for restriction in restrictions if restriction.runs]


def _rule_for_cars(tags):
    if not tags.get("type", "").startswith("restriction") or "motorcar" in tags.get("except", ""):
        return None
    if {"day_on", "hour_on", "time"} & set(tags):
        return None
    return tags.get("restriction:motorcar") or tags.get("restriction")


def _runs(lines, rule):
    for via in _joined(lines["via"]):
        for before in _neighbours(lines["from"], via[0]):
            for after in _neighbours(lines["to"], via[-1]):
                # On one way that runs through the via node, only the name of the rule tells which way is meant.
                if lines["from"] != lines["to"] or len(via) > 1 or (before == after) == rule.endswith("u_turn"):
                    yield [before, *via, after]


def _joined(lines):
    """The lines end to end, starting with either end of the first."""
    for joined in {tuple(lines[0]), tuple(lines[0][::-1])}:
        for line in lines[1:]:
            onward = line if line[0] == joined[-1] else line[::-1]
            joined = (*joined, *onward[1:]) if onward[0] == joined[-1] else (None,)
        if None not in joined:
            yield joined


def _neighbours(lines, point):
    for line in lines:
        for index in (index for index, other in enumerate(line) if other == point):
            yield from (line[beside] for beside in (index - 1, index + 1) if 0 <= beside < len(line) and line[beside])


def broken_by(restrictions, lonlat):
    """The ids of the restrictions that a line of longitudes and latitudes breaks."""
    line = [point for point, _ in groupby(_point(*place) for place in lonlat.tolist())]
    positions = {}
    for index, point in enumerate(line):
        positions.setdefault(point, []).append(index)

    broken = set()
    for restriction in restrictions:
        for run in restriction.runs:
            for index in positions.get(run[0], ()):
                driven = line[index : index + len(run)]
                if not restriction.only and driven == run:
                    broken.add(restriction.id)
                keeps_to_one = any(driven == other[: len(driven)] for other in restriction.runs)
                if restriction.only and driven[:2] == run[:2] and not keeps_to_one:
                    broken.add(restriction.id)
    return broken


def stretches(network, legs):
    """The arcs that some legs drive one after another, cut where a vehicle turns round at a stop."""
    parts = [[]]
    for leg in (leg for leg in legs if len(leg.arcs)):
        arcs = leg.arcs.tolist()
        last = parts[-1][-1] if parts[-1] else None
        if last == arcs[0] and leg.skipped_m:
            parts[-1].pop()
        elif last is not None and network.graph.tail[last] == network.graph.head[arcs[0]]:
            parts.append([])
        parts[-1] += arcs
    return parts
