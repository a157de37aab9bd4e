"""The distances of a VRPLIB file, which come from its coordinates or from a matrix that it lists."""

import re

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError, suggest
from engine.fleet.instances.instance import distances
from engine.fleet.instances.vrplib_file import VrplibFile

# For each way to list half a matrix: the function that gives its indices, and the diagonal that it reaches to.
# The matrix is symmetric, so one half by columns is the other half by rows.
_TRIANGLES = {
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_COL": (np.tril_indices, -1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_COL": (np.triu_indices, 1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
}
# The published costs of these types are for unrounded distances, although their files say EUC_2D.
_UNROUNDED_TYPES = {"HFVRP", "SDVRPTW", "MDVRPTW"}


def read_distances(file: VrplibFile, notes: list[str]) -> tuple[Floats, Floats | None]:
    """The (nodes, nodes) distances before rounding, and the (nodes, 2) places to draw, if the file has any."""
    weight_type = _weight_type(file)
    if weight_type == "EXPLICIT":
        return _listed_matrix(file, notes), _places_to_draw(file)
    if weight_type not in ("EUC_2D", "EXACT_2D"):
        raise InputError(f"EDGE_WEIGHT_TYPE {weight_type} is not read. Use EUC_2D or EXPLICIT.")
    if file.has("EDGE_WEIGHT_SECTION"):
        raise InputError(
            f"it has an EDGE_WEIGHT_SECTION, but EDGE_WEIGHT_TYPE is {weight_type}. "
            "Make that EXPLICIT, or delete the section."
        )
    points = file.by_node("NODE_COORD_SECTION", "x", "y")
    return distances(points), points


def usual_rounding(file: VrplibFile) -> str:
    """The rounding that the published costs of such a file are for."""
    is_rounded = _weight_type(file) == "EUC_2D" and file.word("TYPE", "CVRP") not in _UNROUNDED_TYPES
    return "nearest" if is_rounded else "none"


def _weight_type(file: VrplibFile) -> str:
    return file.word("EDGE_WEIGHT_TYPE", "EXPLICIT" if file.has("EDGE_WEIGHT_SECTION") else "EUC_2D")


def _places_to_draw(file: VrplibFile) -> Floats | None:
    for name in ("DISPLAY_DATA_SECTION", "NODE_COORD_SECTION"):
        rows = sorted(file.sections.get(name, []))
        if len(rows) == file.size and all(len(row) == 3 for row in rows) and np.isfinite(rows).all():
            return np.array(rows)[:, 1:]
    return None


def _listed_matrix(file: VrplibFile, notes: list[str]) -> Floats:
    values = [value for row in file.sections["EDGE_WEIGHT_SECTION"] for value in row]
    layout = file.word("EDGE_WEIGHT_FORMAT", "FULL_MATRIX")
    size = file.size
    if layout == "FULL_MATRIX":
        expected = size * size
    elif layout in _TRIANGLES:
        expected = size * (size + 1 if "DIAG" in layout else size - 1) // 2
    else:
        raise InputError(f"EDGE_WEIGHT_FORMAT {layout} is not read. {suggest(layout, ['FULL_MATRIX', *_TRIANGLES])}")
    if len(values) != expected:
        raise InputError(
            f"EDGE_WEIGHT_SECTION has {len(values):,} numbers, but a {layout} of {size:,} nodes has {expected:,}. "
            "Correct the section, EDGE_WEIGHT_FORMAT or DIMENSION."
        )

    if layout == "FULL_MATRIX":
        return np.reshape(values, (size, size))
    if layout == "LOWER_ROW" and _is_eilons(file):
        notes.append("Eilon's files say LOWER_ROW but run by column, so the distances were read as LOWER_COL.")
        layout = "LOWER_COL"
    indices, diagonal = _TRIANGLES[layout]
    rows, columns = indices(size, diagonal)
    matrix = np.zeros((size, size))
    matrix[rows, columns] = values
    matrix[columns, rows] = values
    return matrix


def _is_eilons(file: VrplibFile) -> bool:
    """Whether it is from Christofides and Eilon's set E. A copy whose lines are the triangle's rows is put right."""
    is_credited = "eilon" in file.headers.get("COMMENT", "").lower()
    is_named = re.match(r"E-n\d+-k\d+|eil\d+", file.headers.get("NAME", ""), re.IGNORECASE) is not None
    line_lengths = [len(row) for row in file.sections["EDGE_WEIGHT_SECTION"]]
    return (is_credited or is_named) and line_lengths != list(range(1, file.size))
