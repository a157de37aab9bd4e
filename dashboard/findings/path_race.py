"""The greenest path methods side by side, and where their labels fall."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from dashboard.display import palette
from dashboard.findings import trip
from dashboard.findings import verdict_wording as words
from dashboard.findings.finding import Card, Finding, Table
from dashboard.map.scene import Clock, Item, Scene, Switch, only_in, route
from engine.analysis.results import path_result
from engine.analysis.verdict import Measure, Outcome, judge
from engine.lab.paths import PATH_METHODS, PathRun
from engine.scenario.scenario import Scenario
from engine.wording import counted

_MOST_DOTS = 40_000
_LARGEST_DOT = 6


def _title(run: PathRun) -> str:
    return PATH_METHODS[run.name][0]


def _dots(scenario: Scenario, run: PathRun, most: int) -> list[Item]:
    assert run.labels_by_node is not None
    nodes = np.flatnonzero(run.labels_by_node)
    nodes = nodes[:: 1 + len(nodes) // _MOST_DOTS]
    radii = 1 + (_LARGEST_DOT - 1) * np.sqrt(run.labels_by_node[nodes] / most)
    points = np.column_stack([scenario.network.node_lonlat[nodes].round(6), radii.round(1)]).tolist()
    return [{"name": "Labels, by area", "colour": palette().violet, "points": points}]


def finding(scenario: Scenario, runs: Sequence[PathRun]) -> Finding:
    found = [(run, run.path) for run in runs if run.path]
    rows = pd.DataFrame(
        {"Method": _title(run)}
        | (
            {"CO₂ (g)": round(run.path.co2_g, 2), "Labels": run.labels, "ms": round(1000 * run.seconds, 1)}
            if run.path
            else {}
        )
        | ({"Why not": run.error} if run.error else {})
        for run in runs
    )
    table = [Table("Results", rows, "Each method’s own path, driven through the traffic.")]
    if not found:
        return Finding("No method has found a path.", Scene(markers=trip.markers(scenario)), exhibits=lambda: table)
    by_labels, best = (
        sorted((run for run, _ in found), key=lambda run: -run.labels),
        min((path for _, path in found), key=lambda path: path.co2_g),
    )
    mapped = [(run, counts.max()) for run in by_labels if (counts := run.labels_by_node) is not None]
    dots, switch = [dot for run, most in mapped[:1] for dot in _dots(scenario, run, most)], None
    if len(mapped) > 1:
        dots = [*only_in(dots, "before"), *only_in(_dots(scenario, mapped[-1][0], mapped[0][1]), "after")]
        switch = Switch(_title(mapped[0][0]), _title(mapped[-1][0]), starts_split=True)
    most, least = (mapped[0][0], mapped[-1][0]) if switch else (by_labels[0], by_labels[-1])
    headline = f"{_title(least)}: {counted(least.labels, 'label')}" + (
        f", against {most.labels:,} for {_title(most)}" if most is not least else ""
    )
    verdicts = [judge(path_result(best), path_result(path), [Measure.CO2]) for _, path in found]
    agree = all(verdict.outcome is Outcome.SAME for verdict in verdicts)
    routes = [route(scenario.network, "greenest", [best], 0)]
    return Finding(
        headline + ("." if len(found) == 1 else ", with the same CO₂." if agree else ". Not all find the least CO₂."),
        Scene(
            clock=Clock.of_journey([best], "paths"),
            markers=trip.markers(scenario),
            routes=routes,
            dots=dots,
            switch=switch,
            variant="paths",
        ),
        [
            Card(
                _title(run),
                f"{run.labels:,}",
                f"labels · {1000 * run.seconds:,.0f} ms",
                words.badge(verdict),
            )
            for (run, _), verdict in zip(found[:4], verdicts, strict=False)
        ],
        lambda: table,
    )
