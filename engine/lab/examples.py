"""Problems made as each paper describes its own. Only Zheng printed the data, so the others are drawn from a seed."""

from typing import Any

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

# Solomon's customers lie in a square of this side, with the depot in its middle.
_SQUARE_SIDE = 70
_BLOCK_M = 1_200
_START_S = 8 * 3600
# Each of Xu and Li's areas of congestion comes back again and again, and takes these minutes to each of its phases.
_JAM_MINUTES = {"onset": 0, "full": 6, "offset": 8, "clear": 14}
_JAM_PERIOD_S = 60 * _JAM_MINUTES["clear"]


def _network(points_m: Floats, ends: np.ndarray, kmh: float) -> Network:
    """Straight two-way roads between pairs of points."""
    tail, head = np.vstack([ends, ends[:, ::-1]]).T
    lengths_m = np.linalg.norm(points_m[tail] - points_m[head], axis=1)
    links = pd.DataFrame({"from": tail.astype(str), "to": head.astype(str), "length_m": lengths_m, "speed_kph": kmh})
    nodes = pd.DataFrame(points_m / METRES_PER_DEGREE, np.arange(len(points_m)).astype(str), ["x", "y"])
    return clean(Roads(links, nodes, directed=True))


def _depot_and_customers(customers: int, random: np.random.Generator) -> Floats:
    """The depot's point, and then random points all over the square."""
    depot = (_SQUARE_SIDE / 2, _SQUARE_SIDE / 2)
    return np.vstack([depot, random.uniform(0, _SQUARE_SIDE, (customers, 2))])


def _middle(side: int) -> int:
    """The position of the middle node of a square grid, whose nodes are counted row by row from 0."""
    return side * (side // 2) + side // 2


def with_windows(stops: int = 50, seed: int = 0) -> Instance:
    """Like Solomon's R2: random customers, a long day and wide windows, where time layers tell most."""
    random = np.random.default_rng(seed)
    points = _depot_and_customers(stops, random)
    service_time = 10.0
    visits = []
    for opens in random.uniform(0, 750, stops):
        demand = float(random.integers(1, 40))
        visits.append((demand, service_time, crisp(opens, opens + 150)))
    vehicles = kind(0, 0, stops, 700, shift_end_s=1000)
    return Instance(static_problem(distances(points), "none", visits, [vehicles]), points=points)


def coloured(cities: int = 101, salesmen: int = 4, seed: int = 0) -> Instance:
    """Meng et al. 2021, 4.2: each city has each colour by chance, and at least one."""
    random = np.random.default_rng(seed)
    colours = random.random((salesmen, cities)) < 0.3
    certain_colour = random.integers(salesmen, size=cities)
    colours[certain_colour, np.arange(cities)] = True
    return coloured_instance(_depot_and_customers(cities - 1, random), colours)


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
    document = {
        "format": 1,
        "name": "Random customers",
        "network": "generated",
        "traffic": {"bin_minutes": 60, "background": {"preset": "liu", "spread_kmh": spread_kmh, "seed": seed}},
        "emission_model": "cmem-truck",
        "fleet": {
            "objective": "cost",
            "soft_windows": True,
            "carbon_price_per_tonne": 1500,
            "depots": [{"node": 0}],
            "vehicles": [truck],
            "stops": stops,
        },
    }
    every_pair = np.column_stack(np.triu_indices(customers + 1, 1))
    return Scenario(check_settings(document), _network(points_m, every_pair, kmh=36))


def _grid_streets(side: int) -> np.ndarray:
    """The pairs of nodes that are neighbours in a square grid."""
    streets = []
    for node in range(side * side):
        row, column = divmod(node, side)
        if row < side - 1:
            streets.append((node, node + side))
        if column < side - 1:
            streets.append((node, node + 1))
    return np.array(streets)


def _town(side: int, random: np.random.Generator) -> Network:
    """Nodes spread evenly, each joined to three or four neighbours, or fewer on the edge."""
    node_count = side * side
    grid_points = np.column_stack(np.divmod(np.arange(node_count), side))
    points_m = _BLOCK_M * (grid_points + random.uniform(-0.42, 0.42, grid_points.shape))
    streets = _grid_streets(side)

    # The streets of a random spanning tree all stay, which keeps the town connected.
    weights = np.zeros((node_count, node_count))
    weights[*streets.T] = random.uniform(1, 2, len(streets))
    in_tree = minimum_spanning_tree(weights).toarray() > 0
    degree = np.bincount(streets.ravel())
    kept = []
    for ends in random.permutation(streets):
        can_go = not in_tree[*ends] and (degree[ends] == 4).all()
        if can_go and random.random() < 0.4:
            degree[ends] -= 1
        else:
            kept.append(ends)
    return _network(points_m, np.array(kept), kmh=60)


def _recurring_jams(network: Network, areas: int, random: np.random.Generator) -> list[dict[str, Any]]:
    """The settings of jams that spread and shrink at some random arcs, out of step, for four hours."""
    jams = []
    for arc in random.choice(network.arc_count, areas, replace=False):
        start, end, _ = network.arc_ids(arc)
        first_s = _START_S - 120 * int(random.integers(7))
        for onset_s in range(first_s, _START_S + 4 * 3600, _JAM_PERIOD_S):
            times = {phase: format_time(onset_s + 60 * minutes) for phase, minutes in _JAM_MINUTES.items()}
            jams.append(
                {"from": start, "to": end, **times, "expansions": 3, "speed_decrease": 0.5, "ring_length_m": _BLOCK_M}
            )
    return jams


def xu_li(nodes: int = 400, sites: int = 8, seed: int = 0, *, static: bool = False) -> Scenario:
    """Xu and Li 2020, 4.2: speeds that wander, delays at junctions, and areas of congestion that spread and shrink.

    Args:
        nodes: The size of the network, which is rounded to a square number.
        sites: How many stops the one vehicle has.
        seed: Fixes the network, the traffic and the stops.
        static: Leave the traffic out, but keep the same network and stops.
    """
    random = np.random.default_rng(seed)
    side = round(nodes**0.5)
    network = _town(side, random)
    traffic = {
        "bin_minutes": 1,
        "congestion": _recurring_jams(network, max(1, nodes // 40), random),
        "congestion_shape": "circles",
        "junction_delay": {"seed": seed},
        "background": {"drift_kmh": 4, "seed": seed},
    }
    depot = _middle(side)
    chosen = random.choice(np.delete(np.arange(side * side), depot), sites, replace=False)
    document = {
        "format": 1,
        "name": "One van’s round",
        "network": "generated",
        "traffic": {} if static else traffic,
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
    middle = _middle(side)
    name = f"grid:{side}:4:1"
    document = {
        "format": 1,
        "name": "A grid with a jam in its middle",
        "network": name,
        "traffic": {
            "congestion": [{"from": middle, "to": middle + 1, "expansions": side // 2, "speed_decrease": 0.15}]
        },
        "trip": {"origin": {"node": 1}, "destination": {"node": side * side}, "depart": "07:45"},
    }
    return Scenario(check_settings(document), read_network(name))
