"""What uploaded files do to a session. Nothing here lets the browser name a path or an address on the server."""

import re
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path, PurePosixPath
from typing import Any

from dashboard.session.edits import fleet as fleet_edits
from dashboard.session.session import Import, Session
from engine.errors import InputError, located
from engine.files import plain_name
from engine.fleet.instances.loading import load_instance
from engine.formats.observed_table import observed_table, read_observed
from engine.formats.scenario_files import read_scenario, reader_options
from engine.formats.stops import read_stops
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


def _store(session: Session, files: Mapping[str, bytes]) -> Path:
    """A lone file, or else the folder with all of them."""
    folder = Path(tempfile.mkdtemp(dir=session.folder))
    for name, content in files.items():
        (folder / plain_name(name)).write_bytes(content)
    return next(folder.iterdir()) if len(files) == 1 else folder


def open_scenario(session: Session, name: str, content: bytes) -> None:
    def find_network(settings: Settings) -> Network:
        if is_built_in(settings.network):
            return read_network(settings.network, reader_options(settings))
        if is_built_in(session.settings.network):
            raise InputError(
                f'"{settings.network}" is neither bundled ({", ".join(BUNDLED)}) nor uploaded. '
                "Upload it in the Network view first."
            )
        if settings.network_options == session.settings.network_options:
            return session.network
        return read_file(_source(session), reader_options(settings))

    def resolve(settings: Settings) -> Scenario:
        if settings.traffic.observed:
            raise InputError(
                "traffic.observed: an upload cannot name a file. Open a bundle, or upload the speeds later."
            )
        with located("network"):
            network = find_network(settings)
        return Scenario(settings, network)

    with session.reporting("open"), located(name):
        scenario = read_scenario(_store(session, {name: content}), resolve)
        named, in_use = (PurePosixPath(settings.network).name for settings in (scenario.settings, session.settings))
        if scenario.network is session.network and named != in_use:
            session.notes["open"] = [f'The scenario names "{named}", and was opened on "{in_use}".']
        session.open(scenario)


def import_files(session: Session, files: Mapping[str, bytes]) -> None:
    main = min(files, key=lambda name: ("link" not in name.lower(), not name.lower().endswith(".shp")))
    _import(session, Import(plain_name(main), _store(session, files)))


def import_osm(session: Session, area: str | Box, progress: Callable[[str], object]) -> None:
    with session.reporting("network"):
        title = area.strip() if isinstance(area, str) else "The area in view"
        _import(session, Import(f"osm:{title}", download(area, progress), title))


def answer(session: Session, option: str, value: str) -> None:
    """Go on with the import that asked for an option."""
    if question := session.question:
        question[0].options[option] = value
        _import(session, question[0])


def _import(session: Session, wanted: Import) -> None:
    session.question = None
    with session.reporting("network"), located(wanted.name):
        document = {"name": wanted.title or wanted.name.split(".")[0], "network": wanted.name}
        settings = check_settings({"format": FORMAT, **document, "network_options": wanted.options or None})
        if session.awaited and session.awaited.network == wanted.name:
            settings, session.awaited = with_changes(session.awaited, {"traffic.observed": None}), None
        try:
            session.open(Scenario(settings, read_file(wanted.path, reader_options(settings))))
        except MissingOptionError as error:
            session.question = wanted, error
            raise


def generate_grid(session: Session, size: int, density: int, seed: int) -> None:
    with session.reporting("network"):
        name = f"grid:{size}:{density}:{seed}"
        trip = {"origin": {"node": "1"}, "destination": {"node": str(size * size)}}
        settings = check_settings({"format": FORMAT, "name": f"{size} × {size} grid", "network": name, "trip": trip})
        session.open(Scenario(settings, read_network(name)))


def _source(session: Session) -> Path:
    """The file that the network came from, or a copy of the network if that is gone, as a bundle's is."""
    if (path := session.network.source.path) and path.exists():
        return path
    path = _store(session, {"network.parquet": b""})
    write_geoparquet(session.network, path)
    return path


def reread(session: Session, options: Mapping[str, Any]) -> None:
    """Read the same file with other options. The scenario is kept, so a jam on an arc that vanishes refuses it."""
    with session.reporting("options"):
        current = session.settings.network_options
        merged = {**(current.model_dump(exclude_none=True) if current else {}), **options}
        merged = {name: value for name, value in merged.items() if value != "" or name.endswith("_column")}
        settings = with_changes(session.settings, {"network_options": merged})
        network = read_file(_source(session), reader_options(settings))
        observed = session.scenario.observed
        if observed:
            # Arcs may have been renumbered, so the speeds are matched to them again by name.
            write_table(observed_table(observed, session.network), path := _store(session, {"observed.parquet": b""}))
            observed = read_observed(path, network)
        session.advance(Scenario(settings, network, observed))


def import_stops(session: Session, name: str, content: bytes) -> None:
    with session.reporting("stops"), located(name):
        stops, notes = read_stops(_store(session, {name: content}), session.network)
        fleet_edits.replace_stops(session, stops)
        session.notes["stops"] = notes


def import_observed(session: Session, name: str, content: bytes) -> None:
    with session.reporting("observed"), located(name):
        observed = read_observed(_store(session, {name: content}), session.network)
        settings = with_changes(session.settings, {"traffic.observed": plain_name(name)})
        session.advance(Scenario(settings, session.network, observed))
        session.notes["observed"] = list(observed.warnings)


def import_instance(session: Session, files: Mapping[str, bytes]) -> None:
    """Of two files, the one with the longer lines holds the colours."""
    with session.reporting("lab"):
        if len(files) > 2:
            raise InputError("Upload one benchmark file, or one of cities with one of their colours.")
        names = sorted(files, key=lambda name: max(map(len, files[name].splitlines()), default=0))
        paths = [_store(session, {name: files[name]}) for name in names]
        try:
            instance = load_instance(paths[0], None, *paths[1:])
        except InputError as error:
            raise InputError(re.sub(rf"{re.escape(str(session.folder))}.\w+.", "", str(error))) from error
        if instance.problem.stop_count > MOST_STOPS:
            raise InputError(f"{names[0]}: the Lab takes up to {MOST_STOPS:,} customers. Use `greenlane solve`.")
        session.lab.choose("upload")
        session.lab.uploaded = [(names[0], instance)]
