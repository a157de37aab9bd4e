"""What uploaded files do to a session. Nothing here lets the browser name a path or an address on the server."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

from dashboard.session.edits import table_uploads
from dashboard.session.lab import UPLOAD, BenchmarkFile
from dashboard.session.session import Session
from dashboard.session.uploads import NetworkFile, Question, TableFile
from engine.errors import InputError, located
from engine.files import plain_name
from engine.fleet.instances.loading import load_instance
from engine.formats.observed_table import observed_table, read_observed
from engine.formats.points import SHAPEFILE_PARTS
from engine.formats.scenario_files import read_scenario, reader_options
from engine.network.download import Box, download
from engine.network.loading import BUNDLED, is_built_in, read_file, read_network
from engine.network.network import Network
from engine.network.roads import MissingOptionError
from engine.network.writing import write_geoparquet
from engine.scenario.editing import with_changes
from engine.scenario.fleet_settings import MOST_STOPS
from engine.scenario.scenario import Scenario
from engine.scenario.settings import FORMAT, Settings
from engine.scenario.text import check_settings
from engine.tables import write_table
from engine.traffic.observed import Observed


def open_scenario(session: Session, name: str, content: bytes) -> None:
    """Open an uploaded scenario file, bundle or report."""
    with session.messages.reporting("open"), located(name):
        path = session.uploads.store({name: content})
        scenario = read_scenario(path, partial(_resolve, session))
        named = PurePosixPath(scenario.settings.network).name
        in_use = PurePosixPath(session.settings.network).name
        if scenario.network is session.network and named != in_use:
            session.messages.notes["open"] = [f'The scenario names "{named}", and was opened on "{in_use}".']
        session.open(scenario)


def _resolve(session: Session, settings: Settings) -> Scenario:
    """The scenario of uploaded settings that came without their network."""
    if settings.traffic.observed:
        raise InputError("traffic.observed: an upload cannot name a file. Open a bundle, or upload the speeds later.")
    with located("network"):
        network = _network_for(session, settings)
    return Scenario(settings, network)


def _network_for(session: Session, settings: Settings) -> Network:
    """The built-in network that the settings name, or else the user's own that is in use, whatever they call it."""
    if is_built_in(settings.network):
        return read_network(settings.network, reader_options(settings))
    if is_built_in(session.settings.network):
        raise InputError(
            f'"{settings.network}" is neither bundled ({", ".join(BUNDLED)}) nor uploaded. '
            "Upload it in the Network view first."
        )
    if settings.network_options == session.settings.network_options:
        return session.network
    return read_file(_network_path(session), reader_options(settings))


def import_files(session: Session, files: Mapping[str, bytes]) -> None:
    """Start a scenario on an uploaded network, which may be several files, given by name."""
    main_name = min(files, key=_main_file_first)
    _import_network(session, NetworkFile(plain_name(main_name), session.uploads.store(files)))


def _main_file_first(name: str) -> tuple[bool, bool, bool]:
    """A network of several files is named after its table of links, or else its shapefile, or else its "net" file."""
    name = name.lower()
    return "link" not in name, not name.endswith(".shp"), not re.search(r"(\b|_)net(work)?\.", name)


def import_osm(session: Session, area: str | Box, progress: Callable[[str], object]) -> None:
    """Start a scenario on the OpenStreetMap roads of a named place or a box. `progress` is told of each stage."""
    with session.messages.reporting("network"):
        title = area.strip() if isinstance(area, str) else "The area in view"
        _import_network(session, NetworkFile(f"osm:{title}", download(area, progress), title))


def answer(session: Session, option: str, value: str) -> None:
    """Go on with the import that asked for an option."""
    if question := session.uploads.question:
        options = {**question.file.options, option: value}
        _import_network(session, replace(question.file, options=options))


def _import_network(session: Session, file: NetworkFile) -> None:
    uploads = session.uploads
    uploads.question = None
    with session.messages.reporting("network"), located(file.name):
        settings = _blank_settings(file)
        try:
            session.open(Scenario(settings, read_file(file.path, reader_options(settings))))
        except MissingOptionError as error:
            uploads.question = Question(file, error)
            raise


def _blank_settings(file: NetworkFile) -> Settings:
    document = {
        "format": FORMAT,
        "name": file.title or file.name.split(".")[0],
        "network": file.name,
        "network_options": dict(file.options) or None,
    }
    return check_settings(document)


def generate_grid(session: Session, size: int, density: int, seed: int) -> None:
    """Start a scenario on a generated grid of `size` nodes a side, with a trip from corner to corner."""
    with session.messages.reporting("network"):
        name = f"grid:{size}:{density}:{seed}"
        trip = {"origin": {"node": "1"}, "destination": {"node": str(size * size)}}
        settings = check_settings({"format": FORMAT, "name": f"{size} × {size} grid", "network": name, "trip": trip})
        session.open(Scenario(settings, read_network(name)))


def _network_path(session: Session) -> Path:
    """The file that the network came from, or a copy of the network if that is gone, as a bundle's is."""
    path = session.network.source.path
    if path and path.exists():
        return path
    path = session.uploads.store({"network.parquet": b""})
    write_geoparquet(session.network, path)
    return path


def reread(session: Session, options: Mapping[str, Any]) -> None:
    """Read the same file with other options. The scenario is kept, so a jam on an arc that vanishes refuses it."""
    with session.messages.reporting("options"):
        settings = with_changes(session.settings, {"network_options": _merged_options(session.settings, options)})
        network = read_file(_network_path(session), reader_options(settings))
        session.advance(Scenario(settings, network, _observed_on(network, session)))


def _merged_options(settings: Settings, options: Mapping[str, Any]) -> dict[str, Any]:
    """The reader's options with some changed. An empty one goes back to its default, but for a column it means none."""
    present = settings.network_options.model_dump(exclude_none=True) if settings.network_options else {}
    merged = {**present, **options}
    return {name: value for name, value in merged.items() if value != "" or name.endswith("_column")}


def _observed_on(network: Network, session: Session) -> Observed | None:
    """The session's observed speeds on a network whose arcs may be renumbered, so they are matched again by name."""
    observed = session.scenario.observed
    if not observed:
        return observed
    path = session.uploads.store({"observed.parquet": b""})
    write_table(observed_table(observed, session.network), path)
    return read_observed(path, network)


def import_stops(session: Session, name: str, content: bytes, beside: Mapping[str, bytes] | None = None) -> None:
    """Preview an uploaded file of stops. `beside` are the other parts of a shapefile, by name."""
    others = beside or {}
    is_shapefile = name.lower().endswith(".shp") and all(other.lower().endswith(SHAPEFILE_PARTS) for other in others)
    with session.messages.reporting("stops"):
        if others and not is_shapefile:
            raise InputError("Upload one file of stops, or the parts of one shapefile.")
        path = session.uploads.store({name: content, **others})
        table_uploads.try_out(session, "stops", TableFile(name, path, session.history.opened))


def import_observed(session: Session, name: str, content: bytes) -> None:
    """Preview an uploaded file of observed speeds."""
    path = session.uploads.store({name: content})
    table_uploads.try_out(session, "observed", TableFile(name, path, session.history.opened))


def import_instance(session: Session, files: Mapping[str, bytes]) -> None:
    """Give the Lab a benchmark instance.

    Meng's instances are two files: the cities, and their colours, which say who may serve each city.
    The one with the longer lines holds the colours.
    """
    with session.messages.reporting("lab"):
        if len(files) > 2:
            raise InputError("Upload one benchmark file, or one of cities with one of their colours.")
        names = sorted(files, key=lambda name: _longest_line(files[name]))
        main_path, *colours_path = [session.uploads.store({name: files[name]}) for name in names]
        try:
            instance = load_instance(main_path, None, *colours_path)
        except InputError as error:
            raise InputError(_without_server_paths(str(error), session.uploads.folder)) from error
        if instance.problem.stop_count > MOST_STOPS:
            raise InputError(f"{names[0]}: the Lab takes up to {MOST_STOPS:,} customers. Use `greenlane solve`.")
        session.background.lab.choose(UPLOAD)
        session.background.lab.uploaded = BenchmarkFile(names[0], instance)


def _longest_line(content: bytes) -> int:
    return max(map(len, content.splitlines()), default=0)


def _without_server_paths(message: str, folder: Path) -> str:
    """Cut each path in a message down to the file's name. Each upload lies in a folder of its own inside `folder`."""
    return re.sub(rf"{re.escape(str(folder))}.\w+.", "", message)
