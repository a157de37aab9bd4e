"""Problems made as each paper describes its own. Only Zheng printed the data, so the others are drawn from a seed."""

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import minimum_spanning_tree

from engine.arrays import Floats
from engine.clock import format_time
from engine.fleet.instances.coloured import coloured_instance
from engine.fleet.instances.instance import Instance, crisp, distances, static_problem
from engine.fleet.problem import kind
from engine.network.cleaning.pipeline import clean
from engine.network.geometry import METRES_PER_DEGREE
from engine.network.loading import read_network
from engine.network.network import Network
from engine.network.roads import Roads
from engine.scenario.scenario import Scenario
from engine.scenario.text import check_settings

_BLOCK_M = 1_200
_EIGHT_S = 8 * 3600
_WAVE_S = 14 * 60


def _network(points_m: Floats, ends: np.ndarray, kmh: float) -> Network:
    """Straight two-way roads between pairs of points."""
    tail, head = np.vstack([ends, ends[:, ::-1]]).T
    lengths_m = np.linalg.norm(points_m[tail] - points_m[head], axis=1)
    links = pd.DataFrame({"from": tail.astype(str), "to": head.astype(str), "length_m": lengths_m, "speed_kph": kmh})
    nodes = pd.DataFrame(points_m / METRES_PER_DEGREE, np.arange(len(points_m)).astype(str), ["x", "y"])
    return clean(Roads(links, nodes, directed=True))


def with_windows(stops: int = 50, seed: int = 0) -> Instance:
    """Like Solomon's R2: random customers, a long day and wide windows, where time layers tell most."""
    random = np.random.default_rng(seed)
    points, opens = np.vstack([(35, 35), random.uniform(0, 70, (stops, 2))]), random.uniform(0, 750, stops)
    visits = [(float(random.integers(1, 40)), 10.0, crisp(start, start + 150)) for start in opens]
    return Instance(
        static_problem(distances(points), "none", visits, [kind(0, 0, stops, 700, shift_end_s=1000)]), points=points
    )


def coloured(cities: int = 101, salesmen: int = 4, seed: int = 0) -> Instance:
    """Meng et al. 2021, 4.2: each city has each colour by chance, and at least one."""
    random = np.random.default_rng(seed)
    colours = random.random((salesmen, cities)) < 0.3
    colours[random.integers(salesmen, size=cities), np.arange(cities)] = True
    return coloured_instance(np.vstack([(35, 35), random.uniform(0, 70, (cities - 1, 2))]), colours)


def liu(customers: int = 20, spread_kmh: float = 5, seed: int = 0) -> Scenario:
    """Liu et al. 2021, 5.1 and 5.2. The capacity, the top speed and the price of a kilometre are ours."""
    random = np.random.default_rng(seed)
    points_m = np.vstack([(0, 0), random.uniform(-50_000, 50_000, (customers, 2))])
    stops = [
        {"node": node, "demand": round(random.uniform(0, 10), 1), "windows": [["08:00", "17:00"]]}
        for node in range(1, customers + 1)
    ]
    truck = {
        "name": "Truck",
        "count": customers,
        "capacity": 35,
        "start": "07:00",
        "fixed_cost": 110,
        "cost_per_km": 0.4,
    }
    fleet = {"objective": "cost", "soft_windows": True, "carbon_price_per_tonne": 1500, "depots": [{"node": 0}]}
    document = {
        "format": 1,
        "name": "Liu’s random customers",
        "network": "generated",
        "traffic": {"bin_minutes": 60, "background": {"preset": "liu", "spread_kmh": spread_kmh, "seed": seed}},
        "emission_model": "cmem-truck",
        "fleet": fleet | {"vehicles": [truck], "stops": stops},
    }
    return Scenario(
        check_settings(document), _network(points_m, np.column_stack(np.triu_indices(customers + 1, 1)), 36)
    )


def _town(side: int, random: np.random.Generator) -> Network:
    """Nodes spread evenly, each joined to three or four neighbours, or fewer on the edge."""
    place = np.column_stack(np.divmod(np.arange(side * side), side))
    points_m = _BLOCK_M * (place + random.uniform(-0.42, 0.42, place.shape))
    ends = np.array(
        [
            (node, node + step)
            for node in range(side * side)
            for step, at in ((side, 0), (1, 1))
            if place[node, at] < side - 1
        ]
    )
    weights = np.zeros((side * side,) * 2)
    weights[*ends.T] = random.uniform(1, 2, len(ends))
    needed, degree, kept = minimum_spanning_tree(weights).toarray() > 0, np.bincount(ends.ravel()), []
    for pair in random.permutation(ends):
        if not needed[*pair] and (degree[pair] == 4).all() and random.random() < 0.4:
            degree[pair] -= 1
        else:
            kept.append(pair)
    return _network(points_m, np.array(kept), 60)


def xu_li(nodes: int = 400, sites: int = 8, seed: int = 0, *, static: bool = False) -> Scenario:
    """Xu and Li 2020, 4.2: speeds that wander, delays at junctions, and areas of congestion that spread and shrink."""
    random, side = np.random.default_rng(seed), round(nodes**0.5)
    network, depot = _town(side, random), side * (side // 2) + side // 2
    jams = [
        dict(zip(("from", "to"), network.arc_ids(arc), strict=False))
        | {
            name: format_time(start_s + 60 * minutes)
            for name, minutes in {"onset": 0, "full": 6, "offset": 8, "clear": 14}.items()
        }
        | {"expansions": 3, "speed_decrease": 0.5, "ring_length_m": _BLOCK_M}
        for arc in random.choice(network.arc_count, max(1, nodes // 40), replace=False)
        for start_s in range(_EIGHT_S - 120 * int(random.integers(7)), _EIGHT_S + 4 * 3600, _WAVE_S)
    ]
    traffic = {"bin_minutes": 1, "congestion": jams, "congestion_shape": "circles", "junction_delay": {"seed": seed}}
    chosen = random.choice(np.delete(np.arange(side * side), depot), sites, replace=False)
    document = {
        "format": 1,
        "name": "Xu and Li’s network",
        "network": "generated",
        "traffic": {} if static else traffic | {"background": {"drift_kmh": 4, "seed": seed}},
        "fleet": {
            "objective": "time",
            "depots": [{"node": depot}],
            "vehicles": [{"capacity": sites}],
            "stops": [{"node": int(node)} for node in chosen],
        },
    }
    return Scenario(check_settings(document), network)


def thesis_grid(side: int = 30) -> Scenario:
    """Yıldırım 2014, 2.6.1.1: corner to corner across a grid, with a jam in its middle."""
    middle, name = side * (side // 2) + side // 2, f"grid:{side}:4:1"
    document = {
        "format": 1,
        "name": "The thesis’s grid",
        "network": name,
        "traffic": {
            "congestion": [{"from": middle, "to": middle + 1, "expansions": side // 2, "speed_decrease": 0.15}]
        },
        "trip": {"origin": {"node": 1}, "destination": {"node": side * side}, "depart": "07:45"},
    }
    return Scenario(check_settings(document), read_network(name))
