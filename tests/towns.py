"""Small networks and scenarios for tests."""

import json

import numpy as np
import pandas as pd

from engine.clock import format_time
from engine.network.cleaning.pipeline import clean
from engine.network.loading import SAMPLES
from engine.network.roads import Roads
from engine.scenario.scenario import Scenario
from engine.scenario.text import check_settings


def network_of(*arcs):
    """A network of (from, to, metres, km/h) tuples. Its nodes lie around a small circle."""
    links = pd.DataFrame(arcs, columns=["from", "to", "length_m", "speed"]).astype({"from": str, "to": str})
    ids = pd.unique(links[["from", "to"]].to_numpy().ravel())
    angles = np.linspace(0, 2 * np.pi, len(ids), endpoint=False)
    nodes = pd.DataFrame({"x": np.cos(angles) / 500, "y": np.sin(angles) / 500}, ids)
    return clean(Roads(links, nodes, directed=True))


def scenario_of(network, jams=(), traffic=None, **settings):
    """A scenario on a network. `traffic` and `settings` are parts of a scenario file."""
    traffic = {"congestion": list(jams), **(traffic or {})}
    return Scenario(check_settings({"format": 1, "network": "test", "traffic": traffic, **settings}), network)


def jam(start, end, times="07:00 08:00 09:00 10:15", **settings):
    """The settings of a jam on the arc from node `start` to node `end`. `times` is onset, full, offset and clear."""
    onset, full, offset, clear = times.split()
    return {"from": start, "to": end, "onset": onset, "full": full, "offset": offset, "clear": clear, **settings}


def trip(origin, destination, depart="08:00", **settings):
    """The settings of a trip between two nodes."""
    return {"origin": {"node": origin}, "destination": {"node": destination}, "depart": depart, **settings}


def random_town(seed, nodes=7, extra_arcs=12, **settings):
    """A scenario on a ring, so that all is connected, with random further arcs and two jams that start near 08:00."""
    random = np.random.default_rng(seed)
    ends = [(node, (node + 1) % nodes) for node in range(nodes)]
    ends += [random.choice(nodes, 2, replace=False) for _ in range(extra_arcs)]
    arcs = []
    for tail, head in ends:
        length_m = random.uniform(200, 3000)
        speed_kmh = random.choice([30, 50, 70, 110])
        arcs.append((tail, head, length_m, speed_kmh))
    network = network_of(*arcs)
    jams = [_random_jam(random, network, arc) for arc in random.choice(network.arc_count, 2)]
    return scenario_of(network, jams, **settings)


def _random_jam(random, network, arc):
    start, end, key = network.arc_ids(arc)
    times_s = 7.5 * 3600 + 60 * np.cumsum(random.integers(0, 25, 4))
    expansions = int(random.integers(1, 5))
    speed_decrease = random.uniform(0.1, 0.6)
    time_decrease = random.choice([0, 0.4])
    times = " ".join(map(format_time, times_s))
    return jam(
        start, end, times, key=key, time_decrease=time_decrease, expansions=expansions, speed_decrease=speed_decrease
    )


def example(name="grid"):
    """A bundled example as a JSON document to alter."""
    return json.loads((SAMPLES / f"{name}.json").read_text())
