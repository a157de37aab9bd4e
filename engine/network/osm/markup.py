"""What an OpenStreetMap file in XML says that osmium does not pass on.

An editor keeps the objects that were deleted, with a mark on them. The Overpass service ends an export that it gave
up on with a remark, in a file that is otherwise whole.
"""

import bz2
import gzip
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any
from xml.parsers import expat

from engine.errors import InputError
from engine.files import check_size, chunks

_OPENERS: dict[str, Any] = {".gz": gzip.open, ".bz2": bz2.open}
_MARKS = [re.compile(mark) for mark in (rb"action\s*=\s*.delete", rb"visible\s*=\s*.false", rb"<remark")]
# So many bytes of each chunk are searched again with the next, since a mark may lie across both.
_OVERLAP_BYTES = 100


@dataclass
class Markup:
    """The marks of one file.

    Attributes:
        deleted: The version at which each object was deleted, by its kind ("n", "w" or "r") and its id.
        remark: The text of all remarks.
    """

    deleted: dict[tuple[str, int], int] = field(default_factory=dict)
    remark: str = ""

    def is_deleted(self, thing: Any) -> bool:
        """Whether this version of an osmium node, way or relation, or a later one, was deleted."""
        return bool(self.deleted) and self.deleted.get((thing.type_str(), thing.id), -1) >= thing.version


def read_markup(path: Path) -> Markup:
    """The marks of an XML file, which may be compressed. One that unpacks to more than the limit is refused."""
    with _OPENERS.get(path.suffix.lower(), open)(path, "rb") as file:
        if not _has_marks(file):
            return Markup()
        file.seek(0)
        return _parsed(file)


def _has_marks(file: IO[bytes]) -> bool:
    """Few files have any, and searching the bytes is far quicker than parsing them."""
    size = 0
    found = False
    overlap = b""
    for chunk in chunks(file):
        size += len(chunk)
        check_size(size)
        text = overlap + chunk
        found = found or any(mark.search(text) for mark in _MARKS)
        overlap = text[-_OVERLAP_BYTES:]
    return found


def _parsed(file: IO[bytes]) -> Markup:
    deleted: dict[tuple[str, int], int] = {}
    remark: list[str] = []
    parser = expat.ParserCreate()

    def start(name: str, attributes: dict[str, str]) -> None:
        parser.CharacterDataHandler = remark.append if name == "remark" else None
        is_deleted = attributes.get("action") == "delete" or attributes.get("visible") == "false"
        if is_deleted and name in ("node", "way", "relation"):
            key = (name[0], int(attributes.get("id", 0)))
            deleted[key] = max(deleted.get(key, 0), int(attributes.get("version", 0)))

    def refuse_entity(*_: object) -> None:
        raise InputError("it declares XML entities, which are not read. Export it again without them.")

    parser.StartElementHandler = start
    parser.EntityDeclHandler = refuse_entity
    parser.ParseFile(file)
    return Markup(deleted, " ".join("".join(remark).split()))
