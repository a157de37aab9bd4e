"""Every part of a VRPLIB file is honoured, or refused by name. Costs come from a pencil or from brute force."""

import json
from itertools import pairwise, permutations, product
from pathlib import Path

import numpy as np
import pytest

from engine.errors import InputError
from engine.fleet.instances.loading import load_instance, solve_instance

CASES = Path(__file__).parents[2] / "cases"
# A depot and two customers on a line. One route costs 40, and a route for each costs 60.
LINE = """DIMENSION: 3
CAPACITY: 10
NODE_COORD_SECTION
1 0 0
2 10 0
3 20 0
DEMAND_SECTION
1 0
2 1
3 1
"""
LATE_SECOND = "TIME_WINDOW_SECTION\n1 0 999\n2 0 50\n3 500 600\n"


@pytest.fixture
def solve(write):
    return lambda text: solve_instance(load_instance(write("a.vrp", text)), iterations=300, workers=1)


@pytest.mark.parametrize(
    ("case", "cost"),
    [
        ("vrplib_sections/allowed.vrp", 60),
        ("vrplib_sections/duration.vrp", 20),
        ("vrplib_sections/eilon.vrp", 120),
        ("vrplib_depots/a.vrp", 40),
        ("vrplib_depots/b.vrp", 180),
        ("vrplib_hetero/a.vrp", 60),
    ],
)
def test_a_case_has_its_right_cost(greenlane, case, cost):
    _, printed, _ = greenlane("solve", CASES / case, "--iterations", 300, "--json")
    result = json.loads(printed)
    assert result["feasible"]
    assert result["cost"] == pytest.approx(cost)


@pytest.mark.parametrize(
    ("case", "section"),
    [("backhaul", "BACKHAUL_SECTION"), ("release", "RELEASE_TIME_SECTION"), ("prize", "PRIZE_SECTION")],
)
def test_a_case_outside_the_model_is_refused_by_name(greenlane, case, section):
    code, _, errors = greenlane("solve", CASES / "vrplib_sections" / f"{case}.vrp")
    assert code == 2
    assert section in errors


HONOURED = {
    "open routes": ("TYPE: OVRP\n", 20),
    "one price for all vehicles": ("VEHICLES_FIXED_COST: 7\nVEHICLES_UNIT_DISTANCE_COST: 2\n", 7 + 2 * 40),
    "the cheaper vehicle": ("VEHICLES_FIXED_COST_SECTION\n1 50\n2 5\n", 45),
    "a vehicle that may serve nobody": (
        "VEHICLES_ALLOWED_CLIENTS_SECTION\n1\n2 2 3\nVEHICLES_FIXED_COST_SECTION\n1 0\n2 5\n",
        45,
    ),
    "waiting counts toward the duration": (f"VEHICLES_MAX_DURATION: 100\n{LATE_SECOND}", 60),
    "waiting does not count toward DISTANCE": (f"DISTANCE: 50\nSERVICE_TIME: 5\n{LATE_SECOND}", 40),
    "service counts toward DISTANCE": (f"DISTANCE: 49\nSERVICE_TIME: 5\n{LATE_SECOND}", 60),
    "service counts toward DISTANCE without windows": ("DISTANCE: 49\nSERVICE_TIME: 5\n", 60),
    "service does not count toward the distance": ("VEHICLES_MAX_DISTANCE: 40\nSERVICE_TIME: 5\n", 40),
    "a depot that never closes": ("VEHICLES_MAX_DURATION: 50\nTIME_WINDOW_SECTION\n1 0 inf\n2 90 99\n3 90 200\n", 40),
    "zeros that change nothing": ("BACKHAUL_SECTION\n1 0\n2 0\n3 0\n", 40),
}


@pytest.mark.parametrize(("addition", "cost"), HONOURED.values(), ids=HONOURED)
def test_an_addition_is_honoured(solve, addition, cost):
    result = solve(LINE + addition)
    assert result["feasible"]
    assert result["cost"] == pytest.approx(cost)


REFUSED = {
    "DRAFT_LIMIT_SECTION": LINE + "DRAFT_LIMIT_SECTION\n1 0\n2 0\n3 0\n",
    "BATTERY SIZE": LINE + "Battery size : 5\n",
    "VEHICLES_RELOAD_DEPOT_SECTION": LINE + "VEHICLES_RELOAD_DEPOT_SECTION\n1 1\n",
    "PRIZE_SECTION": LINE + "EOF\nprize_section\n1 0\n2 5\n3 5\n",
    "TYPE CCVRP": LINE + "TYPE: CCVRP\n",
    "TYPE SDVRP": LINE + "TYPE: SDVRP\n",
    "EDGE_WEIGHT_TYPE GEO": LINE + "EDGE_WEIGHT_TYPE: GEO\n",
    "an EDGE_WEIGHT_SECTION": LINE + "EDGE_WEIGHT_TYPE: EUC_2D\nEDGE_WEIGHT_SECTION\n1 2 3\n",
    "EDGE_WEIGHT_SECTION has 3 numbers": LINE + "EDGE_WEIGHT_SECTION\n1 2 3\n",
    "DEMAND_SECTION has 2 values": LINE.replace("3 1\n", "3 1 4\n"),
    "DEMAND_SECTION has two rows": LINE.replace("3 1\n", "2 1\n"),
    "DEMAND_SECTION' is missing": LINE.partition("DEMAND")[0],
    "CAPACITY comes twice": LINE + "CAPACITY: 1\n",
    "both CAPACITY and CAPACITY_SECTION": LINE + "CAPACITY_SECTION\n1 1\n",
    "but there are 2 VEHICLES": LINE + "VEHICLES: 2\nVEHICLES_FIXED_COST_SECTION\n1 1\n",
    "VEHICLES_DEPOT_SECTION names node 2": LINE + "VEHICLES_DEPOT_SECTION\n1 2\n",
    "DEPOT_SECTION names node 30": LINE + "DEPOT_SECTION\n30 40\n-1\n",
    "a depot has a demand": LINE + "DEPOT_SECTION\n2\n",
    "a depot has a service time": LINE + "SERVICE_TIME_SECTION\n1 5\n2 5\n3 5\n",
    "line 11": LINE + "VEHICLES 1\n",
    "1,000 types": LINE + "VEHICLES_FIXED_COST_SECTION\n" + "".join(f"{n} {n}\n" for n in range(1, 1002)),
}


@pytest.mark.parametrize(("name", "text"), REFUSED.items(), ids=REFUSED)
def test_what_cannot_be_honoured_is_named(write, name, text):
    with pytest.raises(InputError, match=name):
        load_instance(write("a.vrp", text))


# Which cells each layout lists, as TSPLIB defines them.
LISTED = {
    "FULL_MATRIX": lambda _row, _column: True,
    "UPPER": lambda row, column: row < column,
    "LOWER": lambda row, column: row > column,
    "UPPER_DIAG": lambda row, column: row <= column,
    "LOWER_DIAG": lambda row, column: row >= column,
}
MATRIX = [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]


def matrix_of(write, layout, numbers, comment=""):
    text = f"COMMENT: {comment}\nTYPE: TSP\nDIMENSION: 4\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{numbers}"
    return load_instance(write("a.vrp", text)).problem.timetable.cost[0, 0, :-1, :-1].tolist()


@pytest.mark.parametrize("layout", ["FULL_MATRIX", *map("_".join, product(list(LISTED)[1:], ("ROW", "COL")))])
def test_every_layout_gives_the_same_matrix(write, layout):
    cells = list(product(range(4), repeat=2))
    if layout.endswith("COL"):
        cells = [(row, column) for column, row in cells]
    is_listed = LISTED[layout.removesuffix("_ROW").removesuffix("_COL")]
    numbers = " ".join(str(MATRIX[row][column]) for row, column in cells if is_listed(row, column))
    assert matrix_of(write, layout, numbers) == MATRIX


@pytest.mark.parametrize("numbers", ["1 2 3 4\n5 6", "1\n2 4\n3 5 6"], ids=["as published", "put right"])
def test_eilons_matrix_is_read_as_it_runs(write, numbers):
    assert matrix_of(write, "LOWER_ROW", numbers, "(Eilon et al)") == MATRIX


def test_what_was_assumed_is_said(solve):
    result = solve((CASES / "vrplib_depots/a.vrp").read_text() + "VEHICLES: 2\n")
    assert result["cost"] == 180
    assert "first depot" in " ".join(result["notes"])


def test_a_mixed_fleet_is_unrounded_by_custom(solve):
    further = LINE.replace("3 20 0", "3 20.3 0")
    assert solve(further)["cost"] == 40
    assert solve(f"TYPE: HFVRP\n{further}")["cost"] == pytest.approx(40.6)


class RandomFile:
    """Two depots, five customers and three vehicles, with every rule at once. It prices routes by itself."""

    customers = range(3, 8)
    vehicles = range(1, 4)

    def __init__(self, seed):
        random = np.random.default_rng(seed)

        def draw(numbers, low, high, columns=1):
            return {number: random.integers(low, high, columns).tolist() for number in numbers}

        nothing = {1: [0], 2: [0]}
        opening = draw(self.customers, 50, 250)
        self.sections = {
            "NODE_COORD": draw(range(1, 8), 0, 40, columns=2),
            "DEMAND": nothing | draw(self.customers, 1, 5),
            "SERVICE_TIME": nothing | draw(self.customers, 0, 10),
            "TIME_WINDOW": {1: [0, 400], 2: [20, 300]} | {node: [at, at + 70] for node, [at] in opening.items()},
            "CAPACITY": draw(self.vehicles, 5, 12),
            "VEHICLES_DEPOT": draw(self.vehicles, 1, 3),
            "VEHICLES_FIXED_COST": draw(self.vehicles, 0, 30),
            "VEHICLES_UNIT_DISTANCE_COST": draw(self.vehicles, 1, 4),
            "VEHICLES_MAX_DISTANCE": draw(self.vehicles, 70, 140),
            "VEHICLES_MAX_DURATION": draw(self.vehicles, 80, 160),
            "VEHICLES_ALLOWED_CLIENTS": draw(self.vehicles, 3, 8, columns=9),
        }

    @property
    def text(self):
        lines = ["TYPE: MDVRPTW", "DIMENSION: 7", "DEPOT_SECTION", "1", "2"]
        for name, rows in self.sections.items():
            lines += [f"{name}_SECTION", *(" ".join(map(str, [number, *row])) for number, row in rows.items())]
        return "\n".join(lines)

    def value(self, name, number):
        return self.sections[name][number][0]

    def cost(self, vehicle, nodes, departure=None):
        """A route's cost, by default for the last departure that misses no window."""
        depot = self.value("VEHICLES_DEPOT", vehicle)
        points, windows = self.sections["NODE_COORD"], self.sections["TIME_WINDOW"]
        legs = [(a, b, np.hypot(*np.subtract(points[a], points[b]))) for a, b in pairwise([depot, *nodes, depot])]
        if departure is None:
            departure = windows[depot][1]
            for start, _, length in reversed(legs):
                departure = min(departure - length - self.value("SERVICE_TIME", start), windows[start][1])

        time = departure
        excesses = [windows[depot][0] - departure]
        for _, end, length in legs:
            excesses.append(time + length - windows[end][1])
            time = max(time + length, windows[end][0]) + self.value("SERVICE_TIME", end)
        distance = sum(length for *_, length in legs)
        excesses += [
            time - departure - self.value("VEHICLES_MAX_DURATION", vehicle),
            distance - self.value("VEHICLES_MAX_DISTANCE", vehicle),
            sum(self.value("DEMAND", node) for node in nodes) - self.value("CAPACITY", vehicle),
            len(set(nodes) - set(self.sections["VEHICLES_ALLOWED_CLIENTS"][vehicle])),
        ]
        if max(excesses) > 1e-6:
            return np.inf
        return self.value("VEHICLES_FIXED_COST", vehicle) + distance * self.value(
            "VEHICLES_UNIT_DISTANCE_COST", vehicle
        )

    def cost_as_told(self, result):
        """The cost of what `solve` gives, for its own vehicles, depots and departures."""
        assert len(set(result["vehicles"])) == len(result["routes"])
        assert result["depots"] == [self.value("VEHICLES_DEPOT", vehicle) for vehicle in result["vehicles"]]
        routes = zip(result["vehicles"], result["routes"], result["departures"], strict=True)
        return sum(self.cost(vehicle, [stop + 2 for stop in stops], departure) for vehicle, stops, departure in routes)

    def best(self):
        """The fewest customers unserved and then the least cost, by trying everything."""
        cheapest = {(vehicle, frozenset()): 0 for vehicle in self.vehicles}
        for vehicle, size in product(self.vehicles, range(1, len(self.customers) + 1)):
            for nodes in permutations(self.customers, size):
                key = (vehicle, frozenset(nodes))
                cheapest[key] = min(cheapest.get(key, np.inf), self.cost(vehicle, nodes))
        ranks = []
        for owners in product([*self.vehicles, None], repeat=len(self.customers)):
            owned = list(zip(self.customers, owners, strict=True))
            cost = sum(
                cheapest[vehicle, frozenset(node for node, owner in owned if owner == vehicle)]
                for vehicle in self.vehicles
            )
            if cost < np.inf:
                ranks.append((owners.count(None), cost))
        return min(ranks)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(15))
def test_a_random_file_equals_brute_force(solve, seed):
    file = RandomFile(seed)
    result = solve(file.text)
    assert file.cost_as_told(result) == pytest.approx(result["cost"])
    assert (len(result["unserved"]), result["cost"]) == pytest.approx(file.best())
