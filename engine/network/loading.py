"""Finding a network by bundled name or by path."""

from functools import cache
from importlib.resources import files
from pathlib import Path

from engine.errors import InputError, located
from engine.network.cleaning import clean
from engine.network.network import Network
from engine.network.readers.geoparquet import read_geoparquet
from engine.network.readers.graphml import read_graphml

SAMPLES = Path(str(files("sample_networks")))
BUNDLED = ("manhattan", "coquimbo", "grid")
_READERS = {".parquet": read_geoparquet, ".geoparquet": read_geoparquet, ".graphml": read_graphml}


def load_network(source: str | Path) -> Network:
    """Read a bundled network by its name, or a file by its path."""
    if source in BUNDLED:
        return _bundled(source)
    path = Path(source)
    with located(path):
        if not path.exists():
            raise InputError(f"there is no such file. Give a network file or one of: {', '.join(BUNDLED)}.")
        if (reader := _READERS.get(path.suffix.lower())) is None:
            raise InputError(f"this kind of file is not read. Use one of: {', '.join(_READERS)}.")
        return clean(reader(path))


@cache
def _bundled(name: str) -> Network:
    return load_network(SAMPLES / f"{name}.parquet")
