"""The US Census TIGER/Line graphs of the 9th DIMACS challenge, such as the Washington DC of Yıldırım 2014.

A file has the number of nodes, and `id lon lat` for each, in millionths of a degree. Then it has the number of edges,
and `from to time metres category` for each. Every edge is a two-way street.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from engine.errors import InputError
from engine.files import decode
from engine.network.roads import Options, Roads, check_arc_count

# By the first digit of the category (Yıldırım 2014, 3.4).
_CLASSES = {1: "motorway", 2: "trunk", 3: "secondary", 4: "residential"}
_SPEEDS_KMH = {1: 112.65, 2: 96.56, 3: 88.51, 4: 56.33}
_NODE_FIELDS = ("id", "lon", "lat")
_EDGE_FIELDS = ("from", "to", "time", "metres", "category")


def read_tiger(path: Path, _: Options) -> Roads:
    """Read a TIGER/Line graph. Speeds come from the road's category, and the file's own times are not used."""
    words = decode(path.read_bytes(), []).split()
    try:
        edge_count_at = 1 + len(_NODE_FIELDS) * int(words[0])
        edge_count = int(words[edge_count_at])
        check_arc_count(2 * edge_count)
        node_words = words[1:edge_count_at]
        edge_words = words[edge_count_at + 1 :]
        _ids, lon, lat = np.array(node_words, float).reshape(-1, len(_NODE_FIELDS)).T
        *_unused, length_m, category = np.array(edge_words, float).reshape(edge_count, len(_EDGE_FIELDS)).T
    except InputError:
        raise
    except (IndexError, ValueError) as error:
        raise InputError("it is not a whole TIGER graph: its counts and its lines disagree. Fetch it again.") from error

    first_digit = pd.Series(np.floor(category / 10))
    links = pd.DataFrame(
        {
            "from": _field(edge_words, _EDGE_FIELDS, "from"),
            "to": _field(edge_words, _EDGE_FIELDS, "to"),
            "length_m": length_m,
            "speed_kph": first_digit.map(_SPEEDS_KMH),
            "road_class": first_digit.map(_CLASSES),
            "oneway": "no",
        }
    )
    nodes = pd.DataFrame({"x": lon / 1e6, "y": lat / 1e6}, _field(node_words, _NODE_FIELDS, "id"))
    return Roads(links, nodes, directed=False, each_row_a_street=True)


def _field(words: list[str], fields: tuple[str, ...], name: str) -> list[str]:
    """One field of every record, as it is written."""
    return words[fields.index(name) :: len(fields)]
