"""An uploaded table on its way into the scenario. It is first read on trial, and changes nothing until it is used."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from dashboard.session.edits.clicks import place_near
from dashboard.session.edits.fleet import replace_stops
from dashboard.session.session import Session
from dashboard.session.uploads import Preview, TableFile, TableKind
from engine.errors import InputError, located
from engine.files import plain_name
from engine.formats import observed_headers, stop_headers
from engine.formats.observed_table import hour_headers, observed_in, open_observed
from engine.formats.stops import open_stops, stops_in
from engine.network.roads import MissingOptionError
from engine.scenario.editing import with_changes
from engine.scenario.fleet_settings import StopSettings
from engine.scenario.scenario import TOO_FAR_M, Scenario
from engine.tables import Table
from engine.tables.headers import UnassignedError
from engine.wording import counted

ROLES = {"stops": stop_headers.ROLES, "observed": observed_headers.ROLES}

# Where the vehicles start: where they do now, at the stops' centre, at the next click, or at the row of this index.
Depot = Literal["present", "centre", "click"] | int

_ROWS_SHOWN = 4
_NO_PLACES = (
    "which columns say where the stops are? Choose Latitude and Longitude in the lists above them. "
    "Greenlane does not look addresses up, so each needs its coordinates."
)
# Roles that say the same in another way. When the user chooses one, its rivals lose their columns.
_RIVALS = {
    "point": ("lat", "lon"),
    "lat": ("point",),
    "lon": ("point",),
    **dict.fromkeys(observed_headers.UNITS, observed_headers.UNITS),
}
_DEPOT_NAME = re.compile(r"(?i)((the|main|central|our) )?(depot|dépôt|warehouse|hub|base)( ?\d+)?")


def waiting(session: Session) -> Preview | None:
    """The table that waits for the user's word, if there is one and its network is still the one in use."""
    preview = session.uploads.preview
    return preview if preview and preview.network is session.network else None


def try_out(session: Session, kind: TableKind, file: TableFile) -> None:
    """Read a table on trial. A file that holds no table at all is refused, since there is nothing to ask about."""
    session.uploads.preview = None
    with session.messages.reporting(kind), located(file.name):
        try:
            if kind == "stops":
                table = open_stops(file.path, file.assigned, file.layer)
            else:
                table = open_observed(file.path, file.assigned)
        except MissingOptionError as error:
            if not error.choices:
                raise
            session.uploads.preview = Preview(kind, replace(file, layers=error.choices), session.network)
        else:
            session.uploads.preview = _interpreted(session, kind, file, table)


def _interpreted(session: Session, kind: TableKind, file: TableFile, table: Table) -> Preview:
    """What a table would give, or why it cannot be used as its columns are now assigned."""
    network = session.network
    preview = Preview(kind, file, network, first_rows=table.cells.head(_ROWS_SHOWN).copy())
    try:
        if kind == "stops":
            stops = stops_in(table, network)
            table.warnings += _check_distances(session.scenario, stops)
            preview = replace(preview, stops=tuple(stops))
        else:
            preview = replace(preview, observed=observed_in(table, network), hours=tuple(hour_headers(table)))
    except UnassignedError as error:
        preview = replace(preview, error=_NO_PLACES if kind == "stops" else str(error))
    except InputError as error:
        preview = replace(preview, error=str(error))
    chosen = {role: header for role, header in file.assigned.items() if header}
    # The preview shows each column's role, so it need not say in words which were guessed.
    notes = [note for note in table.warnings if note != table.columns.guesses()]
    return replace(preview, by_role=table.columns.by_role | chosen, notes=tuple(notes))


def _check_distances(scenario: Scenario, stops: Sequence[StopSettings]) -> list[str]:
    """Refuse stops that all belong to some other city, and return a warning if only some do."""
    far = sum(scenario.locate(stop)[1] > TOO_FAR_M for stop in stops)
    too_far = f"over {TOO_FAR_M / 1000:g} km from the roads of this map"
    if far == len(stops):
        raise InputError(
            f"every stop lies {too_far}. Check the coordinates, or first open the stops’ own city under Cities."
        )
    return [f"Found {counted(far, 'stop')} {too_far}, which no vehicle will serve."] if far else []


def assign(session: Session, header: str, role: str) -> None:
    """Give a column of the waiting table a role, or none if that is empty. The column that had the role loses it."""
    preview = waiting(session)
    if preview is None:
        return
    # Every role is settled from here on, so that no other column changes by a new guess.
    assigned = dict.fromkeys(ROLES[preview.kind], "")
    for other_role, other_header in preview.by_role.items():
        if other_header != header and other_role not in _RIVALS.get(role, ()):
            assigned[other_role] = other_header
    if role:
        assigned[role] = header
    try_out(session, preview.kind, replace(preview.file, assigned=assigned))


def choose_layer(session: Session, layer: str) -> None:
    """Take the stops from another layer of the waiting file."""
    if preview := waiting(session):
        try_out(session, preview.kind, replace(preview.file, layer=layer, assigned={}))


def cancel(session: Session) -> None:
    """Drop the waiting table."""
    session.uploads.preview = None


def depot_row(stops: Sequence[StopSettings]) -> int | None:
    """The index of the first row whose name says that it is the depot, if one does."""
    return next((index for index, stop in enumerate(stops) if _DEPOT_NAME.fullmatch(stop.name)), None)


def without_depot(stops: Sequence[StopSettings], depot: Depot | None) -> list[StopSettings]:
    """The rows that are still stops once the depot is chosen."""
    return [stop for index, stop in enumerate(stops) if index != depot]


def use_stops(session: Session, depot: Depot, *, more_vehicles: bool = False, service_minutes: float = 0) -> None:
    """Replace the stops with those of the waiting table and set the depot, as one step that can be undone.

    With `more_vehicles`, as many vehicles are added as the demand needs. Any `service_minutes` go to every stop.
    """
    preview = waiting(session)
    if preview is None:
        return
    stops = without_depot(preview.stops, depot)
    if service_minutes:
        stops = [stop.model_copy(update={"service_minutes": float(service_minutes)}) for stop in stops]
    place, remark = _depot_place(session, preview.stops, depot)
    replace_stops(session, stops, more_vehicles=more_vehicles, depot=place)
    if depot == "click" and not session.messages.errors:
        session.selection.fleet_tool = "depot"
    _finish(session, preview, f"Read {counted(len(stops), 'stop')} from {preview.file.name}. {remark}")


def _depot_place(session: Session, stops: Sequence[StopSettings], depot: Depot) -> tuple[dict[str, Any] | None, str]:
    """The place that the depot moves to, or None if it stays, and a sentence that says so."""
    if isinstance(depot, int):
        row = stops[depot]
        place = row.model_dump(include={"node", "lon", "lat"}, exclude_none=True)
        return place, f"The depot is at {row.name or f'row {depot + 1}'}."
    if depot == "present":
        return None, "The depot stays where it was."
    ask = "Click the map where the vehicles start."
    if depot == "click" and session.settings.fleet:
        return None, ask
    lon, lat = np.median([session.scenario.lonlat(stop) for stop in stops], axis=0)
    centre = place_near(session.network, lon, lat)
    if depot == "click":
        return centre, f"{ask} Until then, the depot is at the centre of the stops."
    return centre, "The depot is at the centre of the stops."


def use_observed(session: Session) -> None:
    """Use the observed speeds of the waiting table."""
    preview = waiting(session)
    if preview is None or preview.observed is None:
        return
    file = preview.file
    changes = {"traffic.observed": plain_name(file.name), "traffic.observed_columns": dict(file.assigned) or None}
    with session.messages.reporting("observed"):
        session.advance(Scenario(with_changes(session.settings, changes), session.network, preview.observed))
    _finish(session, preview, f"Read {counted(len(preview.observed.arcs), 'value')} from {file.name}.")


def _finish(session: Session, preview: Preview, summary: str) -> None:
    """End the preview of a table that was used. If the scenario refused it, the preview stays, and says why."""
    errors = session.messages.errors
    if errors:
        _, error = errors.popitem()
        session.uploads.preview = replace(preview, error=error)
        return
    session.uploads.preview = None
    if preview.kind == "stops":
        # The new stops may lie anywhere, so the map frames them anew.
        session.history.opened += 1
        for kind, file in session.uploads.tables.items():
            if file.opened == session.history.opened - 1:
                session.uploads.tables[kind] = replace(file, opened=session.history.opened)
    session.uploads.tables[preview.kind] = replace(preview.file, opened=session.history.opened)
    session.messages.notes[preview.kind] = [" ".join([summary, *preview.notes])]
