"""The same jam on each main road in turn."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.analysis.trip import compare_paths
from engine.analysis.verdict import Measure, Verdict, judge
from engine.arrays import Floats
from engine.errors import InputError
from engine.fleet.plans import Plan
from engine.network.flow import through_traffic
from engine.network.geometry import on_sphere
from engine.network.network import Network
from engine.scenario.scenario import Scenario
from engine.scenario.traffic_settings import JamSettings
from engine.studies.planning import Planning
from engine.studies.rows import result_in
from engine.studies.study import Case, Row, StopSignal, Study, check_count

_LEAST_APART_M = 300
_STRETCHES_ACROSS = 25
_SAME_WAY = 0.7


def main_roads(network: Network, weight: Floats, count: int) -> list[int]:
    """The weightiest arcs. Each stands for the stretch around it that runs the same way, so none is near another."""
    tails, heads = on_sphere(network.shapes.first), on_sphere(network.shapes.last)
    middles, ways = (tails + heads) / 2, (heads - tails) / np.linalg.norm(heads - tails, axis=1).clip(1e-9)[:, None]
    apart_m = max(_LEAST_APART_M, float(np.linalg.norm(np.ptp(middles, axis=0))) / _STRETCHES_ACROSS)
    weight, chosen = weight.copy(), list[int]()
    while len(chosen) < count and weight.max() > 0:
        chosen.append(arc := int(weight.argmax()))
        near = np.flatnonzero(np.abs(middles[:, 0] - middles[arc, 0]) < apart_m)
        near = near[np.linalg.norm(middles[near] - middles[arc], axis=1) < apart_m]
        weight[near[ways[near] @ ways[arc] > _SAME_WAY]] = weight[arc] = 0
    return chosen


@dataclass(frozen=True)
class Replanning:
    """Plans each case afresh, but lets it fall back on the `usual` plan, so that an unlucky search is no harm."""

    asked: Planning
    usual: Plan | None

    def __call__(self, scenario: Scenario, stop: StopSignal) -> Row:
        """One case's figures."""
        return self.asked.measure(scenario, stop, self.usual)


@dataclass(frozen=True)
class WeakPoint:
    """A road, and the verdict on the scenario with one more jam there."""

    arc: int
    verdict: Verdict


def weak_points(
    scenario: Scenario, roads: int, planning: Planning, jam: JamSettings | None = None, stop: StopSignal = lambda: False
) -> Study:
    """A study that adds a jam to each main road in turn. Its first case goes without one.

    Main roads are those that the scenario's own routes use, then those that most other journeys would.
    The jam is a copy of `jam`, or else of the scenario's first.
    """
    settings, network = scenario.settings, scenario.network
    if not (settings.trip or settings.stop_count):
        raise InputError("the scenario has no trip and no deliveries for a jam to hurt. Add one of them.")
    check_count(roads, "roads")
    weight = through_traffic(network)
    weight /= 2 * weight.max() or 1
    if settings.trip:
        weight[compare_paths(scenario).greenest.arcs] += 1
    usual = None
    if settings.stop_count:
        # Without a time limit the plan, and so the roads in use, are the same when a study resumes.
        usual = replace(planning, seconds=None).plans(scenario, stop).time_dependent
        weight[np.concatenate([np.zeros(0, int), *(leg.arcs for route in usual.routes for leg in route.legs)])] += 0.25
    jam = jam or next(iter(settings.traffic.congestion), None)
    fields = jam.model_dump(mode="json", exclude_none=True) if jam else {}
    cases = [Case(dict.fromkeys(("from", "to", "arc_key", "street"), ""))]
    for arc in main_roads(network, weight, roads):
        start, end, key = network.arc_ids(arc)
        added = {f"traffic.congestion.{len(scenario.jams)}": fields | {"from": start, "to": end, "key": key}}
        cases.append(Case({"from": start, "to": end, "arc_key": key, "street": network.name[arc]}, added))
    return Study(scenario, cases, Replanning(planning, usual), planning.columns(settings))


def ranked_by_harm(study: Study, rows: Sequence[Row], name: str, measure: Measure) -> list[WeakPoint]:
    """The roads tried so far, the most harmful first. It is empty until the first case is in.

    Args:
        study: A study of weak points.
        rows: Its rows so far.
        name: The path or plan that is hurt, such as "greenest".
        measure: What the harm is measured in, after lost service.
    """
    results = {row["key"]: result_in(row, name) for row in rows}
    if (without := results.get(study.keys[0])) is None:
        return []
    points = []
    for case, key in zip(study.cases[1:], study.keys[1:], strict=True):
        if result := results.get(key):
            arc = study.scenario.network.find_arc(case.labels["from"], case.labels["to"], case.labels["arc_key"])
            points.append(WeakPoint(arc, judge(without, result, [measure])))
    return sorted(points, key=lambda point: point.verdict.harm, reverse=True)
