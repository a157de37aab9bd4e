"""GeoPackage and shapefile layers, through the only two GDAL drivers that are allowed."""

import warnings
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import shapely

from engine.errors import InputError, suggest
from engine.network.roads import MissingOptionError, Options, Roads, check_arc_count

# The bytes that each kind of file starts with.
_SIGNATURES = {".gpkg": b"SQLite format 3\0", ".shp": b"\0\0\x27\x0a"}
# GDAL picks its driver by content, and these would make it open other files or addresses.
_INDIRECTIONS = (b"<ogrvrt", b"<vrtdataset", b"gdal_streamed_alg", b"<ogrwfs", b"<gdaltileindex")
_INSPECTED_BYTES = 65_536


def links_of(table: Any, geometry_column: str) -> pd.DataFrame:
    """An Arrow table as links. Whole numbers become text, so that long ids survive beside gaps."""
    columns = {}
    for name, column in zip(table.column_names, table.columns, strict=True):
        if name == geometry_column:
            columns["geometry"] = shapely.from_wkb(column.to_numpy(), on_invalid="ignore")
        elif pa.types.is_list(column.type):
            columns[name] = [None if value is None else str(value) for value in column.to_pylist()]
        elif pa.types.is_floating(column.type):
            columns[name] = column.to_numpy()
        elif not (pa.types.is_nested(column.type) or pa.types.is_binary(column.type)):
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

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        layer = choose_layer(line_layers(path), options.layer)
        try:
            check_arc_count(pyogrio.read_info(path.resolve(), layer=layer)["features"])
            about, table = pyogrio.read_arrow(path.resolve(), layer=layer)
            links = links_of(table, about["geometry_name"] or "wkb_geometry")
        except (RuntimeError, OSError, UnicodeError, pa.ArrowException) as error:
            raise _unreadable(path) from error
    undefined = about["crs"] is None or "Undefined" in about["crs"]
    return Roads(links, crs=None if undefined else about["crs"])
