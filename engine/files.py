"""Safe handling of users' files: limits, archives, text encodings and whole-or-nothing writes."""

import codecs
import re
import tempfile
import zipfile
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO

from engine.errors import InputError

MOST_BYTES = 2 * 1024**3
_MOST_MEMBERS = 1_000
_CHUNK = 1 << 22


def check_size(size: int, limit: int = MOST_BYTES) -> None:
    if size > limit:
        raise InputError(f"it holds more than the limit of {limit / 1024**2:,.0f} MB. Use a smaller part of it.")


def chunks(file: IO[bytes]) -> Iterator[bytes]:
    return iter(lambda: file.read(_CHUNK), b"")


@contextmanager
def open_archive(path: Path, limit: int = MOST_BYTES) -> Iterator[zipfile.ZipFile]:
    """zipfile never unpacks more than a member declares, so the declared sizes can be trusted."""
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
    return re.sub(r"[^\w. ()-]", "_", PurePosixPath(name.replace("\\", "/")).name).strip(". ")[-120:] or "file"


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
    """Text in whatever encoding a spreadsheet or an editor saved it."""
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif content[:200].count(0) > len(content[:200]) // 4:
        encoding = "utf-16-be" if content[:200:2].count(0) > content[1:200:2].count(0) else "utf-16-le"
    else:
        encoding = "utf-8-sig"
    try:
        return content.decode(encoding)
    except UnicodeDecodeError:
        lenient = content.decode(encoding, errors="replace")
        # A stray byte does not make the file's other accents wrong.
        damaged = lenient.count("\ufffd") * 2 < len(re.findall(r"[^\x00-\x7f]", lenient))
        encoding = encoding if damaged else _code_page(content)
    warnings.append(f"Read the text as {encoding}. If names look wrong, save the file as UTF-8.")
    return content.decode(encoding, errors="replace")


def _code_page(content: bytes) -> str:
    # Western accents come one or two at a time, and on so little a detector guesses worse than the default.
    if re.search(rb"[\x80-\xff]{3}", content):
        high = re.findall(rb"[\x80-\xff]", content)
        if min(high) >= b"\xa8" and sum(byte >= b"\xe0" for byte in high) > 0.7 * len(high):
            return "cp1251"
        from charset_normalizer import from_bytes

        if guess := from_bytes(content, cp_isolation=["cp1251", "cp1253", "gbk", "cp932", "cp949", "cp1252"]).best():
            return guess.encoding
    return "cp1252"
