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
    """From (from, to, metres, km/h) tuples. Nodes lie around a small circle."""
    links = pd.DataFrame(arcs, columns=["from", "to", "length_m", "speed"]).astype({"from": str, "to": str})
    ids = pd.unique(links[["from", "to"]].to_numpy().ravel())
    angles = np.linspace(0, 2 * np.pi, len(ids), endpoint=False)
    return clean(Roads(links, pd.DataFrame({"x": np.cos(angles) / 500, "y": np.sin(angles) / 500}, ids), directed=True))


def scenario_of(network, jams=(), traffic=None, **settings):
    traffic = {"congestion": list(jams), **(traffic or {})}
    return Scenario(check_settings({"format": 1, "network": "test", "traffic": traffic, **settings}), network)


def jam(start, end, times="07:00 08:00 09:00 10:15", **settings):
    return {
        "from": start,
        "to": end,
        **dict(zip(["onset", "full", "offset", "clear"], times.split(), strict=True)),
        **settings,
    }


def trip(origin, destination, depart="08:00", **settings):
    return {"origin": {"node": origin}, "destination": {"node": destination}, "depart": depart, **settings}


def random_town(seed, nodes=7, extra_arcs=12, **settings):
    """A ring, so that all is connected, with random further arcs and two jams that start near 08:00."""
    random = np.random.default_rng(seed)
    ends = [(node, (node + 1) % nodes) for node in range(nodes)]
    ends += [random.choice(nodes, 2, replace=False) for _ in range(extra_arcs)]
    network = network_of(*((*pair, random.uniform(200, 3000), random.choice([30, 50, 70, 110])) for pair in ends))
    jams = []
    for arc in random.choice(network.arc_count, 2):
        times_s = 7.5 * 3600 + 60 * np.cumsum(random.integers(0, 25, 4))
        start, end, key = network.arc_ids(arc)
        strength = {"expansions": int(random.integers(1, 5)), "speed_decrease": random.uniform(0.1, 0.6)}
        times = " ".join(map(format_time, times_s))
        jams.append(jam(start, end, times, key=key, time_decrease=random.choice([0, 0.4]), **strength))
    return scenario_of(network, jams, **settings)


def example(name="grid"):
    """A bundled example as a JSON document to alter."""
    return json.loads((SAMPLES / f"{name}.json").read_text())
