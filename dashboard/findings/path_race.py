"""The greenest path methods side by side, and where their labels fall."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from dashboard.display import palette
from dashboard.findings import trip
from dashboard.findings import verdict_wording as words
from dashboard.findings.finding import Card, Finding, Table
from dashboard.findings.trip_wording import WHAT_A_LABEL_IS
from dashboard.map.scene import Clock, Item, Scene, Switch, only_in, route
from dashboard.wording import milliseconds
from engine.analysis.results import path_result
from engine.analysis.verdict import Measure, Outcome, Verdict, judge
from engine.lab.paths import PATH_METHODS, PathRun
from engine.paths.driving import Drive
from engine.scenario.scenario import Scenario
from engine.wording import counted

_MOST_CARDS = 4
_MOST_DOTS = 40_000
_LARGEST_DOT_PIXELS = 6


def finding(scenario: Scenario, runs: Sequence[PathRun]) -> Finding:
    """Return how many labels each method needed for the scenario's trip, and whether all found the least CO₂."""
    rows = pd.DataFrame(_row(run) for run in runs)
    tables = [Table("Results", rows, "Each method’s own path, driven through the traffic.")]
    finished = [run for run in runs if run.path]
    if not finished:
        return Finding("No method has found a path.", Scene(markers=trip.markers(scenario)), exhibits=lambda: tables)

    paths = [run.path for run in runs if run.path]
    best = min(paths, key=lambda path: path.co2_g)
    verdicts = [judge(path_result(best), path_result(path), [Measure.CO2]) for path in paths]
    most_labels_first = sorted(finished, key=lambda run: -run.labels)
    # Not every method can say where its labels fell.
    mappable = [run for run in most_labels_first if run.labels_by_node is not None]
    # The headline speaks of the two that the map compares, if it compares two.
    named = mappable if len(mappable) > 1 else most_labels_first
    headline = _headline(most=named[0], least=named[-1], verdicts=verdicts)
    cards = [_card(run, verdict) for run, verdict in zip(finished, verdicts, strict=True)]
    note = f"{WHAT_A_LABEL_IS} A bound drops those that cannot win."
    return Finding(headline, _scene(scenario, best, mappable), cards[:_MOST_CARDS], lambda: tables, note=note)


def _title(run: PathRun) -> str:
    title, _ = PATH_METHODS[run.name]
    return title


def _row(run: PathRun) -> dict[str, object]:
    row: dict[str, object] = {"Method": _title(run)}
    if run.path:
        row["CO₂ (g)"] = round(run.path.co2_g, 2)
        row["Labels"] = run.labels
        row["Milliseconds"] = round(1000 * run.seconds, 1)
    if run.error:
        row["Why not"] = run.error
    return row


def _card(run: PathRun, verdict: Verdict) -> Card:
    return Card(_title(run), f"{run.labels:,}", f"labels · {milliseconds(run.seconds)}", words.badge(verdict))


def _headline(most: PathRun, least: PathRun, verdicts: Sequence[Verdict]) -> str:
    """Set the run with the fewest labels against the one with the most. `verdicts` are on every run's CO₂."""
    labels = f"“{_title(least)}” needs {counted(least.labels, 'label')}"
    if most is not least:
        labels += f", against {most.labels:,} for “{_title(most)}”"
    if len(verdicts) == 1:
        return f"{labels}."
    if all(verdict.outcome is Outcome.SAME for verdict in verdicts):
        return f"{labels}, with the same CO₂."
    return f"{labels}. Not all find the least CO₂."


def _scene(scenario: Scenario, best: Drive, runs: Sequence[PathRun]) -> Scene:
    """Return the best path, over the labels of the first run and of the last, which are drawn to one scale."""
    scene = Scene(
        clock=Clock.of_journey([best], cue="paths"),
        markers=trip.markers(scenario),
        routes=[route(scenario.network, "greenest", [best], lane=0)],
        variant="paths",
    )
    if not runs:
        return scene
    first = runs[0]
    last = runs[-1]
    assert first.labels_by_node is not None
    largest = first.labels_by_node.max()
    if first is last:
        return replace(scene, dots=[_dots(scenario, first, largest)])
    before = only_in([_dots(scenario, first, largest)], "before")
    after = only_in([_dots(scenario, last, largest)], "after")
    return replace(scene, dots=before + after, switch=Switch(_title(first), _title(last), starts_split=True))


def _dots(scenario: Scenario, run: PathRun, largest: int) -> Item:
    """Return a dot at each node that has labels. A node with `largest` labels gets the largest dot."""
    assert run.labels_by_node is not None
    nodes = np.flatnonzero(run.labels_by_node)
    stride = 1 + len(nodes) // _MOST_DOTS
    nodes = nodes[::stride]
    radii = 1 + (_LARGEST_DOT_PIXELS - 1) * np.sqrt(run.labels_by_node[nodes] / largest)
    points = np.column_stack([scenario.network.node_lonlat[nodes].round(6), radii.round(1)]).tolist()
    return {"name": "Labels, by area", "colour": palette().violet, "points": points}
