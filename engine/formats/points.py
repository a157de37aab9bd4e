"""Files of points as tables: GeoJSON, GPX, KML, GeoPackage and shapefiles, the last also in a folder or a zip archive.

Each reader gives *features*: a table of their texts, and a shapely geometry for each, which is None if it has none.
"""

import json
import warnings
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import shapely

from engine.errors import InputError, suggest
from engine.files import check_size, decode, open_archive, unpacked
from engine.formats.waypoints import read_gpx, read_kml, read_kmz
from engine.network.cleaning.placing import to_degrees
from engine.network.readers.features import line_layers
from engine.network.readers.geojson import read_features
from engine.network.roads import MissingOptionError
from engine.scenario.fleet_settings import MOST_STOPS
from engine.tables import Table
from engine.tables.headers import distinct, quoted
from engine.wording import counted

_XML_READERS = {".gpx": read_gpx, ".kml": read_kml, ".kmz": read_kmz}
_LAYERED = (".gpkg", ".shp")
_FILES = (".geojson", ".json", *_XML_READERS, *_LAYERED)
POINT_SUFFIXES = (*_FILES, ".zip")
SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")
# A file may hold lines and areas beside its points.
_MOST_FEATURES = 10 * MOST_STOPS
# GDAL reads a shapefile in this encoding if the file names none. It keeps every byte, so the text can be read anew.
_BYTE_FOR_BYTE = "ISO-8859-1"


def read_points(path: Path, layer: str | None, most_bytes: int) -> Table:
    """A row for each point, with `lat` and `lon` in degrees and then its texts. The features are numbered from 1."""
    suffix = path.suffix.lower()
    if path.is_dir():
        return read_points(*_file_in(path, layer), most_bytes)
    check_size(path.stat().st_size, most_bytes)
    if suffix == ".zip":
        with open_archive(path, most_bytes), unpacked(path, (*_FILES, *SHAPEFILE_PARTS)) as folder:
            return read_points(folder, layer, most_bytes)

    notes: list[str] = []
    crs = None
    if suffix in _XML_READERS:
        rows, geometries = _XML_READERS[suffix](path, notes)
        _check_count(len(rows))
        cells = pd.DataFrame(rows, range(len(rows)), dtype="str")
    elif suffix in _LAYERED:
        cells, geometries, crs = _read_layer(path, layer, notes)
    else:
        cells, shapes, crs = read_features(path, notes)
        _check_count(len(cells))
        geometries = [_from_geojson(shape) for shape in shapes]
    return _as_table(cells.fillna(""), geometries, crs, notes)


def _check_count(count: int) -> None:
    if count > _MOST_FEATURES:
        raise InputError(f"it has {count:,} features, and the limit is {MOST_STOPS:,} stops. Use a smaller part of it.")


def _from_geojson(shape: Any) -> Any:
    """A GeoJSON geometry. GEOS refuses a point with a measure, or with numbers in quotes, so a point is made here."""
    with suppress(KeyError, OverflowError, TypeError, ValueError):
        if shape["type"] == "Point":
            x, y = map(float, shape["coordinates"][:2])
            return shapely.Point(x, y)
    return shapely.from_geojson(json.dumps(shape), on_invalid="ignore")


def _file_in(folder: Path, layer: str | None) -> tuple[Path, str | None]:
    """The file of a folder that holds the stops, and the layer that is still to be chosen within it."""
    files = [file for file in sorted(folder.iterdir()) if file.suffix.lower() in _FILES and file.is_file()]
    if not files:
        raise InputError(f"it holds no file of points. Give one table by itself, or one of: {', '.join(_FILES)}.")
    if len(files) == 1:
        return files[0], layer
    with_points = {file.stem: file for file in files if file.suffix.lower() != ".shp" or _point_layers(file)}
    return with_points[_chosen_layer(list(with_points), layer)], None


def _chosen_layer(layers: Sequence[str], chosen: str | None) -> str:
    """The layer that the user chose, or else the only one."""
    if not layers:
        raise InputError("it has no layer of points. Give each stop one point.")
    if chosen is None and len(layers) > 1:
        message = f"it has several layers of points: {quoted(layers)}. Choose the layer of the stops."
        raise MissingOptionError(message, "layer", tuple(layers))
    if chosen is not None and chosen not in layers:
        message = f'it has no layer of points named "{chosen}". {suggest(chosen, layers)}'
        raise MissingOptionError(message, "layer", tuple(layers))
    return chosen or layers[0]


def _point_layers(path: Path) -> list[str]:
    """The names of the layers that hold points, or failing those, of the layers that may hold anything."""
    import pyogrio

    # This refuses a file that GDAL would take for another format, and so it comes before any other use of GDAL.
    line_layers(path)
    layers = [(str(name), str(kind)) for name, kind in pyogrio.list_layers(path.resolve())]
    return [name for name, kind in layers if "Point" in kind] or [name for name, kind in layers if kind == "Unknown"]


def _read_layer(path: Path, layer: str | None, notes: list[str]) -> tuple[pd.DataFrame, Any, str | None]:
    """The texts, the geometries and the coordinate system of a GeoPackage's or a shapefile's layer of points."""
    import pyogrio

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        layer = _chosen_layer(_point_layers(path), layer)
        try:
            info = pyogrio.read_info(path.resolve(), layer=layer)
            _check_count(info["features"])
            names_no_encoding = path.suffix.lower() == ".shp" and info["encoding"] != "UTF-8"
            encoding = _BYTE_FOR_BYTE if names_no_encoding else None
            about, table = pyogrio.read_arrow(path.resolve(), layer=layer, encoding=encoding)
            geometry_column = about["geometry_name"] or "wkb_geometry"
            geometries = shapely.from_wkb(table[geometry_column].to_numpy(), on_invalid="ignore")
            cells = _texts_of(table.drop_columns(geometry_column))
        except (RuntimeError, OSError, UnicodeError, pa.ArrowException) as error:
            raise InputError("its layer of points cannot be read. Export it again.") from error
    if names_no_encoding:
        cells = _decoded_anew(cells, notes)
    if path.suffix.lower() == ".shp" and cells.columns.empty:
        notes.append("The shapefile came without a table, so its stops have only places. Add its .dbf file.")
    if about["crs"] is None or "Undefined" in about["crs"]:
        notes.append("Took the coordinates for degrees, as the file names no coordinate system.")
        return cells, geometries, None
    return cells, geometries, about["crs"]


def _texts_of(table: Any) -> pd.DataFrame:
    columns = {}
    for name, column in zip(table.column_names, table.columns, strict=True):
        if not pa.types.is_binary(column.type):
            columns[name] = ["" if value is None else str(value) for value in column.to_pylist()]
    return pd.DataFrame(columns, range(table.num_rows), dtype="str")


def _decoded_anew(cells: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Texts that were read byte for byte, in the encoding that fits them all."""
    rows = [cells.columns, *cells.to_numpy()]
    # These two characters are meant for parting records and their fields.
    content = "\x1e".join("\x1f".join(row) for row in rows).encode(_BYTE_FOR_BYTE)
    header, *values = (row.split("\x1f") for row in decode(content, notes).split("\x1e"))
    is_whole = len(values) == len(cells) and {len(row) for row in (header, *values)} == {cells.shape[1]}
    return pd.DataFrame(values, columns=header, dtype="str") if is_whole else cells


def _as_table(cells: pd.DataFrame, geometries: Sequence[Any], crs: str | None, notes: list[str]) -> Table:
    """The features that have a point, of which the first counts."""
    cells = cells.set_axis(cells.index + 1).apply(lambda column: column.str.strip())
    points = {number: _points_of(geometry) for number, geometry in zip(cells.index, geometries, strict=True)}
    kept = [number for number in cells.index if points[number]]
    if len(cells) and not kept:
        raise InputError("none of its features is a point. Give each stop one point.")
    if left_out := [number for number in cells.index if not points[number]]:
        names = cells.loc[left_out].filter(regex="(?i)^name$").to_numpy().ravel()
        which = quoted(names) if len(names) and all(names) else f"the first is feature {left_out[0]}"
        notes.append(f"Left out {counted(len(left_out), 'feature')} without a point: {which}.")
    if several := sum(len(own) > 1 for own in points.values()):
        notes.append(f"Took the first point of {counted(several, 'feature')} with several.")

    try:
        lon, lat = to_degrees(crs)(shapely.get_coordinates([points[number][0] for number in kept])).T
    except MissingOptionError as error:
        raise InputError(
            "its points cannot be put on the globe. Save them with their coordinate system, "
            "which for a shapefile is its .prj file."
        ) from error
    # Standing first, the geometry wins over a column that is spelled alike.
    cells = cells.loc[kept].set_axis(distinct(cells.columns, ["lat", "lon"]), axis=1)
    cells.insert(0, "lon", lon.astype(str))
    cells.insert(0, "lat", lat.astype(str))
    return Table(cells.astype("str"), decimal_comma=False, warnings=notes, row_word="feature")


def _points_of(geometry: Any) -> list[Any]:
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return [part for part in parts if part.geom_type == "Point" and not part.is_empty]
