"""What the greenest path saves on ordinary trips, to show how unusual one chosen trip is.

A trip that was picked to pass through a jam saves far more than most. The sample's trips run between random
junctions, and leave at the same time, in the same vehicle, as the chosen one. They are no model of real demand.
"""

from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass
from statistics import median
from threading import Lock

import numpy as np

from engine.analysis.results import path_result
from engine.analysis.verdict import NEGLIGIBLE, Measure, judge
from engine.network.search_graph import search_graph
from engine.paths.compare import three_paths
from engine.scenario.scenario import Scenario

_TRIPS = 100
# Above this many arcs a trip takes so long to search that the sample is smaller.
_LARGE_NETWORK_ARCS = 100_000
_TRIPS_ON_A_LARGE_NETWORK = 20
_SAMPLES_KEPT = 64
_samples: OrderedDict[tuple[str, float, float], tuple[float, ...]] = OrderedDict()
_lock = Lock()


@dataclass(frozen=True)
class RandomTrips:
    """Where one trip's saving stands. Savings are shares of the shortest path's CO2.

    Attributes:
        count: The trips in the sample.
        median_saving: What the middle one saves.
        most_saving: What the best of them saves.
        saving_as_much: How many save at least as much as the trip in question.
    """

    count: int
    median_saving: float
    most_saving: float
    saving_as_much: int


def among_random_trips(
    scenario: Scenario, depart_s: float, payload_kg: float, saving: float, tick: Callable[[], object] | None = None
) -> RandomTrips | None:
    """Set a saving among those of a seeded sample of trips. None if none of those can be made.

    `tick` is called between trips, and may raise an exception to give the work up.
    """
    key = (scenario.conditions_fingerprint, depart_s, payload_kg)
    if (savings := _samples.get(key)) is None:
        savings = _sample(scenario, depart_s, payload_kg, tick)
        with _lock:
            _samples[key] = savings
            if len(_samples) > _SAMPLES_KEPT:
                _samples.popitem(last=False)
    if not savings:
        return None
    as_much = sum(other >= saving - NEGLIGIBLE for other in savings)
    return RandomTrips(len(savings), median(savings), max(savings), as_much)


def _sample(
    scenario: Scenario, depart_s: float, payload_kg: float, tick: Callable[[], object] | None
) -> tuple[float, ...]:
    network = scenario.network
    if len(network.kerbside_nodes) < 2:
        return ()
    random = np.random.default_rng(0)
    count = _TRIPS if network.arc_count <= _LARGE_NETWORK_ARCS else _TRIPS_ON_A_LARGE_NETWORK
    trips = [list(map(network.spot_at, random.choice(network.kerbside_nodes, 2, replace=False))) for _ in range(count)]
    roads = search_graph(network, [spot for ends in trips for spot in ends])
    conditions = scenario.conditions_on(roads).carrying(payload_kg)
    savings = []
    for origin, destination in trips:
        if tick:
            tick()
        if paths := three_paths(conditions, roads.nodes[origin], roads.nodes[destination], depart_s):
            verdict = judge(path_result(paths.shortest), path_result(paths.greenest), [Measure.CO2])
            savings.append(verdict.changes[Measure.CO2].share_saved or 0.0)
    return tuple(savings)
