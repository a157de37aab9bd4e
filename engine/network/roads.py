"""What every reader is told, and what it hands to the cleaning step."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from engine.errors import InputError
from engine.files import chunks

MOST_ARCS = 3_000_000


@dataclass(frozen=True)
class Options:
    """The user's corrections to the guesses. An empty column name means that there is no such column."""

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
    """The file can be read once the user answers a question."""

    def __init__(self, message: str, option: str, choices: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.option, self.choices = option, choices


@dataclass
class Roads:
    """A network as its file gives it.

    `links` keeps the file's own columns, and shapely lines in `geometry` if it has any. `nodes` has `x` and `y`
    by text id. `directed` says that each row is one arc whatever its columns say; None leaves it to the cleaning.
    `each_row_a_street` says that two rows between the same nodes are two streets, never one street's two directions.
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


@dataclass(frozen=True)
class Source:
    """Where a network came from and how its columns were understood, so that the user can correct that."""

    path: Path | None = None
    columns: tuple[str, ...] = ()
    roles: Mapping[str, str] = field(default_factory=dict)
    from_osm: bool = False


def check_arc_count(count: int) -> None:
    if count > MOST_ARCS:
        raise InputError(f"it has more than the limit of {MOST_ARCS:,} arcs. Use a smaller area.")


def check_arc_marks(path: Path, mark: bytes) -> None:
    """Counting a mark that each arc has is far quicker than parsing."""
    with path.open("rb") as file:
        check_arc_count(sum(chunk.count(mark) for chunk in chunks(file)))
