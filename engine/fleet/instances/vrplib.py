"""VRPLIB files as problems. Every header and section is honoured, or else the file is refused with its name."""

import re
from collections.abc import Iterable

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.fleet.instances.instance import (
    Instance,
    check_depot,
    check_kind_count,
    check_site_count,
    chosen_rounding,
    crisp,
    static_problem,
)
from engine.fleet.instances.vrplib_distances import read_distances, usual_rounding
from engine.fleet.instances.vrplib_file import VrplibFile
from engine.fleet.instances.vrplib_fleet import Vehicle, read_fleet
from engine.fleet.instances.vrplib_names import OPEN_TYPES, check_names
from engine.fleet.problem import KindRow, Problem, kind

# It closes the list of depots.
_END_OF_LIST = -1


def read_vrplib(text: str, rounding: str | None) -> Instance:
    """The depots become the first sites, and the other nodes the stops, both in the file's order."""
    notes: list[str] = []
    file = VrplibFile.parse(text)
    check_names(file, notes)
    check_site_count(file.size)
    matrix, points = read_distances(file, notes)
    rounding = chosen_rounding(rounding, usual_rounding(file), notes)

    depots = _depots(file, notes)
    customers = sorted(set(range(file.size)) - set(depots))
    sites = depots + customers
    demand = _demand(file, notes)
    service = _service(file, customers)
    windows = _windows(file)
    for depot in depots:
        check_depot(demand[depot], service[depot])
    stops = [(demand[node], service[node], [] if windows is None else crisp(*windows[node])) for node in customers]

    fleet = read_fleet(file, depots, notes)
    check_kind_count(len(fleet))
    kinds = [_kind(file, vehicle, len(numbers), depots, windows) for vehicle, numbers in fleet.items()]
    problem = static_problem(matrix[np.ix_(sites, sites)], rounding, stops, kinds)
    _restrict(problem, fleet, customers)
    if windows is not None and _longest(file) < np.inf:
        problem = _with_service_as_length(file, problem)
    return Instance(
        problem,
        best_known=_best_known(file),
        points=None if points is None else points[sites],
        vehicle_numbers=tuple(fleet.values()),
        notes=tuple(notes),
    )


def _depots(file: VrplibFile, notes: list[str]) -> list[int]:
    """Their nodes, from 0."""
    numbers = [number for row in file.sections.get("DEPOT_SECTION", []) for number in row if number != _END_OF_LIST]
    if not numbers:
        notes.append("The file names no depot, so the first node was taken as the depot.")
        return [0]
    if len(set(numbers)) < len(numbers):
        raise InputError("DEPOT_SECTION repeats a number. List the node of each depot once.")
    return file.nodes("DEPOT_SECTION", numbers)


def _demand(file: VrplibFile, notes: list[str]) -> Floats:
    """(nodes) Each node's demand. Only a file without capacities may leave it out."""
    name = file.one_of("DEMAND_SECTION", "LINEHAUL_SECTION")
    if not file.one_of("CAPACITY", "CAPACITY_SECTION"):
        notes.append("The file gives no CAPACITY, so a vehicle can carry any load.")
        if name is None:
            return np.zeros(file.size)
    return file.by_node(name or "DEMAND_SECTION", "demand")[:, 0]


def _service(file: VrplibFile, customers: list[int]) -> Floats:
    """(nodes) Each node's service time. The header's is for the customers only."""
    name = file.one_of("SERVICE_TIME", "SERVICE_TIME_SECTION")
    if name == "SERVICE_TIME_SECTION":
        return file.by_node(name, "service time")[:, 0]
    service = np.zeros(file.size)
    if name:
        service[customers] = file.number(name)
    return service


def _windows(file: VrplibFile) -> Floats | None:
    """(nodes, 2) When each node opens and closes, if the file says so."""
    if not file.has("TIME_WINDOW_SECTION"):
        return None
    return file.by_node("TIME_WINDOW_SECTION", "opening", "closing")


def _longest(file: VrplibFile) -> float:
    """The header DISTANCE, which limits a route's length plus its service times."""
    longest = file.number("DISTANCE") if file.has("DISTANCE") else 0.0
    if not longest >= 0:
        raise InputError(f"DISTANCE is {longest:g}. Give a number of 0 or more.")
    return longest or np.inf


def _kind(file: VrplibFile, vehicle: Vehicle, count: int, depots: list[int], windows: Floats | None) -> KindRow:
    limits = {"most_m": vehicle.most_m, "most_s": vehicle.most_s}
    if windows is None:
        # Nobody waits, so a route's length plus its service times is its duration.
        limits["most_s"] = min(vehicle.most_s, _longest(file))
    else:
        opens, closes = windows[vehicle.depot]
        limits |= {"start_s": opens, "shift_end_s": closes, "most_m": min(vehicle.most_m, _longest(file))}
        if vehicle.most_s < np.inf:
            # Leaving later shortens a route by what it would have waited. After the last opening nobody waits.
            last_opening = windows[:, 0].max()
            limits["latest_start_s"] = min(closes, last_opening)

    site = depots.index(vehicle.depot)
    open_end = file.size
    return kind(
        depot=site,
        end=open_end if file.word("TYPE", "CVRP") in OPEN_TYPES else site,
        count=count,
        capacity=vehicle.capacity,
        table=0,
        fixed=vehicle.fixed,
        rate=vehicle.rate,
        **limits,
    )


def _restrict(problem: Problem, fleet: Iterable[Vehicle], customers: list[int]) -> None:
    """Overwrite which kinds of vehicle may serve which stops."""
    for index, vehicle in enumerate(fleet):
        if vehicle.allowed is not None:
            problem.allowed[index, problem.first_stop : -1] = [node in vehicle.allowed for node in customers]


def _with_service_as_length(file: VrplibFile, problem: Problem) -> Problem:
    """Add each stop's service time to the length of the legs into it, so that DISTANCE counts it but no waiting."""
    if problem.service_s.any() and file.one_of("VEHICLES_MAX_DISTANCE", "VEHICLES_MAX_DISTANCE_SECTION"):
        raise InputError("it has both DISTANCE and VEHICLES_MAX_DISTANCE. Keep one of them.")
    timetable = problem.timetable
    return problem._replace(timetable=timetable._replace(metres=timetable.metres + problem.service_s))


def _best_known(file: VrplibFile) -> float | None:
    """Some files give it as their whole comment."""
    claim = file.headers.get("BEST_KNOWN") or file.headers.get("COMMENT", "")
    return float(claim) if re.fullmatch(r"\d+(\.\d+)?", claim) else None
