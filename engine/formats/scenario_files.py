"""Opening and saving scenarios: a JSON file, a bundle that carries its network with it, or a report with either."""

import base64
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

_SETTINGS_MEMBER, _NETWORK_MEMBER, _OBSERVED_MEMBER = "scenario.json", "network.parquet", "observed.parquet"
_MOST_SETTINGS_BYTES = 100 * 1024**2
_EMBEDDED = "data:application/x-greenlane-scenario;base64,"


def load_network(source: str | Path, **options: Any) -> Network:
    """Read a network by its name or path. The options are those of a scenario's `network_options`."""
    return read_network(source, checked(NetworkOptions, options).for_reader())


def load_scenario(source: str | Path) -> Scenario:
    """Read a scenario file or bundle, or the example of a bundled network by that network's name."""
    path = SAMPLES / f"{source}.json" if source in BUNDLED else Path(source)

    def beside(settings: Settings) -> Scenario:
        with located("network"):
            network = read_network(settings.network, reader_options(settings), path.parent)
        if not settings.traffic.observed:
            return Scenario(settings, network)
        with located(f"traffic.observed: {settings.traffic.observed}"):
            observed = read_observed(path.parent / settings.traffic.observed, network)
        return Scenario(settings, network, observed)

    with located(path):
        return read_scenario(path, beside)


def files_fingerprint(source: str, settings: Settings) -> str:
    """Changes with the contents of a scenario's file, or of any that it names, without reading them as such."""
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
    return (settings.network_options or NetworkOptions()).for_reader()


def read_scenario(path: Path, resolve: Callable[[Settings], Scenario]) -> Scenario:
    """`resolve` decides what other files a plain one may name. A bundle only ever uses those inside it."""
    try:
        with path.open("rb") as file:
            content = file.read(_MOST_SETTINGS_BYTES + 1)
    except OSError as error:
        raise InputError(
            f"it cannot be read ({error.strerror}). Give a scenario file or one of: {', '.join(BUNDLED)}."
        ) from error
    if content.startswith(b"PK"):
        return _read_bundle(path)
    if content[:100].lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
        return _read_report(path, resolve)
    check_size(len(content), _MOST_SETTINGS_BYTES)
    return resolve(parse_settings(content))


def _read_report(path: Path, resolve: Callable[[Settings], Scenario]) -> Scenario:
    check_size(path.stat().st_size)
    found = re.search(re.escape(_EMBEDDED).encode() + rb'([A-Za-z0-9+/]+={0,2})"', path.read_bytes())
    if not found or len(found[1]) % 4:
        raise InputError("it holds no scenario, or is cut short. Open a scenario file, or a whole Greenlane report.")
    with tempfile.TemporaryDirectory() as folder:
        (inner := Path(folder, "scenario")).write_bytes(content := base64.b64decode(found[1]))
        return _read_bundle(inner) if content.startswith(b"PK") else resolve(parse_settings(content))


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
    return ".json" if is_built_in(scenario.settings.network) and not scenario.observed else ".zip"


def save_scenario(scenario: Scenario, path: Path) -> None:
    """A bundle, if it needs other files."""
    if saved_suffix(scenario) == ".zip":
        write_bundle(scenario, path)
    else:
        path.write_text(settings_json(scenario.settings), "utf-8")


def data_address(scenario: Scenario) -> str:
    """The saved scenario as an address, which is how a report holds it."""
    with tempfile.TemporaryDirectory() as folder:
        save_scenario(scenario, path := Path(folder, "scenario"))
        return _EMBEDDED + base64.b64encode(path.read_bytes()).decode()


def write_bundle(scenario: Scenario, path: Path) -> None:
    """The network goes in cleaned, which spends its options. Unzipped, a bundle is a plain scenario."""
    names = {
        "network": _NETWORK_MEMBER,
        "network_options": None,
        "traffic.observed": scenario.observed and _OBSERVED_MEMBER,
    }
    with tempfile.TemporaryDirectory() as folder, writing(path) as target, zipfile.ZipFile(target, "w") as bundle:
        bundle.writestr(_SETTINGS_MEMBER, settings_json(with_changes(scenario.settings, names)), zipfile.ZIP_DEFLATED)
        write_geoparquet(scenario.network, Path(folder, _NETWORK_MEMBER))
        if scenario.observed:
            write_table(observed_table(scenario.observed, scenario.network), Path(folder, _OBSERVED_MEMBER))
        for file in Path(folder).iterdir():
            bundle.write(file, file.name)
