"""Loading, changing and saving scenarios and their networks."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

import engine
from engine.errors import InputError, located
from engine.files import writing
from engine.formats.observed_table import observed_table, read_observed
from engine.formats.scenario_files import read_scenario, reader_options, write_bundle
from engine.formats.stops import read_stops
from engine.network.cleaning.pipeline import clean
from engine.network.loading import BUNDLED, SAMPLES, is_built_in, read_network
from engine.network.network import Network
from engine.network.readers.in_memory import read_object
from engine.network.writing import write_geoparquet
from engine.scenario import scenario as checked_scenario
from engine.scenario.editing import check_path, with_changes
from engine.scenario.settings import NetworkOptions, Settings
from engine.scenario.text import check_settings, checked, settings_json
from engine.tables import write_table
from engine.tables.headers import assignable_by
from engine.traffic.observed import Observed
from engine.wording import counted

# What any function takes for a scenario: a loaded one, a bundled network's name, a file's path, or a file's fields.
ScenarioLike = checked_scenario.Scenario | str | os.PathLike[str] | Mapping[str, Any]

_OWN_NETWORK = "your own network"


@dataclass(frozen=True, eq=False, repr=False)
class Scenario(checked_scenario.Scenario):
    """A road network with its traffic, and perhaps a trip and a fleet. It never changes: an edit makes a new one.

    Get one from `load_scenario`.

    Attributes:
        settings: The fields of its file, such as `settings.trip.depart`.
        network: Its roads.
    """

    _notes_on_stops: tuple[str, ...] = field(default=(), compare=False, kw_only=True)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Sentences on what was assumed or left out in reading its tables, and on what was moved or has no effect."""
        return (*self._notes_on_stops, *super().warnings)

    def with_stops(
        self, path: str | os.PathLike[str], *, columns: Mapping[str, str] | None = None, layer: str | None = None
    ) -> "Scenario":
        """A copy whose stops are those of a file. Its `warnings` say what was assumed and what was left out.

        Args:
            path: A CSV or Excel table, or points as GeoJSON, GPX, KML, KMZ, a GeoPackage or a shapefile.
            columns: The header of each column that is not recognised, by its role, such as `{"demand": "Boxes"}`. An
                empty header says that there is no such column.
            layer: The layer of the stops, in a file that has several.

        Raises:
            InputError: If the scenario has no fleet, or the file cannot be read as stops on its network.
        """
        if not self.settings.fleet:
            raise InputError('fleet: the scenario has none. Add a "fleet" with "depots" and "vehicles".')
        with located(path), assignable_by("columns={role: header}"):
            stops, notes = read_stops(Path(path), self.network, columns, layer)
            settings = with_changes(self.settings, {"fleet.stops": stops})
            return Scenario(settings, self.network, self.observed, _notes_on_stops=tuple(notes))

    def with_changes(self, changes: Mapping[str, Any]) -> "Scenario":
        """A copy with some fields changed.

        Args:
            changes: New values by their paths, such as `{"traffic.congestion.0.expansions": 25}`. The position just
                past the end of a list adds an entry. None removes an entry, or puts a field back to its default.

        Raises:
            InputError: If a path leads nowhere or a value is not allowed. The message says which, and what to do.
        """
        try:
            settings = with_changes(self.settings, _plain(changes))
        except (AttributeError, KeyError, TypeError):
            for path in changes:
                with located(path):
                    check_path(self.settings, path)
            raise
        if (settings.network, settings.network_options) != (self.settings.network, self.settings.network_options):
            raise InputError("the network cannot be changed here. Use load_scenario(scenario, network=...).")
        observed = self.observed
        if "traffic.observed" in changes or settings.traffic.observed != self.settings.traffic.observed:
            observed = _observed(settings, self.network, Path())
        elif observed and settings.traffic.observed_columns != self.settings.traffic.observed_columns:
            raise InputError('traffic.observed_columns: the speeds are read already. Give "traffic.observed" with it.')
        has_same_stops = settings.fleet and self.settings.fleet and settings.fleet.stops == self.settings.fleet.stops
        notes = self._notes_on_stops if has_same_stops else ()
        return Scenario(settings, self.network, observed, _notes_on_stops=notes)

    def to_dict(self) -> dict[str, Any]:
        """Its fields, as its file holds them."""
        return self.settings.model_dump(mode="json", exclude_none=True)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it to a file that the dashboard, the command line and `load_scenario` all open.

        Args:
            path: A name that ends in `.zip` gives one file that holds everything. One that ends in `.json` gives a
                file to read and edit; a network or observed speeds of your own are then written beside it.
        """
        path = Path(path)
        if path.suffix.lower() == ".zip":
            write_bundle(self, path)
            return
        if path.suffix.lower() != ".json":
            raise InputError(f"{path}: this format is not written. End the name in .json or .zip.")
        names: dict[str, str | None] = {}
        if not is_built_in(self.settings.network):
            beside = path.with_suffix(".network.parquet")
            with writing(beside) as target:
                write_geoparquet(self.network, target)
            # The network is written as it was understood, which spends the options for reading it.
            names |= {"network": beside.name, "network_options": None}
        if self.observed:
            beside = path.with_suffix(".observed.parquet")
            with writing(beside) as target:
                write_table(observed_table(self.observed, self.network), target)
            names |= {"traffic.observed": beside.name, "traffic.observed_columns": None}
        with writing(path) as target:
            target.write_text(settings_json(with_changes(self.settings, names)), "utf-8")

    def __repr__(self) -> str:
        """Its name, its network and what it holds."""
        settings = self.settings
        parts = [counted(len(settings.traffic.congestion), "jam")]
        if settings.traffic.closures:
            parts.append(counted(len(settings.traffic.closures), "closure"))
        if self.observed:
            parts.append("observed speeds")
        if settings.trip:
            parts.append(f"a trip at {settings.trip.depart}")
        if settings.fleet:
            parts.append(counted(settings.stop_count, "stop"))
        name = f" {settings.name!r}" if settings.name else ""
        return f"<Scenario{name} on {settings.network}: {', '.join(parts)}>"


def load_network(source: Any, **options: Any) -> Network:
    """Read a road network.

    Args:
        source: A bundled network's name, a file's path, an OSMnx graph, or a GeoDataFrame of lines.
        **options: Corrections to what is guessed about it, as in a scenario's `network_options`. Examples are
            `crs="EPSG:32618"`, `speed_column="limit"` and `two_way=True`.

    Returns:
        The network. Its `warnings` say what was assumed and what was left out.

    Raises:
        InputError: If it cannot be read as roads.
    """
    if isinstance(source, str | os.PathLike):
        return engine.load_network(source if isinstance(source, str) else Path(source), **options)
    return clean(read_object(source), checked(NetworkOptions, options).for_reader())


def load_scenario(source: ScenarioLike, *, network: Any = None) -> Scenario:
    """Read a scenario.

    Args:
        source: A bundled network's name, for its example; the path of a scenario file, a bundle or a report; or a
            dictionary with the fields of a scenario file, which names files from the current folder.
        network: Roads to use in place of those that the scenario names, which a dictionary may then leave out.
            It is a network from `load_network`, or anything that `load_network` reads.

    Raises:
        InputError: If a file cannot be read, a field is wrong, or a place is not on the network.
    """
    if isinstance(source, checked_scenario.Scenario):
        if network is None:
            return Scenario(source.settings, source.network, source.observed)
        if source.observed:
            raise InputError("observed speeds belong to their network. Remove traffic.observed, and add it afterwards.")
        return _resolved(source.settings, network, Path())
    if isinstance(source, Mapping):
        named = {} if network is None else {"network": _OWN_NETWORK}
        return _resolved(check_settings(_plain(source) | named), network, Path())
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"this {type(source).__name__} is no scenario. Give a name, a path or a dictionary.")

    path = SAMPLES / f"{source}.json" if source in BUNDLED else Path(source)
    with located(path):
        loaded = read_scenario(path, lambda settings: _resolved(settings, network, path.parent))
        # A bundle is read with the network inside it.
        return loaded if isinstance(loaded, Scenario) else load_scenario(loaded, network=network)


def as_scenario(source: ScenarioLike) -> checked_scenario.Scenario:
    """A scenario that is loaded already is used as it is, with all that has been worked out for it."""
    return source if isinstance(source, checked_scenario.Scenario) else load_scenario(source)


def _resolved(settings: Settings, network: Any, folder: Path) -> Scenario:
    """The settings with their own network or the given one, and with their observed speeds."""
    with located("network"):
        if network is None:
            network = read_network(settings.network, reader_options(settings), folder)
        else:
            # A bundled name must not stay on other roads, or saving would keep only the name.
            name = network if isinstance(network, str) else _OWN_NETWORK
            settings = with_changes(settings, {"network": name, "network_options": None})
            network = network if isinstance(network, Network) else load_network(network)
    return Scenario(settings, network, _observed(settings, network, folder))


def _observed(settings: Settings, network: Network, folder: Path) -> Observed | None:
    if not settings.traffic.observed:
        return None
    with located(f"traffic.observed: {settings.traffic.observed}"):
        return read_observed(folder / settings.traffic.observed, network, settings.traffic.observed_columns)


def _plain(value: Any) -> Any:
    """NumPy's numbers and arrays, and paths, as what JSON would hold."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(part) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(part) for part in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value
