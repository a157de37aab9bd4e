"""GeoPackage and shapefile layers, through the only two GDAL drivers that are allowed."""

import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import shapely

from engine.errors import InputError, suggest
from engine.files import guess_encoding
from engine.network.readers.overture import NESTED_COLUMNS, nested_text, with_overture_rules
from engine.network.roads import MissingOptionError, Options, Roads, check_arc_count

# The bytes that each kind of file starts with.
_SIGNATURES = {".gpkg": b"SQLite format 3\0", ".shp": b"\0\0\x27\x0a"}
# GDAL picks its driver by content, and these would make it open other files or addresses.
_INDIRECTIONS = (b"<ogrvrt", b"<vrtdataset", b"gdal_streamed_alg", b"<ogrwfs", b"<gdaltileindex")
_INSPECTED_BYTES = 65_536
# In a shapefile's table: where the header gives its own length, and where its code page. These two codes are what
# programs write whatever the text is.
_HEADER_LENGTH_AT = slice(8, 10)
_CODE_PAGE_AT = slice(29, 30)
_NO_CODE_PAGE = (b"\x00", b"\x57")
# It has a character for every byte, so a text that was read in it can be decoded again.
_ANY_BYTES = "ISO-8859-1"


def links_of(table: Any, geometry_column: str) -> pd.DataFrame:
    """An Arrow table as links. Whole numbers become text, so that long ids survive beside gaps."""
    columns = {}
    for name, column in zip(table.column_names, table.columns, strict=True):
        if name == geometry_column:
            columns["geometry"] = shapely.from_wkb(column.to_numpy(), on_invalid="ignore")
        elif name in NESTED_COLUMNS and pa.types.is_nested(column.type):
            columns[name] = [None if value is None else nested_text(value) for value in column.to_pylist()]
        elif pa.types.is_list(column.type) or pa.types.is_large_list(column.type):
            columns[name] = [None if value is None else str(value) for value in column.to_pylist()]
        elif pa.types.is_floating(column.type):
            columns[name] = column.to_numpy()
        elif not (pa.types.is_nested(column.type) or pa.types.is_binary(column.type)):
            # A column of raw bytes or of a type of its own holds nothing that a road needs.
            with suppress(pa.ArrowInvalid, pa.ArrowNotImplementedError):
                columns[name] = column.cast(pa.string()).to_pandas()
    return pd.DataFrame(columns)


def choose_layer(layers: list[str], chosen: str | None) -> str:
    """The layer that the user chose, or else the only one. If there are several, the user is asked."""
    if chosen is not None and chosen not in layers:
        raise MissingOptionError(
            f'it has no layer of lines named "{chosen}". {suggest(chosen, layers)}', "layer", tuple(layers)
        )
    if not layers:
        raise InputError("it has no layer of lines. Choose a file with road centrelines.")
    if chosen is None and len(layers) > 1:
        raise MissingOptionError(
            f"it has several layers of lines. Choose the layer: {', '.join(layers)}.", "layer", tuple(layers)
        )
    return chosen or layers[0]


def line_layers(path: Path) -> list[str]:
    """The names of the layers that hold lines, or failing those, of the layers that may hold anything."""
    import pyogrio

    _check_content(path)
    try:
        layers = [(str(name), str(kind)) for name, kind in pyogrio.list_layers(path.resolve())]
    except RuntimeError as error:
        raise _unreadable(path) from error
    lines = [name for name, kind in layers if "LineString" in kind or "Curve" in kind]
    return lines or [name for name, kind in layers if kind == "Unknown"]


def _check_content(path: Path) -> None:
    """Refuse a file that GDAL could take for another format than its name says."""
    with path.open("rb") as file:
        start = file.read(_INSPECTED_BYTES)
    has_signature = start.startswith(_SIGNATURES[path.suffix.lower()])
    if not has_signature or any(mark in start.lower() for mark in _INDIRECTIONS):
        raise _unreadable(path)


def _unreadable(path: Path) -> InputError:
    if path.suffix.lower() == ".shp":
        return InputError("it is not a whole shapefile. Give its .shp, .shx, .dbf and .prj together, or zip them.")
    return InputError("it is not a readable GeoPackage. Export it again.")


def read_layer(path: Path, options: Options) -> Roads:
    """Read the layer of lines of a GeoPackage or a shapefile."""
    import pyogrio

    notes: list[str] = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        layer = choose_layer(line_layers(path), options.layer)
        try:
            encoding = _undeclared_encoding(path, notes)
            as_bytes = _ANY_BYTES if encoding else None
            check_arc_count(pyogrio.read_info(path.resolve(), layer=layer, encoding=as_bytes)["features"])
            about, table = pyogrio.read_arrow(path.resolve(), layer=layer, encoding=as_bytes)
            links = _layer_links(path, layer, table, about["geometry_name"] or "wkb_geometry")
        except (RuntimeError, OSError, UnicodeError, pa.ArrowException) as error:
            raise _unreadable(path) from error
    if encoding:
        links = _decoded(links, encoding)
    undefined = about["crs"] is None or "Undefined" in about["crs"]
    return with_overture_rules(Roads(links, crs=None if undefined else about["crs"], warnings=notes))


def _layer_links(path: Path, layer: str, table: Any, geometry_column: str) -> pd.DataFrame:
    import pyogrio.raw

    try:
        return links_of(table, geometry_column)
    except NotImplementedError:
        # Shapely has no curves. GDAL's slower way of reading turns them into short straight lines.
        _, _, lines, _ = pyogrio.raw.read(path.resolve(), layer=layer, columns=[])
        links = links_of(table.drop_columns(geometry_column), geometry_column)
        return links.reindex(range(len(lines))).assign(geometry=shapely.from_wkb(lines, on_invalid="ignore"))


def _undeclared_encoding(path: Path, notes: list[str]) -> str | None:
    """The encoding of a shapefile's text, if that is not plain ASCII and the file names none, or a false one."""
    if path.suffix.lower() != ".shp":
        return None
    parts = {file.suffix.lower(): file for file in path.parent.iterdir() if file.stem == path.stem}
    if ".dbf" not in parts:
        return None
    table = parts[".dbf"].read_bytes()
    declared = parts[".cpg"].read_bytes().strip().upper() if ".cpg" in parts else b""
    if declared not in (b"", b"UTF-8", b"UTF8") or (not declared and table[_CODE_PAGE_AT] not in _NO_CODE_PAGE):
        return None
    records = table[int.from_bytes(table[_HEADER_LENGTH_AT], "little") :]
    if records.isascii():
        return None
    # Fields are padded with spaces or zeros, which would mislead the guess.
    encoding = guess_encoding(b" ".join(records.replace(b"\0", b" ").split()))
    if not encoding.startswith("utf-8"):
        notes.append(f"Read the text as {encoding}. If names look wrong, put its code page in a .cpg file.")
    return encoding


def _decoded(links: pd.DataFrame, encoding: str) -> pd.DataFrame:
    """Links that were read a byte to a character, with their texts in the right encoding."""

    def decoded(text: str) -> str:
        return text.encode(_ANY_BYTES, errors="replace").decode(encoding, errors="replace")

    for name in links.select_dtypes("str"):
        is_ascii = links[name].fillna("").str.isascii()
        links.loc[~is_ascii, name] = links[name][~is_ascii].map(decoded).astype("str")
    return links.rename(columns=decoded)
