"""The greenest path methods on one trip."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from engine.analysis.path_methods import search_by
from engine.analysis.trip import basis_of, compare_paths
from engine.arrays import Ints
from engine.errors import InputError
from engine.paths.driving import Drive, drive
from engine.scenario.editing import with_changes
from engine.scenario.scenario import Scenario
from engine.scenario.text import checked
from engine.scenario.trip_settings import MethodSettings

# Each one's title and settings.
PATH_METHODS: dict[str, tuple[str, dict[str, Any]]] = {
    "heuristic2": ("Heuristic 2, no bounds", {"name": "heuristic2"}),
    "gpa-actual": ("GPA, one bound", {"name": "gpa", "potential_bound": False}),
    "gpa": ("GPA, both bounds", {"name": "gpa"}),
    "dot": ("DOT", {"name": "dot"}),
    "ip": ("Integer program", {"name": "ip"}),
    "default": ("Greenlane’s own", {}),
}
_TIMED_BELOW_S = 30


@dataclass(frozen=True)
class PathRun:
    """The path is as driven. Some methods tell how many labels each node got."""

    name: str
    path: Drive | None = None
    labels: int = 0
    seconds: float = 0.0
    labels_by_node: Ints | None = None
    error: str = ""


def race_paths(scenario: Scenario, names: Sequence[str], settings: Mapping[str, float]) -> list[PathRun]:
    """`settings` are fields of a trip's `method`. `step_seconds` goes only to the methods that need it."""
    if scenario.settings.trip:
        scenario = scenario.with_settings(with_changes(scenario.settings, {"trip.method": None}))
    found, runs = compare_paths(scenario), []
    conditions, paths = basis_of(found)
    for name in names:
        if name == "default":
            report = compare_paths(scenario).search
            runs.append(PathRun(name, found.greenest, report.labels, report.seconds))
            continue
        own = {key: value for key, value in settings.items() if key != "step_seconds" or name in ("dot", "ip")}
        try:
            method = checked(MethodSettings, own | PATH_METHODS[name][1])
            # The first call may compile.
            for _ in range(2):
                began, answer = time.perf_counter(), search_by(conditions, paths, method)
                if (seconds := time.perf_counter() - began) > _TIMED_BELOW_S:
                    break
        except InputError as error:
            runs.append(PathRun(name, error=str(error)))
            continue
        path = answer.way and drive(conditions, paths.trip.origin, answer.way.arcs, paths.trip.depart_s)
        error_text = "" if path else "no path arrives within the horizon."
        runs.append(PathRun(name, path, answer.labels, seconds, answer.labels_by_node, error_text))
    return runs
