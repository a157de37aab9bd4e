"""VRPLIB files, which have headers such as `CAPACITY : 100`, and sections of numbers such as `DEMAND_SECTION`.

They are read here because the vrplib package refuses headers after the data, which real files have.
"""

import re
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.fleet.instances.instance import Instance, crisp, distances, static_problem
from engine.fleet.problem import KindRow, StopRow, kind

# For each way to list half a matrix: the function that gives its indices, and the diagonal that it reaches to.
_TRIANGLES = {
    "LOWER_ROW": (np.tril_indices, -1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_ROW": (np.triu_indices, 1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
}


@dataclass(frozen=True)
class _File:
    """A file's headers, and the rows of its sections, by their names in capitals."""

    headers: dict[str, str]
    sections: dict[str, list[list[float]]]

    @classmethod
    def parse(cls, text: str) -> "_File":
        headers = {}
        sections = {}
        rows: list[list[float]] = []
        for line in map(str.strip, text.splitlines()):
            if title := re.fullmatch(r"(?P<name>\w+)_SECTION\s*:?", line, re.IGNORECASE):
                rows = []
                sections[title["name"].upper()] = rows
            elif header := re.fullmatch(r"(?P<name>[A-Za-z_]\w*)\s*:\s*(?P<value>.*)", line):
                headers[header["name"].upper()] = header["value"]
            elif line and line.upper() != "EOF" and not line.startswith("#"):
                rows.append([float(word) for word in line.split()])
        return cls(headers, sections)

    @property
    def size(self) -> int:
        """The number of nodes, which are the depots and the customers."""
        return int(self.headers["DIMENSION"])

    def by_node(self, name: str, default: list[float] | None = None) -> Floats:
        """A section's row for each node, without the node's number. With a `default` row, it may be missing."""
        if default is not None and name not in self.sections:
            return np.tile(default, (self.size, 1))
        rows = np.array(sorted(self.sections[name]))[:, 1:]
        if len(rows) != self.size:
            raise InputError(f"{name}_SECTION has {len(rows)} rows, but DIMENSION is {self.size}. Correct one of them.")
        return rows


def read_vrplib(text: str, rounding: str | None) -> Instance:
    """Each depot has one kind of vehicle. By custom, EUC_2D distances are rounded to whole numbers."""
    file = _File.parse(text)
    nodes = range(file.size)
    weight_type = file.headers.get("EDGE_WEIGHT_TYPE", "EUC_2D").upper()
    if weight_type == "EXPLICIT":
        coordinates = None
        matrix = _explicit_matrix(file)
    elif weight_type in ("EUC_2D", "EXACT_2D"):
        coordinates = file.by_node("NODE_COORD")
        matrix = distances(coordinates)
    else:
        raise InputError(f"EDGE_WEIGHT_TYPE {weight_type} is not read. Use EUC_2D or EXPLICIT.")

    depots = _depots(file)
    customers = [node for node in nodes if node not in depots]
    stops = _stops(file, customers)
    kinds = _kinds(file, depots)
    sites = depots + customers
    usual_rounding = "nearest" if weight_type == "EUC_2D" else "none"
    problem = static_problem(matrix[np.ix_(sites, sites)], rounding or usual_rounding, stops, kinds)
    points = None if coordinates is None else coordinates[sites, :2]
    return Instance(problem, _best_known(file), points)


def _explicit_matrix(file: _File) -> Floats:
    values = [value for row in file.sections["EDGE_WEIGHT"] for value in row]
    layout = file.headers.get("EDGE_WEIGHT_FORMAT", "FULL_MATRIX").upper()
    if layout == "FULL_MATRIX":
        return np.reshape(values, (file.size, file.size))
    # The demands vouch for DIMENSION, so that a false one cannot ask for a huge matrix.
    size = len(file.by_node("DEMAND"))
    indices, diagonal = _TRIANGLES[layout]
    half = np.zeros((size, size))
    half[indices(size, diagonal)] = values
    matrix: Floats = np.maximum(half, half.T)
    return matrix


def _depots(file: _File) -> list[int]:
    """Their nodes, from 0. The file counts from 1, and ends the list with -1. By default the first node is the one."""
    rows = file.sections.get("DEPOT", [])
    depots = [int(row[0]) - 1 for row in rows if len(row) == 1 and row[0] > 0]
    return depots or [0]


def _windows(file: _File) -> Floats:
    return file.by_node("TIME_WINDOW", default=[0, np.inf])


def _stops(file: _File, customers: list[int]) -> list[StopRow]:
    demand = file.by_node("DEMAND")[:, 0]
    usual_service = float(file.headers.get("SERVICE_TIME", 0))
    service = file.by_node("SERVICE_TIME", default=[usual_service])[:, 0]
    if "TIME_WINDOW" not in file.sections:
        return [(demand[node], service[node], []) for node in customers]
    windows = _windows(file)
    return [(demand[node], service[node], crisp(*windows[node])) for node in customers]


def _kinds(file: _File, depots: list[int]) -> list[KindRow]:
    headers = file.headers
    longest = float(headers.get("DISTANCE", headers.get("VEHICLES_MAX_DURATION", 0)))
    count = int(headers.get("VEHICLES", file.size))
    routes_are_open = headers.get("TYPE", "").upper() == "OVRP"
    open_end = file.size
    windows = _windows(file)
    kinds = []
    for site, node in enumerate(depots):
        opens, closes, *_ = windows[node]
        kinds.append(
            kind(
                depot=site,
                end=open_end if routes_are_open else site,
                count=count,
                capacity=float(headers["CAPACITY"]),
                most_s=longest or np.inf,
                start_s=opens,
                shift_end_s=closes,
            )
        )
    return kinds


def _best_known(file: _File) -> float | None:
    """Some files give it as their whole comment."""
    comment = file.headers.get("COMMENT", "")
    return float(comment) if re.fullmatch(r"\d+(\.\d+)?", comment) else None
