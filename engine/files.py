"""Safe handling of users' files: limits, archives, text encodings and whole-or-nothing writes."""

import bz2
import codecs
import gzip
import re
import tempfile
import zipfile
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath
from typing import IO, Any

from engine.errors import InputError

MOST_BYTES = 2 * 1024**3
_MOST_MEMBERS = 1_000
_CHUNK_BYTES = 4 * 1024**2
# By the bytes that a compressed file starts with.
_OPENERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZ": bz2.open}
_LONGEST_NAME = 120
# So much of a text is looked at to tell whether it is UTF-16.
_INSPECTED_BYTES = 200
# In the Cyrillic code page the letters start at "Ё", and the small ones, which are most of any text, at 0xE0.
_FIRST_CYRILLIC = 0xA8
_FIRST_SMALL_CYRILLIC = 0xE0
_SMALL_LETTER_SHARE = 0.7
_GUESSED_CODE_PAGES = ["cp1251", "cp1253", "gbk", "cp932", "cp949", "cp1252"]


def check_size(size: int, limit: int = MOST_BYTES) -> None:
    """Refuse content of more than `limit` bytes."""
    if size > limit:
        raise InputError(f"it holds more than the limit of {limit / 1024**2:,.0f} MB. Use a smaller part of it.")


def chunks(file: IO[bytes]) -> Iterator[bytes]:
    """A file's bytes, a few megabytes at a time."""
    return iter(lambda: file.read(_CHUNK_BYTES), b"")


def unpacked_chunks(path: Path) -> Iterator[bytes]:
    """A file's bytes, unpacked if it is gzip or bzip2. One that unpacks to more than the limit is refused."""
    with path.open("rb") as file:
        opener = _OPENERS.get(file.read(2))
        file.seek(0)
        size = 0
        try:
            for chunk in chunks(opener(file) if opener else file):
                size += len(chunk)
                check_size(size)
                yield chunk
        except (EOFError, OSError, zlib.error) as error:
            raise InputError("it is damaged or cut short. Fetch it again.") from error


@contextmanager
def open_archive(path: Path, limit: int = MOST_BYTES) -> Iterator[zipfile.ZipFile]:
    """Open a zip archive, unless it would unpack to over `limit` bytes or holds too many files.

    zipfile never unpacks more than a member declares, so the declared sizes can be trusted.
    """
    try:
        with zipfile.ZipFile(path) as archive:
            check_size(sum(member.file_size for member in archive.infolist()), limit)
            if len(archive.infolist()) > _MOST_MEMBERS:
                raise InputError(f"it holds over {_MOST_MEMBERS:,} files. Pack only those that are needed.")
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError("it is a damaged or encrypted zip archive. Pack it again.") from error


def plain_name(name: str) -> str:
    """A file's own name, with nothing that could lead out of a folder or mean something to GDAL."""
    without_folders = PurePosixPath(name.replace("\\", "/")).name
    harmless = re.sub(r"[^\w. ()-]", "_", without_folders).strip(". ")
    return harmless[-_LONGEST_NAME:] or "file"


@contextmanager
def unpacked(path: Path, suffixes: Collection[str]) -> Iterator[Path]:
    """A temporary folder with the archive's files of those kinds, side by side."""
    with tempfile.TemporaryDirectory() as folder:
        with open_archive(path) as archive:
            for member in archive.infolist():
                target = Path(folder, plain_name(member.filename))
                if target.suffix.lower() not in suffixes or "__MACOSX" in member.filename or member.is_dir():
                    continue
                if target.exists():
                    raise InputError(f'it holds "{target.name}" twice. Pack only one.')
                with archive.open(member) as source, target.open("wb") as copy:
                    copy.writelines(chunks(source))
        yield Path(folder)


@contextmanager
def writing(path: Path) -> Iterator[Path]:
    """Yields a path to write to, which replaces `path` only if all goes well."""
    try:
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".") as folder:
            yield Path(folder, path.name)
            Path(folder, path.name).replace(path)
    except OSError as error:
        raise InputError(f"{path}: it cannot be written ({error.strerror}). Choose another place.") from error


def decode(content: bytes, warnings: list[str]) -> str:
    """Text in whatever encoding a spreadsheet or an editor saved it. A guess adds a sentence to `warnings`."""
    with suppress(UnicodeDecodeError):
        return content.decode(_unicode_encoding(content))
    encoding = guess_encoding(content)
    warnings.append(f"Read the text as {encoding}. If names look wrong, save the file as UTF-8.")
    return content.decode(encoding, errors="replace")


def guess_encoding(content: bytes) -> str:
    """The likeliest encoding of a text that goes beyond ASCII."""
    encoding = _unicode_encoding(content)
    return encoding if _is_mostly_valid(content, encoding) else _code_page(content)


def _unicode_encoding(content: bytes) -> str:
    """The encoding of the text if it is Unicode, told by its byte-order mark or by its zero bytes."""
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # In UTF-16, one of the two bytes of every ASCII character is zero.
    start = content[:_INSPECTED_BYTES]
    if start.count(0) > len(start) // 4:
        zeros_come_first = start[0::2].count(0) > start[1::2].count(0)
        return "utf-16-be" if zeros_come_first else "utf-16-le"
    return "utf-8-sig"


def _is_mostly_valid(content: bytes, encoding: str) -> bool:
    """Whether most characters beyond ASCII can be decoded. A stray byte does not make the other accents wrong."""
    text = content.decode(encoding, errors="replace")
    beyond_ascii = len(re.findall(r"[^\x00-\x7f]", text))
    return text.count("\N{REPLACEMENT CHARACTER}") < beyond_ascii / 2


def _code_page(content: bytes) -> str:
    """The likeliest Windows code page of a text that is not Unicode."""
    # Western accents come one or two at a time, and on so little a detector guesses worse than the default.
    if not re.search(rb"[\x80-\xff]{3}", content):
        return "cp1252"
    if _looks_cyrillic(content):
        return "cp1251"
    from charset_normalizer import from_bytes

    guess = from_bytes(content, cp_isolation=_GUESSED_CODE_PAGES).best()
    return guess.encoding if guess else "cp1252"


def _looks_cyrillic(content: bytes) -> bool:
    beyond_ascii = b"".join(re.findall(rb"[\x80-\xff]", content))
    small_letters = sum(byte >= _FIRST_SMALL_CYRILLIC for byte in beyond_ascii)
    return min(beyond_ascii) >= _FIRST_CYRILLIC and small_letters > _SMALL_LETTER_SHARE * len(beyond_ascii)
