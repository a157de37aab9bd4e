"""A tab's uploaded files, and the imports that are not finished. `edits.uploads` reads the files."""

import copy
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, Self

import pandas as pd

from engine.files import plain_name
from engine.network.download import Box
from engine.network.network import Network
from engine.network.roads import MissingOptionError
from engine.scenario.fleet_settings import StopSettings
from engine.traffic.observed import Observed


@dataclass(frozen=True)
class NetworkFile:
    """A network on its way in.

    Attributes:
        name: What the scenario's settings will call the network.
        path: Where its file or its folder is on the server.
        title: The new scenario's name, if that is not to come from `name`.
        options: The reader's options that the user has been asked for.
    """

    name: str
    path: Path
    title: str = ""
    options: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Question:
    """A file that cannot be read until the user gives an option, such as its coordinate system."""

    file: NetworkFile
    missing: MissingOptionError


# What an uploaded table may hold. Each is also a place for messages.
TableKind = Literal["stops", "observed"]


@dataclass(frozen=True)
class TableFile:
    """An uploaded table, which is kept so that it can be read again with other columns.

    Attributes:
        name: The file's name.
        path: Where its file or its folder is on the server.
        opened: Which of the tab's scenarios it was uploaded to, as `History.opened` counts them.
        assigned: The user's own choice of a header for each role. An empty one says that the role has no column.
        layers: The layers of points to choose from, if it has several.
        layer: The one that was chosen.
    """

    name: str
    path: Path
    opened: int
    assigned: Mapping[str, str] = field(default_factory=dict)
    layers: tuple[str, ...] = ()
    layer: str | None = None


@dataclass(frozen=True, eq=False)
class Preview:
    """A table that was read on trial, and waits for the user's word.

    Attributes:
        kind: What it holds.
        file: The file, and how it was read.
        network: The roads that it was read for.
        first_rows: The texts of its first few rows. There are none while its layer is still to be chosen.
        by_role: The header that each role has, where it has one.
        hours: In a wide table of speeds, the headers that are times of day.
        notes: What was assumed or left out.
        error: Why it cannot be used as it is, or "".
        stops: The stops that it would give.
        observed: The speeds that it would give.
    """

    kind: TableKind
    file: TableFile
    network: Network
    first_rows: pd.DataFrame = field(default_factory=pd.DataFrame)
    by_role: Mapping[str, str] = field(default_factory=dict)
    hours: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    error: str = ""
    stops: tuple[StopSettings, ...] = ()
    observed: Observed | None = None


class Uploads:
    """The folder of a tab's uploads, and what is still to be done about them.

    Attributes:
        taken: How many uploads have been read. It is part of each uploader's key, since only a new key empties one.
        wanted_area: A place's name or a box, which is still to be downloaded from OpenStreetMap.
        question: What the last import asked, if it could not finish.
        preview: The table that was uploaded last, until it is used or dropped.
        tables: The last table of each kind that was used.
    """

    def __init__(self) -> None:
        self.taken = 0
        self.wanted_area: str | Box | None = None
        self.question: Question | None = None
        self.preview: Preview | None = None
        self.tables: dict[TableKind, TableFile] = {}
        self._directory: tempfile.TemporaryDirectory[str] | None = None

    def for_new_tab(self) -> Self:
        """A copy that shares the folder, because its scenarios were read from there."""
        twin = copy.copy(self)
        twin.tables = dict(self.tables)
        return twin

    @property
    def folder(self) -> Path:
        """The folder of uploads. It is made on first use, and deleted with the last session that shares it."""
        if self._directory is None:
            self._directory = tempfile.TemporaryDirectory(prefix="greenlane-")
        return Path(self._directory.name)

    def store(self, files: Mapping[str, bytes]) -> Path:
        """Write files, given by name, to a new folder. Return the path of a lone file, or else of the folder."""
        folder = Path(tempfile.mkdtemp(dir=self.folder))
        for name, content in files.items():
            (folder / plain_name(name)).write_bytes(content)
        return next(folder.iterdir()) if len(files) == 1 else folder
