"""Opening and saving scenarios: a JSON file, or a bundle that carries its network with it."""

import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from engine.errors import InputError, located
from engine.files import check_size, chunks, open_archive, writing
from engine.network.loading import BUNDLED, SAMPLES, read_file, read_network
from engine.network.network import Network
from engine.network.roads import Options
from engine.network.writing import write_geoparquet
from engine.scenario.scenario import Scenario
from engine.scenario.settings import NetworkOptions, Settings
from engine.scenario.text import checked, parse_settings, settings_json

_SETTINGS_MEMBER, _NETWORK_MEMBER = "scenario.json", "network.parquet"
_MOST_SETTINGS_BYTES = 100 * 1024**2


def load_network(source: str | Path, **options: Any) -> Network:
    """Read a network by its name or path. The options are those of a scenario's `network_options`."""
    return read_network(source, checked(NetworkOptions, options).for_reader())


def load_scenario(source: str | Path) -> Scenario:
    """Read a scenario file or bundle, or the example of a bundled network by that network's name."""
    path = SAMPLES / f"{source}.json" if source in BUNDLED else Path(source)
    with located(path):
        return read_scenario(
            path, lambda settings: read_network(settings.network, reader_options(settings), path.parent)
        )


def reader_options(settings: Settings) -> Options:
    return (settings.network_options or NetworkOptions()).for_reader()


def read_scenario(path: Path, find_network: Callable[[Settings], Network]) -> Scenario:
    """`find_network` decides what a plain file may name. A bundle only ever uses the network inside it."""
    try:
        with path.open("rb") as file:
            content = file.read(_MOST_SETTINGS_BYTES + 1)
    except OSError as error:
        raise InputError(
            f"it cannot be read ({error.strerror}). Give a scenario file or one of: {', '.join(BUNDLED)}."
        ) from error
    if content.startswith(b"PK"):
        return _read_bundle(path)
    check_size(len(content), _MOST_SETTINGS_BYTES)
    settings = parse_settings(content)
    with located("network"):
        network = find_network(settings)
    return Scenario(settings, network)


def _read_bundle(path: Path) -> Scenario:
    with open_archive(path) as bundle, tempfile.TemporaryDirectory() as folder:
        if not {_SETTINGS_MEMBER, _NETWORK_MEMBER} <= set(bundle.namelist()):
            raise InputError(f"it is no scenario bundle, having no {_SETTINGS_MEMBER}. Open a network as a network.")
        check_size(bundle.getinfo(_SETTINGS_MEMBER).file_size, _MOST_SETTINGS_BYTES)
        settings = parse_settings(bundle.read(_SETTINGS_MEMBER))
        with bundle.open(_NETWORK_MEMBER) as packed, Path(folder, _NETWORK_MEMBER).open("wb") as copy:
            copy.writelines(chunks(packed))
        with located(_NETWORK_MEMBER):
            return Scenario(settings, read_file(Path(folder, _NETWORK_MEMBER), Options()))


def write_bundle(scenario: Scenario, path: Path) -> None:
    """The network goes in cleaned, so the options that it was read with are spent. Unzipped, it is a plain scenario."""
    settings = scenario.settings.model_copy(update={"network": _NETWORK_MEMBER, "network_options": None})
    with writing(path) as target, zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as bundle:
        bundle.writestr(_SETTINGS_MEMBER, settings_json(settings))
        write_geoparquet(scenario.network, target.with_name(f"_{_NETWORK_MEMBER}"))
        bundle.write(target.with_name(f"_{_NETWORK_MEMBER}"), _NETWORK_MEMBER, zipfile.ZIP_STORED)
