"""A tab's uploaded files, and the imports that are not finished. `edits.uploads` reads the files."""

import copy
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from engine.files import plain_name
from engine.network.download import Box
from engine.network.roads import MissingOptionError
from engine.scenario.settings import Settings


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


class Uploads:
    """The folder of a tab's uploads, and what is still to be done about them.

    Attributes:
        taken: How many uploads have been read. It is part of each uploader's key, since only a new key empties one.
        wanted_area: A place's name or a box, which is still to be downloaded from OpenStreetMap.
        question: What the last import asked, if it could not finish.
        awaited: Settings that the tab brought back after a restart, which wait for their network to be uploaded again.
    """

    def __init__(self) -> None:
        self.taken = 0
        self.wanted_area: str | Box | None = None
        self.question: Question | None = None
        self.awaited: Settings | None = None
        self._directory: tempfile.TemporaryDirectory[str] | None = None

    def for_new_tab(self) -> Self:
        """A copy that shares the folder, because its scenarios were read from there."""
        return copy.copy(self)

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
