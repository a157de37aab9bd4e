"""The same jam on each main road in turn."""

import numpy as np
import pandas as pd

from engine.arrays import Floats
from engine.errors import InputError
from engine.network.flow import through_traffic
from engine.network.geometry import on_sphere
from engine.network.network import Network
from engine.scenario.scenario import Scenario
from engine.scenario.traffic_settings import JamSettings
from engine.scenario.trip import compare_paths
from engine.studies.planning import Planning
from engine.studies.study import Case, Row, Stop, Study, check_count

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


def weak_points(
    scenario: Scenario, roads: int, planning: Planning, jam: JamSettings | None = None, stop: Stop = lambda: False
) -> Study:
    """Main roads are those that the scenario's own routes use, then those that most other journeys would.
    The jam is added to the traffic. It is the scenario's first unless given, and the first case goes without it."""
    settings, network = scenario.settings, scenario.network
    if not (settings.trip or settings.stop_count):
        raise InputError("the scenario has no trip and no deliveries for a jam to hurt. Add one of them.")
    check_count(roads, "roads")
    weight = through_traffic(network)
    weight /= 2 * weight.max() or 1
    if settings.trip:
        weight[compare_paths(scenario).greenest.arcs] += 1
    if settings.stop_count:
        # A rough plan with a fixed budget shows the roads in use, and shows the same ones when a study resumes.
        routes = Planning(iterations=2_000).plans(scenario, stop).time_dependent.routes
        weight[np.concatenate([np.zeros(0, int), *(leg.arcs for route in routes for leg in route.legs)])] += 0.25
    jam = jam or next(iter(settings.traffic.congestion), None)
    fields = jam.model_dump(mode="json", exclude_none=True) if jam else {}
    cases = [Case(dict.fromkeys(("from", "to", "arc_key", "street"), ""))]
    for arc in main_roads(network, weight, roads):
        start, end, key = network.arc_ids(arc)
        added = {f"traffic.congestion.{len(scenario.jams)}": fields | {"from": start, "to": end, "key": key}}
        cases.append(Case({"from": start, "to": end, "arc_key": key, "street": network.name[arc]}, added))
    return Study(scenario, cases, planning, planning.columns(settings))


def harm(rows: list[Row], figure: str) -> pd.DataFrame:
    """The roads by how much their jam adds to a figure, the worst first. It is empty until the first case is in."""
    table = pd.DataFrame([row for row in rows if row.get(figure) is not None])
    if table.empty or not (without := table["from"] == "").any():
        return table.iloc[:0]
    before = table.loc[without, figure].iloc[0]
    table = table.assign(added=table[figure] - before, before=before)[~without]
    return table.sort_values("added", ascending=False, kind="stable")
