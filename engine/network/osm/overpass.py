"""What to ask the Overpass service for, and how its answer is kept as an OpenStreetMap file."""

from pathlib import Path
from typing import Any

import shapely

from engine.network.osm.extract import DOWNLOADED_BY
from engine.network.osm.tags import STREETS

# Ferries are asked for only so that the reader can say that it left them out.
_ROAD_TAGS = {"highway": STREETS, "route": ("ferry",)}
_BACKDROP_TAGS = {
    "natural": ("water", "coastline"),
    "waterway": ("riverbank", "dock"),
    "leisure": ("park", "garden", "common"),
    "landuse": ("reservoir", "basin", "recreation_ground", "village_green"),
}
_KINDS = ("node", "way", "relation")


def query(area: Any, timeout_s: int) -> str:
    """Ask for the streets, turn restrictions, water and parks that touch a shapely area with no holes."""
    roads = _statements("way", _ROAD_TAGS, area)
    backdrop = _statements("nwr", _BACKDROP_TAGS, area)
    lines = [
        f"[out:json][timeout:{timeout_s}];",
        f"({roads})->.roads;",
        'rel(bw.roads)["type"~"^restriction"]->.turns;',
        f"(.roads; {backdrop});",
        # The ">" adds the ways and the nodes that the rest are made of.
        "(._; >; .turns;);",
        "out;",
    ]
    return "\n".join(lines)


def _statements(kind: str, tags: dict[str, tuple[str, ...]], area: Any) -> str:
    """A statement for each key and each part of the area. The kind "nwr" is any element."""
    statements = []
    for part in shapely.get_parts(area):
        corners = " ".join(f"{lat:.6f} {lon:.6f}" for lon, lat in part.exterior.coords)
        for key, values in tags.items():
            statements.append(f"""{kind}["{key}"~"^({"|".join(values)})$"](poly:'{corners}');""")
    return " ".join(statements)


def has_streets(elements: list[dict[str, Any]]) -> bool:
    """Whether any of an answer's elements is a street."""
    return any(element.get("tags", {}).get("highway") in STREETS for element in elements)


def write_elements(elements: list[dict[str, Any]], note: str, path: Path) -> None:
    """Write an answer's elements as PBF, with a note that the reader passes on."""
    import osmium
    from osmium.osm import mutable

    header = osmium.io.Header()
    header.set("generator", DOWNLOADED_BY + note)
    with osmium.SimpleWriter(str(path), header=header) as writer:
        for element in sorted(elements, key=lambda element: (_KINDS.index(element["type"]), element["id"])):
            shared = {"id": element["id"], "tags": element.get("tags", {})}
            if element["type"] == "node":
                writer.add_node(mutable.Node(location=(element["lon"], element["lat"]), **shared))
            elif element["type"] == "way":
                writer.add_way(mutable.Way(nodes=element["nodes"], **shared))
            else:
                members = [(member["type"][0], member["ref"], member["role"]) for member in element["members"]]
                writer.add_relation(mutable.Relation(members=members, **shared))
