"""The vehicles of a VRPLIB file. The file lists them one by one, and those that are alike become one kind."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.errors import InputError
from engine.fleet.instances.rows import Row
from engine.fleet.instances.vrplib_file import VrplibFile
from engine.fleet.instances.vrplib_names import ALLOWED_CLIENTS, ONE_TOUR_TYPES, VEHICLE_SECTIONS


@dataclass(frozen=True)
class Vehicle:
    """What a file says of one vehicle.

    Attributes:
        depot: The node where it starts.
        capacity: How much demand it can carry.
        fixed: The price of using it at all.
        rate: The price of a unit of distance.
        most_m: The greatest length of its route.
        most_s: The greatest duration of its route.
        allowed: The nodes that it may serve, or None for all.
    """

    depot: int
    capacity: float
    fixed: float
    rate: float
    most_m: float
    most_s: float
    allowed: frozenset[int] | None


def read_fleet(file: VrplibFile, depots: list[int], notes: list[str]) -> dict[Vehicle, Sequence[int]]:
    """Each kind of vehicle, with the numbers that its vehicles have in the file. `depots` are nodes."""
    count = _vehicle_count(file)
    listed = {name: _by_vehicle(file, name, count or 0) for name in VEHICLE_SECTIONS if file.has(name)}
    if len(depots) > 1 and not file.one_of("VEHICLES_DEPOT", "VEHICLES_DEPOT_SECTION"):
        if count is None:
            notes.append("The file gives no number of VEHICLES, so each depot has as many as it needs.")
            return {
                _vehicle(file, {}, [depot]): range(site * file.size + 1, (site + 1) * file.size + 1)
                for site, depot in enumerate(depots)
            }
        notes.append("The file has no VEHICLES_DEPOT_SECTION, so all its vehicles are at the first depot.")

    if count is None or not listed:
        return {_vehicle(file, {}, depots): range(1, (count or file.size) + 1)}
    fleet: dict[Vehicle, list[int]] = {}
    for index in range(count):
        own_rows = {name: rows[index] for name, rows in listed.items()}
        fleet.setdefault(_vehicle(file, own_rows, depots), []).append(index + 1)
    return dict(fleet)


def _vehicle_count(file: VrplibFile) -> int | None:
    """How many vehicles there are at all depots together, or None for as many as are needed."""
    if file.has("VEHICLES"):
        return file.count("VEHICLES")
    for name in VEHICLE_SECTIONS:
        if file.has(name):
            return max(len(file.sections[name]), 1)
    return 1 if file.word("TYPE", "CVRP") in ONE_TOUR_TYPES else None


def _by_vehicle(file: VrplibFile, name: str, count: int) -> list[Row]:
    """A section that has a row for each vehicle, without the vehicles' numbers."""
    rows = sorted(file.sections[name])
    if len(rows) != count:
        raise InputError(f"{name} has {len(rows)} rows, but there are {count} VEHICLES. Give each vehicle one row.")
    if [row[0] for row in rows] != list(range(1, count + 1)):
        raise InputError(f"{name} does not number its rows from 1 to {count}. Start each with its vehicle's number.")
    return [row[1:] for row in rows]


def _vehicle(file: VrplibFile, own_rows: dict[str, Row], depots: list[int]) -> Vehicle:
    """One vehicle, from the headers and its own row of each section. By default it is at the first of `depots`."""

    def value(header: str) -> float | None:
        name = file.one_of(header, f"{header}_SECTION")
        if name is None:
            return None
        row = [file.number(name)] if name == header else own_rows[name]
        if len(row) != 1:
            raise InputError(f"{name} has {len(row)} values for a vehicle, and Greenlane reads only one. Give one.")
        if not row[0] >= 0:
            raise InputError(f"{name} holds {row[0]:g}. Give a number of 0 or more.")
        return row[0]

    depot = depots[0]
    if (depot_number := value("VEHICLES_DEPOT")) is not None:
        [depot] = file.nodes("VEHICLES_DEPOT_SECTION", [depot_number])
        if depot not in depots:
            raise InputError(f"VEHICLES_DEPOT_SECTION names node {depot_number:g}. Give one from DEPOT_SECTION.")
    allowed = None
    if ALLOWED_CLIENTS in own_rows:
        allowed = frozenset(file.nodes(ALLOWED_CLIENTS, own_rows[ALLOWED_CLIENTS]))
    capacity = value("CAPACITY")
    rate = value("VEHICLES_UNIT_DISTANCE_COST")
    return Vehicle(
        depot=depot,
        capacity=np.inf if capacity is None else capacity,
        fixed=value("VEHICLES_FIXED_COST") or 0.0,
        rate=1.0 if rate is None else rate,
        # By custom, a route's limit of 0 is no limit.
        most_m=value("VEHICLES_MAX_DISTANCE") or np.inf,
        most_s=value("VEHICLES_MAX_DURATION") or np.inf,
        allowed=allowed,
    )
