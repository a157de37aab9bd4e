"""The text files of Transportation Networks for Research (TNTP), as they are written.

A net file opens with lines such as `<FIRST THRU NODE> 111`. Then comes a line for each one-way link, which ends with a
semicolon. A line that starts with `~` is a comment. The format fixes no units.
"""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from engine.errors import InputError
from engine.files import decode
from engine.network.roads import check_arc_marks

NET_COLUMNS = "init_node term_node capacity length free_flow_time b power speed toll link_type".split()
# Some files stop after the free-flow time.
_COLUMNS_NEEDED = 5
_INSPECTED_BYTES = 2_000
_LARGEST_NODE = 10**15


@dataclass(frozen=True)
class TntpNet:
    """A net file, in its own units.

    Attributes:
        links: A row for each link, with the `NET_COLUMNS` and any others that the header names. Nodes are integers,
            and a value that is left out is NaN.
        metadata: The values at the top by name, such as "NUMBER OF ZONES".
        first_thru_node: No path may pass through a node with a lower number.
        comments: The comments and the original header, which may name the units.
    """

    links: pd.DataFrame
    metadata: dict[str, str]
    first_thru_node: int
    comments: str


def is_net_file(path: Path) -> bool:
    """Whether a file starts as a net file does. Some files of flows do too, and are told by their names."""
    with path.open("rb") as file:
        start = file.read(_INSPECTED_BYTES).replace(b"\0", b"").upper()
    return b"<NUMBER OF LINKS>" in start and not path.stem.lower().endswith("flow")


def read_net(path: Path) -> TntpNet:
    """Read a net file with all its columns."""
    if not is_net_file(path):
        raise InputError("it is not a TNTP net file, which gives its <NUMBER OF LINKS>. Give the one named _net.tntp.")
    check_arc_marks(path, b"\n")
    metadata = {}
    comments = []
    columns = NET_COLUMNS
    rows: list[list[float]] = []
    for number, line in enumerate(decode(path.read_bytes(), []).splitlines(), start=1):
        if match := re.match(r"\s*<([^>]*)>(.*)", line):
            metadata[match[1].strip().upper()] = match[2].strip()
        elif line.lstrip().startswith("~"):
            comments.append(line)
            names = re.findall(r"\w+", line.lower())
            # Some networks have columns of their own after the first few, such as `lanes`.
            if not rows and names[:_COLUMNS_NEEDED] == NET_COLUMNS[:_COLUMNS_NEEDED]:
                columns = list(dict.fromkeys(names))
        elif words := line.partition("~")[0].replace(";", " ").split():
            rows.append(_link(words, len(columns), number))

    if len(rows) != _count(metadata, "NUMBER OF LINKS", len(rows)) or not rows:
        declared = metadata.get("NUMBER OF LINKS", "some")
        raise InputError(f"it should have {declared} links, but has {len(rows)}. Fetch it again, or correct the count.")
    links = pd.DataFrame(rows, columns=columns).astype({"init_node": int, "term_node": int})
    links = links.reindex(columns=list(dict.fromkeys(NET_COLUMNS + columns)))
    comments.append(metadata.get("ORIGINAL HEADER", ""))
    return TntpNet(links, metadata, _count(metadata, "FIRST THRU NODE", 1), "\n".join(comments))


def _link(words: list[str], count: int, line_number: int) -> list[float]:
    try:
        values = [float(word) for word in words[:count]]
    except ValueError:
        values = []
    if len(values) < _COLUMNS_NEEDED or not all(node.is_integer() and 0 <= node < _LARGEST_NODE for node in values[:2]):
        needed = ", ".join(NET_COLUMNS[:_COLUMNS_NEEDED])
        raise InputError(f"line {line_number}: this is no link. Give numbers for at least: {needed}.")
    return values + [np.nan] * (count - len(values))


def _count(metadata: dict[str, str], name: str, default: int) -> int:
    if name not in metadata:
        return default
    if not (match := re.fullmatch(r"(\d{1,15})[\s;]*", metadata[name])):
        raise InputError(f'<{name}> is "{metadata[name][:20]}". Give a whole number.')
    return int(match[1])


def read_nodes(path: Path) -> pd.DataFrame:
    """The `x` and `y` of a node file, by text id. Its lines are `node x y`, under an optional header."""
    check_arc_marks(path, b"\n")
    places = []
    for number, line in enumerate(decode(path.read_bytes(), []).splitlines(), start=1):
        words = line.replace(";", " ").split()
        if not words or not words[0][0].isdigit():
            continue
        try:
            node, x, y = words[:3]
            places.append((str(int(node)), float(x), float(y)))
        except ValueError as error:
            raise InputError(f"line {number}: this is no node. Give its number, its x and its y.") from error
    return pd.DataFrame(places, columns=["id", "x", "y"]).astype({"id": "str", "x": float, "y": float}).set_index("id")
