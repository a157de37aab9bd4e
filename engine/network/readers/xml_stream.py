"""XML files, which may be compressed, read tag by tag so that a large city needs little memory."""

from collections.abc import Callable
from pathlib import Path
from xml.parsers import expat

import pandas as pd

from engine.errors import InputError
from engine.files import unpacked_chunks

_ROWS_PER_BATCH = 20_000


class Rows:
    """Rows of text, which are packed into columns every so often to save memory."""

    def __init__(self) -> None:
        self._open: list[dict[str, str]] = []
        self._packed: list[pd.DataFrame] = []

    def __len__(self) -> int:
        return len(self._packed) * _ROWS_PER_BATCH + len(self._open)

    def add(self, row: dict[str, str]) -> None:
        """Add a row, which must be complete."""
        self._open.append(row)
        if len(self._open) == _ROWS_PER_BATCH:
            self._packed.append(pd.DataFrame(self._open, dtype="str"))
            self._open.clear()

    def table(self) -> pd.DataFrame:
        """All rows so far."""
        return pd.concat([*self._packed, pd.DataFrame(self._open, dtype="str")], ignore_index=True)


def parse(
    path: Path,
    kind: str,
    start: Callable[[str, dict[str, str]], object],
    end: Callable[[str], object] | None = None,
    text: Callable[[str], object] | None = None,
) -> None:
    """Call `start` at each opening tag, `end` at each closing one and `text` between. `kind` is for the messages."""
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = text
    parser.EntityDeclHandler = _refuse_entity
    try:
        for chunk in unpacked_chunks(path):
            parser.Parse(chunk, False)
        parser.Parse(b"", True)
    except InputError:
        raise
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise InputError(f"it is not well-formed {kind} ({error}). Export it again.") from error


def _refuse_entity(*_: object) -> None:
    raise InputError("it declares XML entities, which are not read. Export it again without them.")


class _FoundRootError(Exception):
    """Stops the parser at the first tag."""


def root_tag(path: Path) -> str:
    """The name of a file's outermost tag, which tells its format."""

    def stop(tag: str, _: dict[str, str]) -> None:
        raise _FoundRootError(tag)

    try:
        parse(path, "XML", stop)
    except _FoundRootError as found:
        return str(found)
    return ""


def floats(text: pd.Series) -> pd.Series:
    """Texts as numbers, with NaN for any that is none."""
    return text.where(pd.to_numeric(text, errors="coerce").notna()).astype(float)
