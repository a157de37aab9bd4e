"""What a network has beyond its arcs, as the JSON that Greenlane's own files keep beside their rows."""

from typing import Any

import shapely

from engine.network.backdrop import Area
from engine.network.network import Network
from engine.network.roads import Roads
from engine.network.turns import TurnRule


def extras_of(network: Network) -> dict[str, Any]:
    """A network's banned turns and backdrop. Arcs are named by their ids, since other tools may reorder the rows."""
    return {
        "banned_turns": [[network.arc_ids(arc) for arc in turn] for turn in network.banned_turns],
        "backdrop": [[area.kind, area.name, shapely.to_wkb(area.shape, hex=True)] for area in network.backdrop],
    }


def restore_extras(roads: Roads, extras: dict[str, Any]) -> None:
    """Add to `roads`, which has a row for each arc, what `extras_of` gave. Older files have none of it."""
    if turns := extras.get("banned_turns"):
        links = roads.links
        ids = zip(links["from"], links["to"], links["key"].astype(int), strict=True)
        row_of_arc = {arc: row for row, arc in enumerate(ids)}
        for turn in turns:
            if all(tuple(arc) in row_of_arc for arc in turn):
                roads.turns.append(TurnRule(tuple((row_of_arc[tuple(arc)], True) for arc in turn)))
    for kind, name, shape in extras.get("backdrop", ()):
        roads.backdrop.append(Area(kind, str(name), shapely.from_wkb(shape)))
