"""Weak points: the study that puts the same jam on each main road in turn, to see where it hurts most."""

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

# A stretch of road reaches at least this far, and further in a network that is over this many stretches across.
_LEAST_APART_M = 300
_STRETCHES_ACROSS = 25
# Two arcs run the same way if the cosine of their angle is above this, which is about 45 degrees.
_SAME_WAY = 0.7
# What an arc's weight gains from being on the scenario's own routes. Through traffic gives it up to a half.
_TRIP_WEIGHT = 1.0
_FLEET_WEIGHT = 0.25


def main_roads(network: Network, weight: Floats, count: int) -> list[int]:
    """Up to `count` arcs, the weightiest first.

    Each stands for the stretch around it that runs the same way, so no other arc of that stretch is chosen.
    """
    tails = on_sphere(network.shapes.first)
    heads = on_sphere(network.shapes.last)
    middles = (tails + heads) / 2
    directions = (heads - tails) / np.linalg.norm(heads - tails, axis=1).clip(1e-9)[:, None]
    across_m = float(np.linalg.norm(np.ptp(middles, axis=0)))
    apart_m = max(_LEAST_APART_M, across_m / _STRETCHES_ACROSS)

    weight = weight.copy()
    chosen: list[int] = []
    while len(chosen) < count and weight.max() > 0:
        arc = int(weight.argmax())
        chosen.append(arc)
        # One coordinate rules out most arcs, and is quicker to check than the distance.
        near = np.flatnonzero(np.abs(middles[:, 0] - middles[arc, 0]) < apart_m)
        near = near[np.linalg.norm(middles[near] - middles[arc], axis=1) < apart_m]
        same_stretch = near[directions[near] @ directions[arc] > _SAME_WAY]
        weight[same_stretch] = 0
        weight[arc] = 0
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

    Main roads are those that the scenario's own routes use, and those that most other journeys would.

    Args:
        scenario: It needs a trip or deliveries.
        roads: The most roads to try.
        planning: How each case is measured.
        jam: The jam to copy. By default it is the scenario's first, or else one with the default settings.
        stop: Ends the planning of the usual deliveries early.
    """
    settings = scenario.settings
    if not (settings.trip or settings.stop_count):
        raise InputError("the scenario has no trip and no deliveries for a jam to hurt. Add one of them.")
    check_count(roads, "roads")

    weight = through_traffic(scenario.network)
    if weight.max() > 0:
        weight /= 2 * weight.max()
    if settings.trip:
        weight[compare_paths(scenario).greenest.arcs] += _TRIP_WEIGHT
    usual = None
    if settings.stop_count:
        # Without a time limit the plan, and so the roads in use, are the same when a study resumes.
        usual = replace(planning, seconds=None).plans(scenario, stop).time_dependent
        weight[_arcs_in(usual)] += _FLEET_WEIGHT

    if jam is None and settings.traffic.congestion:
        jam = settings.traffic.congestion[0]
    without_jam = Case(labels={"from": "", "to": "", "arc_key": "", "street": ""})
    with_jam = [_jam_case(scenario, jam, arc) for arc in main_roads(scenario.network, weight, roads)]
    return Study(scenario, [without_jam, *with_jam], Replanning(planning, usual), planning.columns(settings))


def _arcs_in(plan: Plan) -> list[int]:
    """The arcs that a plan drives on, each once."""
    return list({arc for route in plan.routes for leg in route.legs for arc in leg.arcs.tolist()})


def _jam_case(scenario: Scenario, jam: JamSettings | None, arc: int) -> Case:
    """The case that adds a copy of a jam, on this arc, after the scenario's own."""
    start, end, key = scenario.network.arc_ids(arc)
    fields = jam.model_dump(mode="json", exclude_none=True) if jam else {}
    return Case(
        labels={"from": start, "to": end, "arc_key": key, "street": scenario.network.name[arc]},
        changes={f"traffic.congestion.{len(scenario.jams)}": fields | {"from": start, "to": end, "key": key}},
    )


def ranked_by_harm(study: Study, rows: Sequence[Row], name: str, measure: Measure) -> list[WeakPoint]:
    """The roads tried so far, the most harmful first. It is empty until the first case is in.

    Args:
        study: A study of weak points.
        rows: Its rows so far.
        name: The path or plan that is hurt, such as "greenest".
        measure: What the harm is measured in, after lost service.
    """
    results = {row["key"]: result_in(row, name) for row in rows}
    without = results.get(study.keys[0])
    if without is None:
        return []
    points = []
    for case, key in zip(study.cases[1:], study.keys[1:], strict=True):
        if result := results.get(key):
            arc = study.scenario.network.find_arc(case.labels["from"], case.labels["to"], case.labels["arc_key"])
            points.append(WeakPoint(arc, judge(without, result, [measure])))
    return sorted(points, key=lambda point: point.verdict.harm, reverse=True)
