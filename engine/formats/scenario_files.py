"""Opening and saving scenarios.

A scenario comes in three forms. A *plain* file is JSON, and may name other files. A *bundle* is a zip archive that
carries the network and any observed speeds with it. A *report* is a web page with either of those embedded in it.
"""

import base64
import codecs
import hashlib
import re
import tempfile
import zipfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from engine.errors import InputError, located
from engine.files import check_size, open_archive, writing
from engine.fingerprints import fingerprint
from engine.formats.observed_table import observed_table, read_observed
from engine.network.loading import BUNDLED, SAMPLES, companions, is_built_in, read_file, read_network
from engine.network.network import Network
from engine.network.roads import Options
from engine.network.writing import write_geoparquet
from engine.scenario.editing import with_changes
from engine.scenario.scenario import Scenario
from engine.scenario.settings import NetworkOptions, Settings
from engine.scenario.text import checked, parse_settings, settings_json
from engine.tables import write_table

_SETTINGS_MEMBER = "scenario.json"
_NETWORK_MEMBER = "network.parquet"
_OBSERVED_MEMBER = "observed.parquet"
_ZIP_SIGNATURE = b"PK"
_MOST_SETTINGS_BYTES = 100 * 1024**2
_EMBEDDED = "data:application/x-greenlane-scenario;base64,"
_EMBEDDED_CONTENT = re.compile(re.escape(_EMBEDDED).encode() + rb'(?P<base64>[A-Za-z0-9+/]+={0,2})"')


def load_network(source: str | Path, **options: Any) -> Network:
    """Read a road network.

    Args:
        source: Where the network comes from, which is one of these:

            - A bundled network: "manhattan", "coquimbo", "helsinki", "grid" or "zheng".
            - A place to download from OpenStreetMap, as in "osm:Piedmont, California".
            - A random grid, as "grid:SIZE:DENSITY:SEED".
            - The path of a file, a folder or a zip archive that holds GraphML, an OpenStreetMap extract, centrelines,
              or tables of nodes and links.
        **options: Corrections to what is guessed, as in a scenario's `network_options`: `crs`, `layer`, `speed_column`,
            `speed_unit`, `direction_column`, `two_way`, `name_column`, `class_column` and `class_speeds`.

    Returns:
        The network. Its `warnings` say what was assumed or left out.

    Raises:
        InputError: If the source cannot be read, or an option is not valid.
    """
    return read_network(source, checked(NetworkOptions, options).for_reader())


def load_scenario(source: str | Path) -> Scenario:
    """Read a scenario, with its network and any observed speeds.

    Args:
        source: The path of a scenario file, a bundle or a saved report. Or the name of a bundled network, such as
            "manhattan", for its example. Relative paths in a file start from that file's folder.

    Returns:
        The scenario, checked against its network.

    Raises:
        InputError: If a file cannot be read, or a setting is not valid. The message names the file and the setting.
    """
    path = SAMPLES / f"{source}.json" if source in BUNDLED else Path(source)

    def read_named_files(settings: Settings) -> Scenario:
        with located("network"):
            network = read_network(settings.network, reader_options(settings), path.parent)
        if not settings.traffic.observed:
            return Scenario(settings, network)
        with located(f"traffic.observed: {settings.traffic.observed}"):
            observed = read_observed(
                path.parent / settings.traffic.observed, network, settings.traffic.observed_columns
            )
        return Scenario(settings, network, observed)

    with located(path):
        return read_scenario(path, read_named_files)


def files_fingerprint(source: str, settings: Settings) -> str:
    """A text that changes with the bytes of a scenario's file, or of any file that it names. None is parsed."""
    path = Path(source)
    files = [path]
    if settings.traffic.observed:
        files.append(path.parent / settings.traffic.observed)
    if not is_built_in(settings.network):
        files += companions(path.parent / settings.network)
    digests = []
    for file in files:
        with suppress(OSError), file.open("rb") as content:
            digests.append(hashlib.file_digest(content, "sha256").digest())
    return fingerprint(digests)


def reader_options(settings: Settings) -> Options:
    """A scenario's `network_options` as the readers take them."""
    return (settings.network_options or NetworkOptions()).for_reader()


def read_scenario(path: Path, resolve: Callable[[Settings], Scenario]) -> Scenario:
    """Read a scenario in any of its forms, which is told from the content.

    Args:
        path: The file.
        resolve: Makes a scenario of plain settings, and so decides which other files they may name. A bundle only ever
            uses the files inside it.
    """
    try:
        with path.open("rb") as file:
            content = file.read(_MOST_SETTINGS_BYTES + 1)
    except OSError as error:
        raise InputError(
            f"it cannot be read ({error.strerror}). Give a scenario file or one of: {', '.join(BUNDLED)}."
        ) from error
    if content.startswith(_ZIP_SIGNATURE):
        return _read_bundle(path)
    is_web_page = content[:100].lstrip(codecs.BOM_UTF8 + b" \t\r\n").startswith(b"<")
    if is_web_page:
        return _read_report(path, resolve)
    check_size(len(content), _MOST_SETTINGS_BYTES)
    return resolve(parse_settings(content))


def _read_report(path: Path, resolve: Callable[[Settings], Scenario]) -> Scenario:
    check_size(path.stat().st_size)
    found = _EMBEDDED_CONTENT.search(path.read_bytes())
    # Whole base64 comes in groups of four characters.
    if not found or len(found["base64"]) % 4 != 0:
        raise InputError("it holds no scenario, or is cut short. Open a scenario file, or a whole Greenlane report.")
    content = base64.b64decode(found["base64"])
    if not content.startswith(_ZIP_SIGNATURE):
        return resolve(parse_settings(content))
    with tempfile.TemporaryDirectory() as folder:
        bundle = Path(folder, "scenario")
        bundle.write_bytes(content)
        return _read_bundle(bundle)


def _read_bundle(path: Path) -> Scenario:
    with open_archive(path) as bundle, tempfile.TemporaryDirectory() as folder:
        if not {_SETTINGS_MEMBER, _NETWORK_MEMBER} <= set(bundle.namelist()):
            raise InputError(f"it is no scenario bundle, having no {_SETTINGS_MEMBER}. Open a network as a network.")
        check_size(bundle.getinfo(_SETTINGS_MEMBER).file_size, _MOST_SETTINGS_BYTES)
        settings = parse_settings(bundle.read(_SETTINGS_MEMBER))
        with located(_NETWORK_MEMBER):
            network = read_file(Path(bundle.extract(_NETWORK_MEMBER, folder)), Options())
        if not settings.traffic.observed:
            return Scenario(settings, network)
        if _OBSERVED_MEMBER not in bundle.namelist():
            raise InputError(f"traffic.observed: the bundle has no {_OBSERVED_MEMBER}. Save it again.")
        with located(_OBSERVED_MEMBER):
            observed = read_observed(Path(bundle.extract(_OBSERVED_MEMBER, folder)), network)
        return Scenario(settings, network, observed)


def saved_suffix(scenario: Scenario) -> str:
    """The ending of a saved scenario: ".zip" if it needs a network or speeds of its own, and else ".json"."""
    return ".json" if is_built_in(scenario.settings.network) and not scenario.observed else ".zip"


def save_scenario(scenario: Scenario, path: Path) -> None:
    """Write a scenario as a bundle or as a plain file, as `saved_suffix` says and whatever `path` ends in."""
    if saved_suffix(scenario) == ".zip":
        write_bundle(scenario, path)
    else:
        path.write_text(settings_json(scenario.settings), "utf-8")


def data_address(scenario: Scenario) -> str:
    """The saved scenario as a `data:` URL, which is how a report holds it."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "scenario")
        save_scenario(scenario, path)
        return _EMBEDDED + base64.b64encode(path.read_bytes()).decode()


def write_bundle(scenario: Scenario, path: Path) -> None:
    """Write a scenario with its network and any observed speeds. Unzipped, a bundle is a plain scenario.

    The network goes in cleaned, and the speeds under their usual headers, so the options for reading them are left out.
    """
    names = {
        "network": _NETWORK_MEMBER,
        "network_options": None,
        "traffic.observed": _OBSERVED_MEMBER if scenario.observed else None,
        "traffic.observed_columns": None,
    }
    with tempfile.TemporaryDirectory() as folder, writing(path) as target, zipfile.ZipFile(target, "w") as bundle:
        bundle.writestr(_SETTINGS_MEMBER, settings_json(with_changes(scenario.settings, names)), zipfile.ZIP_DEFLATED)
        write_geoparquet(scenario.network, Path(folder, _NETWORK_MEMBER))
        if scenario.observed:
            write_table(observed_table(scenario.observed, scenario.network), Path(folder, _OBSERVED_MEMBER))
        for file in Path(folder).iterdir():
            bundle.write(file, file.name)
