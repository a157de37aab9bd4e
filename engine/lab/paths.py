"""Racing the greenest path methods on one trip."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.analysis.path_methods import search_by
from engine.analysis.trip import basis_of, compare_paths
from engine.arrays import Ints
from engine.errors import InputError
from engine.paths.compare import ThreePaths
from engine.paths.driving import Conditions, Drive, drive
from engine.paths.methods.common import Answer
from engine.scenario.editing import with_changes
from engine.scenario.scenario import Scenario
from engine.scenario.text import checked
from engine.scenario.trip_settings import MethodSettings

# Each one's title and settings.
PATH_METHODS: dict[str, tuple[str, dict[str, Any]]] = {
    "heuristic2": ("Labels without bounds", {"name": "heuristic2"}),
    "gpa-actual": ("Labels with one bound", {"name": "gpa", "potential_bound": False}),
    "gpa": ("Labels with both bounds", {"name": "gpa"}),
    "dot": ("Decreasing order of time (DOT)", {"name": "dot"}),
    "ip": ("Integer program", {"name": "ip"}),
    "default": ("Greenlane’s own", {}),
}
# The methods that need time cut into steps.
_STEPPED = ("dot", "ip")
# A method's first run may have had to compile. It is timed again, unless it took longer than this.
_RETIMED_UP_TO_S = 30


@dataclass(frozen=True)
class PathRun:
    """How one method did.

    Attributes:
        name: Its key in PATH_METHODS.
        path: The path that it found, as driven.
        labels: How many labels it needed.
        seconds: How long it ran.
        labels_by_node: (nodes,) How many labels each node got, if the method counts that.
        error: Why there is no path, if there is none.
    """

    name: str
    path: Drive | None = None
    labels: int = 0
    seconds: float = 0.0
    labels_by_node: Ints | None = None
    error: str = ""


def race_paths(scenario: Scenario, names: Sequence[str], settings: Mapping[str, float]) -> list[PathRun]:
    """Run some methods on the scenario's trip, one after another.

    Args:
        scenario: Its trip's own choice of method is ignored.
        names: Keys of PATH_METHODS.
        settings: Fields of a trip's `method`. `step_seconds` goes only to the methods that need it.
    """
    if scenario.settings.trip:
        scenario = scenario.with_settings(with_changes(scenario.settings, {"trip.method": None}))
    comparison = compare_paths(scenario)
    conditions, paths = basis_of(comparison)
    runs = []
    for name in names:
        if name == "default":
            # It is timed again, since the first comparison may have had to compile.
            report = compare_paths(scenario).search
            runs.append(PathRun(name, comparison.greenest, report.labels, report.seconds))
            continue
        try:
            runs.append(_run(conditions, paths, name, settings))
        except InputError as error:
            runs.append(PathRun(name, error=str(error)))
    return runs


def _run(conditions: Conditions, paths: ThreePaths, name: str, settings: Mapping[str, float]) -> PathRun:
    """Time one of the thesis's methods, and drive its path."""
    _, own_settings = PATH_METHODS[name]
    fields = {**settings, **own_settings}
    if name not in _STEPPED:
        fields.pop("step_seconds", None)
    method = checked(MethodSettings, fields)

    answer, seconds = _timed_search(conditions, paths, method)
    if seconds <= _RETIMED_UP_TO_S:
        answer, seconds = _timed_search(conditions, paths, method)
    by_node = answer.labels_by_node
    if by_node is not None:
        # The copies of a junction count as that junction.
        by_node = np.bincount(conditions.layout.node_of, by_node).astype(np.int32)
    if answer.way is None:
        return PathRun(name, None, answer.labels, seconds, by_node, "no path arrives within the horizon.")
    path = drive(conditions, paths.trip.origin, answer.way.arcs, paths.trip.depart_s)
    return PathRun(name, path, answer.labels, seconds, by_node)


def _timed_search(conditions: Conditions, paths: ThreePaths, method: MethodSettings) -> tuple[Answer, float]:
    began = time.perf_counter()
    answer = search_by(conditions, paths, method)
    return answer, time.perf_counter() - began
