"""What every reader is told, and what it hands to the cleaning step."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from engine.errors import InputError
from engine.files import unpacked_chunks
from engine.network.backdrop import Area
from engine.network.turns import TurnRule

MOST_ARCS = 3_000_000


@dataclass(frozen=True)
class Options:
    """The user's corrections to the guesses. `NetworkOptions`, their form in a scenario file, describes each.

    None leaves a guess alone. An empty column name means that there is no such column.
    """

    crs: str | None = None
    layer: str | None = None
    speed_column: str | None = None
    speed_unit: str | None = None
    direction_column: str | None = None
    two_way: bool | None = None
    name_column: str | None = None
    class_column: str | None = None
    class_speeds: Mapping[str, float] = field(default_factory=dict)


class MissingOptionError(InputError):
    """The file can be read once the user answers a question.

    Attributes:
        option: The field of `Options` that takes the answer.
        choices: The possible answers, if they are known.
    """

    def __init__(self, message: str, option: str, choices: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.option = option
        self.choices = choices


@dataclass
class Roads:
    """A network as its file gives it. A *link* is a row of that file, which may stand for one arc or for two.

    Attributes:
        links: The file's own columns, with shapely lines in `geometry` if it has any.
        nodes: The columns `x` and `y`, by text id. None if the file lists no nodes.
        crs: The coordinate system, in a form that pyproj takes. None if the file names none.
        directed: True if each row is one arc, whatever its columns say. False if each row is a street, which is two-way
            unless its columns say otherwise. None leaves it to the cleaning.
        each_row_a_street: Two rows between the same nodes are two streets, never one street's two directions.
        speed_unit: A key of `speeds.KMH_PER`, if the file or its format fixes the unit of its speeds.
        length_unit: A key of `lengths.METRES_PER`, if the file declares the unit of its lengths.
        from_osm: Whether the data is OpenStreetMap's, which has to be credited.
        warnings: What the reader assumed or left out.
        turns: The turn restrictions. Only a file whose links name their nodes can have any.
        backdrop: The water and the parks.
        names_are_labels: Whether the names were added afterwards, and must change no result.
    """

    links: pd.DataFrame
    nodes: pd.DataFrame | None = None
    crs: Any = None
    directed: bool | None = None
    each_row_a_street: bool = False
    speed_unit: str | None = None
    length_unit: str | None = None
    from_osm: bool = False
    warnings: list[str] = field(default_factory=list)
    turns: list[TurnRule] = field(default_factory=list)
    backdrop: list[Area] = field(default_factory=list)
    names_are_labels: bool = False


@dataclass(frozen=True)
class Source:
    """Where a network came from and how its columns were understood, so that the user can correct that.

    Attributes:
        path: The file or folder that was read, if there was one.
        columns: The names of the file's columns.
        roles: The column that was taken for each role, such as "speed".
        from_osm: Whether the data is OpenStreetMap's, which has to be credited.
    """

    path: Path | None = None
    columns: tuple[str, ...] = ()
    roles: Mapping[str, str] = field(default_factory=dict)
    from_osm: bool = False


def check_arc_count(count: int) -> None:
    """Refuse a network with more arcs than the limit."""
    if count > MOST_ARCS:
        raise InputError(f"it has more than the limit of {MOST_ARCS:,} arcs. Use a smaller area.")


def check_arc_marks(path: Path, mark: bytes) -> None:
    """Refuse a file with too many arcs, by counting bytes that each arc has. That is far quicker than parsing."""
    check_arc_count(sum(chunk.count(mark) for chunk in unpacked_chunks(path)))
