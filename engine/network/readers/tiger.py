"""The US Census TIGER/Line graphs of the 9th DIMACS challenge, such as the thesis's Washington DC."""

from pathlib import Path

import numpy as np
import pandas as pd

from engine.errors import InputError
from engine.files import decode
from engine.network.roads import Options, Roads, check_arc_count

# By the first digit of the category (Yıldırım 2014, 3.4).
_CLASSES = {1: "motorway", 2: "trunk", 3: "secondary", 4: "residential"}
_SPEEDS_KMH = {1: 112.65, 2: 96.56, 3: 88.51, 4: 56.33}


def read_tiger(path: Path, _: Options) -> Roads:
    """A count, then `id lon lat` in millionths of a degree; a count, then `u v time metres category`."""
    words = decode(path.read_bytes(), []).split()
    try:
        edges_at = 2 + 3 * int(words[0])
        check_arc_count(2 * int(words[edges_at - 1]))
        places = np.array(words[1 : edges_at - 1], float).reshape(-1, 3)[:, 1:] / 1e6
        edges = np.array(words[edges_at:], float).reshape(int(words[edges_at - 1]), 5)
    except InputError:
        raise
    except (IndexError, ValueError) as error:
        raise InputError("it is not a whole TIGER graph: its counts and its lines disagree. Fetch it again.") from error
    category = pd.Series(np.floor(edges[:, 4] / 10))
    links = pd.DataFrame({"from": words[edges_at::5], "to": words[edges_at + 1 :: 5], "length_m": edges[:, 3]})
    links = links.assign(speed_kph=category.map(_SPEEDS_KMH), road_class=category.map(_CLASSES), oneway="no")
    return Roads(
        links,
        pd.DataFrame(places, words[1 : edges_at - 1 : 3], ["x", "y"]),
        directed=False,
        each_row_a_street=True,
    )
