"""VRPLIB files. The vrplib package refuses headers after the data, which real files have."""

import re

import numpy as np

from engine.errors import InputError
from engine.fleet.instances.instance import Instance, crisp, distances, static_problem
from engine.fleet.problem import kind

_TRIANGLES = {
    "LOWER_ROW": (np.tril_indices, -1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_ROW": (np.triu_indices, 1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
}


def _parts(text: str) -> tuple[dict[str, str], dict[str, list[list[float]]]]:
    headers, sections = {}, dict[str, list[list[float]]]()
    rows: list[list[float]] = []
    for line in map(str.strip, text.splitlines()):
        if match := re.fullmatch(r"(\w+)_SECTION\s*:?", line, re.IGNORECASE):
            rows = sections[match[1].upper()] = []
        elif match := re.fullmatch(r"([A-Za-z_]\w*)\s*:\s*(.*)", line):
            headers[match[1].upper()] = match[2]
        elif line and line.upper() != "EOF" and not line.startswith("#"):
            rows.append([float(word) for word in line.split()])
    return headers, sections


def read_vrplib(text: str, rounding: str | None) -> Instance:
    headers, sections = _parts(text)
    size, weights = int(headers["DIMENSION"]), headers.get("EDGE_WEIGHT_TYPE", "EUC_2D").upper()

    def section(name: str, usual: list[float] | None = None) -> np.ndarray:
        rows = (
            np.array(sorted(sections[name]))[:, 1:] if name in sections or usual is None else np.tile(usual, (size, 1))
        )
        if len(rows) != size:
            raise InputError(f"{name}_SECTION has {len(rows)} rows, but DIMENSION is {size}. Correct one of them.")
        return rows

    if weights == "EXPLICIT":
        values = [value for row in sections["EDGE_WEIGHT"] for value in row]
        if (layout := headers.get("EDGE_WEIGHT_FORMAT", "FULL_MATRIX").upper()) == "FULL_MATRIX":
            matrix = np.reshape(values, (size, size))
        else:
            matrix = np.zeros((len(section("DEMAND")),) * 2)
            matrix[_TRIANGLES[layout][0](size, _TRIANGLES[layout][1])] = values
            matrix = np.maximum(matrix, matrix.T)
    elif weights in ("EUC_2D", "EXACT_2D"):
        matrix = distances(section("NODE_COORD"))
    else:
        raise InputError(f"EDGE_WEIGHT_TYPE {weights} is not read. Use EUC_2D or EXPLICIT.")
    depots = [int(row[0]) - 1 for row in sections.get("DEPOT", [[1]]) if len(row) == 1 and row[0] > 0] or [0]
    customers = [site for site in range(size) if site not in depots]
    demand, service = section("DEMAND")[:, 0], section("SERVICE_TIME", [float(headers.get("SERVICE_TIME", 0))])[:, 0]
    windows, timed = section("TIME_WINDOW", [0, np.inf]), "TIME_WINDOW" in sections
    stops = [(demand[site], service[site], crisp(*windows[site]) if timed else []) for site in customers]
    limit = float(headers.get("DISTANCE", headers.get("VEHICLES_MAX_DURATION", 0))) or np.inf
    count, is_open = int(headers.get("VEHICLES", size)), headers.get("TYPE", "").upper() == "OVRP"
    kinds = [
        kind(
            index,
            size if is_open else index,
            count,
            float(headers["CAPACITY"]),
            most_s=limit,
            start_s=windows[depot, 0],
            shift_end_s=windows[depot, 1],
        )
        for index, depot in enumerate(depots)
    ]
    order, claim = depots + customers, re.fullmatch(r"\d+(\.\d+)?", headers.get("COMMENT", ""))
    problem = static_problem(
        matrix[np.ix_(order, order)], rounding or ("nearest" if weights == "EUC_2D" else "none"), stops, kinds
    )
    points = None if weights == "EXPLICIT" else section("NODE_COORD")[order, :2]
    return Instance(problem, float(claim[0]) if claim else None, points)
