"""Finding a network by its name or path, and choosing its reader."""

import threading
from collections.abc import Callable, Collection, Iterable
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
from engine.network.readers.link_tables import may_hold_links, read_link_table, tables_in
from engine.network.readers.matsim import read_matsim
from engine.network.readers.osm import read_osm
from engine.network.readers.sumo import read_sumo
from engine.network.readers.tiger import read_tiger
from engine.network.readers.tntp import node_file, read_tntp
from engine.network.readers.tntp_files import is_net_file
from engine.network.readers.xml_stream import root_tag
from engine.network.roads import Options, Roads
from engine.tables import TABLE_SUFFIXES

SAMPLES = Path(str(files("sample_networks")))
BUNDLED = ("manhattan", "coquimbo", "helsinki", "grid", "zheng")
_Reader = Callable[[Path, Options], Roads]
# A file with one of these suffixes is told by its outermost tag.
_XML_SUFFIXES = (".xml", ".gz", ".bz2")
_XML_READERS: dict[str, _Reader] = {"osm": read_osm, "net": read_sumo, "network": read_matsim, "graphml": read_graphml}


def _read_xml(path: Path, options: Options) -> Roads:
    if path.with_suffix("").suffix.lower() in (*TABLE_SUFFIXES, ".geojson", ".json", ".gpkg", ".tntp", ".tmp", ".tar"):
        raise InputError("only XML is read while compressed. Unpack it, or put it in a zip.")
    tag = root_tag(path)
    if tag in ("edges", "nodes"):
        raise InputError("it is one of SUMO's plain files. Build a .net.xml from them with netconvert, and give that.")
    if tag not in _XML_READERS:
        raise InputError(f"it holds <{tag[:40]}>, which is no network. Give OpenStreetMap, SUMO, MATSim or GraphML.")
    return _XML_READERS[tag](path, options)


_READERS: dict[str, _Reader] = {
    ".graphml": read_graphml,
    **dict.fromkeys([".osm", ".pbf"], read_osm),
    **dict.fromkeys(_XML_SUFFIXES, _read_xml),
    **dict.fromkeys([".gpkg", ".shp"], read_layer),
    **dict.fromkeys([".geojson", ".json"], read_geojson),
    **dict.fromkeys([".parquet", ".geoparquet"], read_geoparquet),
    **dict.fromkeys(TABLE_SUFFIXES, read_link_table),
    ".tmp": read_tiger,
    ".tntp": read_tntp,
}
_SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")
SUFFIXES = (*_READERS, *_SHAPEFILE_PARTS, ".zip")

_grids: WeakValueDictionary[str, Network] = WeakValueDictionary()
_grids_lock = threading.Lock()


def is_built_in(name: str) -> bool:
    """Whether a network needs neither a file of the user's nor the internet."""
    return name in BUNDLED or name.startswith(generated.PREFIX)


def companions(path: Path) -> list[Path]:
    """The files that reading a network may open: a folder's, a shapefile's parts, or the tables beside the links."""
    if path.is_dir():
        return sorted(path.iterdir())
    if path.suffix.lower() == ".shp":
        beside = _with_suffix(path.parent.glob("*"), _SHAPEFILE_PARTS)
    elif _is_tntp_net(path):
        beside = list(filter(None, [node_file(path)]))
    elif path.suffix.lower() in TABLE_SUFFIXES:
        beside = _with_suffix(path.parent.glob("*"), TABLE_SUFFIXES)
    else:
        beside = []
    return [path, *(file for file in beside if file != path)]


def _is_tntp_net(path: Path) -> bool:
    """Older copies of the TNTP networks end in .txt."""
    return path.suffix.lower() in (".tntp", ".txt") and path.is_file() and is_net_file(path)


def _with_suffix(files: Iterable[Path], suffixes: Collection[str]) -> list[Path]:
    return sorted(file for file in files if file.suffix.lower() in suffixes)


def read_network(source: str | Path, options: Options | None = None, folder: Path = Path()) -> Network:
    """Read a network from wherever it is. An InputError names the source.

    Args:
        source: The name of a bundled network, "grid:...", "osm:...", or a path.
        options: Corrections to the guesses. Without any, all callers share one copy of a built-in network.
        folder: Where a relative path starts.
    """
    options = options or Options()
    is_uncorrected = options == Options()
    if source in BUNDLED:
        if is_uncorrected:
            return _bundled(source)
        return read_network(SAMPLES / f"{source}.parquet", options)
    if isinstance(source, str) and source.startswith(generated.PREFIX):
        with located(source):
            if is_uncorrected:
                return _grid(source)
            return clean(generated.generated_grid(source), options)
    if isinstance(source, str) and source.startswith(download.PREFIX):
        with located(source):
            source = download.download(source.removeprefix(download.PREFIX))
    with located(folder / source):
        return read_file(folder / source, options)


@cache
def _bundled(name: str) -> Network:
    return read_network(SAMPLES / f"{name}.parquet")


def _grid(name: str) -> Network:
    """A generated grid, which is shared for as long as anyone uses it."""
    with _grids_lock:
        network = _grids.get(name)
        if network is None:
            network = clean(generated.generated_grid(name), Options())
            _grids[name] = network
        return network


def read_file(path: Path, options: Options) -> Network:
    """Read a network from a file, or from a folder or zip archive that holds one."""
    try:
        roads = _roads(path, options)
        roads.warnings[:0] = download.notes_on(path)
        return clean(roads, options, path)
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
    reader = read_tntp if _is_tntp_net(path) else _READERS.get(path.suffix.lower())
    if reader is None:
        raise InputError(f"this kind of file is not read. Use one of: {', '.join(_READERS)}, .zip.")
    return reader(path, options)


def _main_file(folder: Path, options: Options) -> Path:
    """The file of a folder that is given to a reader, which finds any others that it needs."""
    readable = [file for file in _with_suffix(folder.iterdir(), (*_READERS, ".zip")) if file.is_file()]
    # A simulation's folder has many XML files, and a shapefile may have its description in one.
    readable = [file for file in readable if not _is_other_xml(file)] or readable
    if shapefiles := _with_suffix(readable, [".shp"]):
        with_lines = {file.stem: file for file in shapefiles if line_layers(file)}
        return with_lines[choose_layer(list(with_lines), options.layer)]

    link_tables = tables_in(folder)
    tntp_nets = [file for file in readable if _is_tntp_net(file)]
    maps = [file for file in readable if file.suffix.lower() not in (*TABLE_SUFFIXES, ".tntp")]
    # Overture's connectors come in a file of their own, which is not needed.
    maps = [file for file in maps if "connector" not in file.stem.lower()] or maps
    candidates = link_tables or tntp_nets or maps or list(filter(may_hold_links, readable)) or readable
    if not candidates:
        raise InputError(f"it holds no network. Include one of: {', '.join(_READERS)}.")
    if len(candidates) > 1:
        raise InputError(f"it holds several networks: {', '.join(file.name for file in candidates[:5])}. Give one.")
    return candidates[0]


def _is_other_xml(file: Path) -> bool:
    """Whether a file is named as XML or as compressed, and holds no network."""
    try:
        return file.suffix.lower() in _XML_SUFFIXES and root_tag(file) not in _XML_READERS
    except InputError:
        return True
