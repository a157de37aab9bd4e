"""Telling a benchmark file's format from its content, and solving it."""

import re
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

from engine.errors import InputError, located
from engine.files import check_size, decode
from engine.fleet.instances.classic import read_cordeau, read_golden_taillard, read_solomon
from engine.fleet.instances.coloured import read_cities, read_colours
from engine.fleet.instances.dabia import read_dabia
from engine.fleet.instances.instance import Instance
from engine.fleet.instances.rows import number_rows
from engine.fleet.instances.vrplib import read_vrplib
from engine.fleet.methods.catalogue import SISR
from engine.fleet.methods.shared.method import Method, Run
from engine.fleet.search.solve import Budget

# Gets a file's text and the rounding that was asked for, if any.
Reader = Callable[[str, str | None], Instance]

# The formats that are plain tables differ in how many numbers their first row has.
_BY_FIRST_ROW = {
    2: ("Solomon", read_solomon),
    4: ("Cordeau", read_cordeau),
    6: ("Golden/Taillard", read_golden_taillard),
}
_USUAL_SECONDS = 5.0


def _reader(text: str) -> tuple[str, Reader]:
    """The name of a file's format, and its reader."""
    if text.lstrip().startswith("{"):
        return "Dabia", read_dabia
    if re.search("_SECTION", text, re.IGNORECASE):
        return "VRPLIB", read_vrplib
    widths = [len(row) for row in number_rows(text[:10_000])]
    # A bare list of coordinates starts with two numbers too, but has no wider row.
    if widths and widths[0] in _BY_FIRST_ROW and max(widths) > 2:
        return _BY_FIRST_ROW[widths[0]]
    raise InputError(
        "its format is not known. Give a VRPLIB, Solomon, Cordeau, Golden/Taillard or Dabia file, "
        "or a list of cities with their colours."
    )


def _text(path: Path) -> str:
    try:
        check_size(path.stat().st_size)
        return decode(path.read_bytes(), [])
    except OSError as error:
        raise InputError(f"it cannot be read ({error.strerror}). Check its name.") from error


def load_instance(path: Path, rounding: str | None = None, colours: Path | None = None) -> Instance:
    """Read a benchmark file in any known format. One that cannot be read raises `InputError`.

    Args:
        path: The file.
        rounding: How to round distances: "none", "nearest" or "truncate". By default each format keeps its custom.
        colours: A file that says which salesman may visit which city. Then `path` is the list of cities.
    """
    if colours:
        with located(colours):
            matrix = read_colours(_text(colours))
    with located(path):
        text = _text(path)
        name, read = ("coloured TSP", partial(read_cities, matrix)) if colours else _reader(text)
        try:
            return read(text, rounding)
        except InputError:
            raise
        except (LookupError, OverflowError, RecursionError, TypeError, ValueError) as error:
            cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)
            raise InputError(
                f"it looks like a {name} file, but is damaged ({cause}). Correct it, or fetch it again."
            ) from error


def solve_instance(
    instance: Instance,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    method: Method = SISR,
) -> dict[str, Any]:
    """Solve an instance for some seconds or some iterations, by default for 5 seconds.

    Returns:
        What `greenlane solve --json` prints. Its stops, vehicles, kinds of vehicle and depots count from 1.
    """
    if seconds is None and iterations is None:
        seconds = _USUAL_SECONDS
    budget = Budget.checked(seconds, iterations, method.iterations or 1, seed, workers)
    with ThreadPoolExecutor(budget.workers) as executor:
        best = method.solve(instance.problem, Run(budget, executor, lambda *_: False, method.settings))[0]
    served = {stop for tour in best.tours for stop in tour.stops}
    return {
        "cost": best.cost,
        "feasible": best.unserved == 0,
        "routes": [[stop + 1 for stop in tour.stops] for tour in best.tours],
        "departures": [tour.depart_s for tour in best.tours],
        "vehicle_types": [tour.kind + 1 for tour in best.tours],
        "unserved": [stop + 1 for stop in range(instance.problem.stop_count) if stop not in served],
        "vehicles": instance.vehicles_for(best.tours),
        "depots": [int(instance.problem.kinds["depot"][tour.kind]) + 1 for tour in best.tours],
        "notes": list(instance.notes),
    }
