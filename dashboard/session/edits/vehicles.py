"""What the sidebar does to the fleet's kinds of vehicle."""

from itertools import chain, count
from typing import Any

from dashboard.session.session import Session
from engine.errors import InputError
from engine.formats.loose_times import loose_time
from engine.scenario.fleet_settings import FleetSettings, stop_names
from engine.wording import counted

_NEW_NAMES = ("Van", "Truck")


def _fleet_of(session: Session) -> FleetSettings:
    assert session.settings.fleet
    return session.settings.fleet


def add_kind(session: Session) -> None:
    """Add one vehicle of a new kind, which is like the last kind but for its name."""
    kinds = _fleet_of(session).vehicles
    taken = {kind.name for kind in kinds}
    names = chain(_NEW_NAMES, (f"Type {number}" for number in count(len(kinds) + 1)))
    name = next(name for name in names if name not in taken)
    added = kinds[-1].model_dump(exclude_none=True) | {"name": name, "count": 1}
    session.change({f"fleet.vehicles.{len(kinds)}": added})


def remove_kind(session: Session, index: int) -> None:
    """Remove a kind of vehicle, unless stops ask for it by name."""
    fleet = _fleet_of(session)
    asking = _stops_that_need(fleet, index)
    with session.messages.reporting("vehicles"):
        if asking:
            raise InputError(
                f'"{fleet.vehicles[index].name}" is named by {counted(len(asking), "stop")}, such as '
                f'{stop_names(fleet)[asking[0]]}. First take it out of "Only vehicles" in the table of stops.'
            )
        session.change({f"fleet.vehicles.{index}": None})


def rename_kind(session: Session, index: int, name: str) -> None:
    """Rename a kind of vehicle, also in the stops that ask for it. An empty name changes nothing."""
    fleet = _fleet_of(session)
    old_name = fleet.vehicles[index].name
    new_name = name.strip() or old_name
    changes: dict[str, Any] = {f"fleet.vehicles.{index}.name": new_name}
    for stop in _stops_that_need(fleet, index):
        allowed = fleet.stops[stop].vehicles or ()
        changes[f"fleet.stops.{stop}.vehicles"] = [new_name if own == old_name else own for own in allowed]
    session.change(changes)


def _stops_that_need(fleet: FleetSettings, index: int) -> list[int]:
    """The indices of the stops that name a kind of vehicle. There are none if another kind has the same name."""
    names = [kind.name for kind in fleet.vehicles]
    name = names[index]
    if names.count(name) > 1:
        return []
    return [place for place, stop in enumerate(fleet.stops) if name in (stop.vehicles or ())]


def set_time(session: Session, path: str, text: str) -> None:
    """Set an optional time to one such as "16:30" or "4 PM". An empty text removes it."""
    with session.messages.reporting("vehicles"):
        session.change({path: loose_time(text) if text.strip() else None})
