"""Finding a network by its name or path, and choosing its reader."""

import threading
from collections.abc import Callable
from functools import cache
from importlib.resources import files
from pathlib import Path
from weakref import WeakValueDictionary

from engine.errors import InputError, located
from engine.files import check_size, unpacked
from engine.network import download, generated
from engine.network.cleaning.pipeline import clean
from engine.network.network import Network
from engine.network.readers.features import choose_layer, line_layers, read_layer
from engine.network.readers.geojson import read_geojson
from engine.network.readers.geoparquet import read_geoparquet
from engine.network.readers.graphml import read_graphml
from engine.network.readers.link_tables import read_link_table, tables_in
from engine.network.readers.osm import read_osm
from engine.network.readers.tiger import read_tiger
from engine.network.roads import Options, Roads
from engine.tables import TABLE_SUFFIXES

SAMPLES = Path(str(files("sample_networks")))
BUNDLED = ("manhattan", "coquimbo", "helsinki", "grid", "zheng")
_READERS: dict[str, Callable[[Path, Options], Roads]] = {
    ".graphml": read_graphml,
    **dict.fromkeys([".osm", ".pbf", ".gz", ".bz2"], read_osm),
    **dict.fromkeys([".gpkg", ".shp"], read_layer),
    **dict.fromkeys([".geojson", ".json"], read_geojson),
    **dict.fromkeys([".parquet", ".geoparquet"], read_geoparquet),
    **dict.fromkeys(TABLE_SUFFIXES, read_link_table),
    ".tmp": read_tiger,
}
_SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")
SUFFIXES = (*_READERS, *_SHAPEFILE_PARTS, ".zip")

_grids: WeakValueDictionary[str, Network] = WeakValueDictionary()
_grids_lock = threading.Lock()


def is_built_in(name: str) -> bool:
    """Whether a network needs neither a file of the user's nor the internet."""
    return name in BUNDLED or name.startswith(generated.PREFIX)


def companions(path: Path) -> list[Path]:
    """The files that reading a network may open: a folder's, a shapefile's parts, or the tables beside a table."""
    if path.is_dir():
        return sorted(path.iterdir())
    kinds = {".shp": _SHAPEFILE_PARTS, **dict.fromkeys(TABLE_SUFFIXES, TABLE_SUFFIXES)}.get(path.suffix.lower(), ())
    return [path, *sorted(file for file in path.parent.glob("*") if file.suffix.lower() in kinds and file != path)]


def read_network(source: str | Path, options: Options | None = None, folder: Path = Path()) -> Network:
    """A path is taken from `folder`."""
    options = options or Options()
    if source in BUNDLED:
        return _bundled(source) if options == Options() else read_network(SAMPLES / f"{source}.parquet", options)
    if isinstance(source, str) and source.startswith(generated.PREFIX):
        with located(source):
            return _grid(source) if options == Options() else clean(generated.generated_grid(source), options)
    if isinstance(source, str) and source.startswith(download.PREFIX):
        with located(source):
            source = download.download(source.removeprefix(download.PREFIX))
    with located(folder / source):
        return read_file(folder / source, options)


@cache
def _bundled(name: str) -> Network:
    return read_network(SAMPLES / f"{name}.parquet")


def _grid(name: str) -> Network:
    """Everyone who is using a grid shares it."""
    with _grids_lock:
        if (network := _grids.get(name)) is None:
            network = _grids[name] = clean(generated.generated_grid(name), Options())
        return network


def read_file(path: Path, options: Options) -> Network:
    """A file, or a folder or zip archive that holds one network."""
    try:
        return clean(_roads(path, options), options, path)
    except FileNotFoundError as error:
        raise InputError(f"there is no such file. Give a network file or one of: {', '.join(BUNDLED)}.") from error
    except OSError as error:
        raise InputError(f"it cannot be read ({error.strerror}). Check its name and permissions.") from error


def _roads(path: Path, options: Options) -> Roads:
    if path.is_dir():
        return _roads(_main_file(path, options), options)
    check_size(path.stat().st_size)
    if path.suffix.lower() == ".zip":
        with unpacked(path, (*_READERS, *_SHAPEFILE_PARTS)) as folder:
            return _roads(folder, options)
    if (reader := _READERS.get(path.suffix.lower())) is None:
        raise InputError(f"this kind of file is not read. Use one of: {', '.join(_READERS)}, .zip.")
    return reader(path, options)


def _main_file(folder: Path, options: Options) -> Path:
    readable = [
        file for file in sorted(folder.iterdir()) if file.suffix.lower() in (*_READERS, ".zip") and file.is_file()
    ]
    if shapefiles := [file for file in readable if file.suffix.lower() == ".shp"]:
        with_lines = {file.stem: file for file in shapefiles if line_layers(file)}
        return with_lines[choose_layer(list(with_lines), options.layer)]
    maps = [file for file in readable if file.suffix.lower() not in TABLE_SUFFIXES]
    candidates = tables_in(folder) or maps or [file for file in readable if "node" not in file.stem.lower()] or readable
    if not candidates:
        raise InputError(f"it holds no network. Include one of: {', '.join(_READERS)}.")
    if len(candidates) > 1:
        raise InputError(f"it holds several networks: {', '.join(file.name for file in candidates[:5])}. Give one.")
    return candidates[0]
