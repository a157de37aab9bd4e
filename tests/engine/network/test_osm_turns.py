import random
from itertools import pairwise
from pathlib import Path

import pytest

import engine
from tests.osm_maps import banned, osm_map

#     3       6
# 1   5   2   7   9
#     4       8
NODES = {1: (-1, 0), 2: (1, 0), 3: (0, 1), 4: (0, -1), 5: (0, 0), 6: (2, 1), 7: (2, 0), 8: (2, -1), 9: (3, 0)}
# Ways 1 to 4 run from node 5 to the node of their own number.
CROSSROADS = [([5, end], "") for end in (1, 2, 3, 4)]
UNSPLIT = [([1, 5, 2], ""), ([4, 5, 3], "")]
LEFT = "from:w1 via:n5 to:w3"


@pytest.fixture
def load(write):
    return lambda ways, *restriction: engine.load_network(write("n.osm", osm_map(NODES, ways, {}, [restriction])))


def test_a_banned_left_turn_is_read():
    network = engine.load_network(Path(__file__).parents[2] / "cases/turn/n.osm")
    assert [[network.arc_ids(arc) for arc in turn] for turn in network.banned_turns] == [[("1", "2", 0), ("2", "3", 0)]]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("members", "tags", "expected"),
    [
        (LEFT, "restriction=only_left_turn", ["1>5>1", "1>5>2", "1>5>4"]),
        (LEFT, "restriction:motorcar=no_left_turn", ["1>5>3"]),
        (LEFT, "type=restriction:motor_vehicle restriction=no_left_turn", ["1>5>3"]),
        (LEFT, "restriction=only_left_turn restriction:vehicle=no_left_turn", ["1>5>3"]),
        (LEFT, "restriction=no_left_turn except=psv;bicycle", ["1>5>3"]),
        (LEFT, "restriction=no_left_turn except=psv;motorcar", []),
        (LEFT, "restriction:hgv=no_left_turn", []),
        (LEFT, "type=restriction:hgv restriction=no_left_turn", []),
        ("from:w1 via:n5 to:w4", "restriction=no_right_turn_on_red", []),
        ("from:w1 to:w3", "restriction=no_left_turn", ["1>5>3"]),
        ("from:w1 via:n5 to:w1", "restriction=no_u_turn", ["1>5>1"]),
        ("from:w1 from:w2 via:n5 to:w3", "restriction=no_entry", ["1>5>3", "2>5>3"]),
        ("from:w1 via:n5 to:w2 to:w3", "restriction=no_exit", ["1>5>2", "1>5>3"]),
    ],
)
def test_a_restriction_holds_if_it_is_for_cars(load, members, tags, expected):
    network = load(CROSSROADS, members, tags)
    assert banned(network) == expected
    assert not any("restriction" in warning for warning in network.warnings)


@pytest.mark.parametrize(
    ("members", "tags", "reason"),
    [
        (LEFT, "restriction:conditional=no_left_turn@(7-9)", "with hours"),
        (LEFT, "restriction=no_left_turn hour_on=7 hour_off=9", "with hours"),
        ("from:w1 via:n5 to:w99", "restriction=only_left_turn", "on roads that are not"),
        ("from:w1 via:n2 to:w3", "restriction=no_left_turn", "whose tags or members"),
        ("from:w1 via:n5", "restriction=no_left_turn", "whose tags or members"),
        ("from:w1 via:n5 to:w1", "restriction=only_straight_on", "whose tags or members"),
        (LEFT, "restriction=no_parking", "whose tags or members"),
        (LEFT, "", "whose tags or members"),
    ],
)
def test_a_restriction_that_cannot_be_used_is_counted(load, members, tags, reason):
    network = load(CROSSROADS, members, tags)
    assert not network.banned_turns
    assert any(f"1 turn restriction {reason}" in warning for warning in network.warnings)


@pytest.mark.parametrize(
    ("ways", "members", "value", "expected"),
    [
        ([([1, 5, 2], ""), ([5, 3], "")], "from:w1 via:n5 to:w2", "no_left_turn", ["1>5>3"]),
        ([([1, 5, 2], ""), ([5, 3], "")], "from:w2 via:n5 to:w1", "only_right_turn", ["3>5>2", "3>5>3"]),
        # The left turn is against the one-way street anyway, and the right turn must stay.
        ([([2, 5, 1], "oneway=yes"), ([5, 3], "")], "from:w2 via:n5 to:w1", "no_left_turn", []),
        (UNSPLIT, "from:w1 via:n5 to:w2", "no_left_turn", ["1>5>3", "2>5>4"]),
        (UNSPLIT, "from:w1 via:n5 to:w1", "no_u_turn", ["1>5>1", "2>5>2"]),
    ],
)
def test_the_kind_of_turn_tells_which_half_of_an_unsplit_way_is_meant(load, ways, members, value, expected):
    assert banned(load(ways, members, f"restriction={value}")) == expected


def test_a_car_has_to_turn_round_where_the_only_way_on_is_for_buses(load):
    ways = [([5, 1], ""), ([5, 2], "motor_vehicle=no"), ([5, 3], ""), ([5, 4], "")]
    assert banned(load(ways, "from:w1 via:n5 to:w2", "restriction=only_straight_on")) == ["1>5>3", "1>5>4"]


def test_via_ways_may_be_listed_in_any_order_and_direction(load):
    ways = [*CROSSROADS, ([7, 2], ""), ([7, 6], ""), ([7, 8], "")]
    assert banned(load(ways, "from:w3 via:w5 via:w2 to:w6", "restriction=no_u_turn")) == ["3>5>7>6"]


@pytest.mark.parametrize(
    ("members", "value", "node_count", "expected"),
    [
        ("from:w1 via:n5 to:w2", "only_straight_on", 2, []),
        ("from:w1 via:n5 to:w1", "no_u_turn", 2, []),
        ("from:w2 via:n5 to:w1", "no_straight_on", 3, ["2>5>1"]),
        ("from:w1 via:n5 to:w1", "only_u_turn", 3, ["1>5>2"]),
    ],
)
def test_a_restriction_inside_an_arc_splits_it_only_if_it_stops_cars(load, members, value, node_count, expected):
    network = load(CROSSROADS[:2], members, f"restriction={value}")
    assert (network.node_count, banned(network)) == (node_count, expected)


SIDE = 4
LONGEST_WALK = 7
# Whether each kind of way may be driven forwards and backwards.
OPEN = {
    "": (True, True),
    "name=Other": (True, True),
    "maxspeed:forward=20": (True, True),
    "oneway=-1": (False, True),
    "motor_vehicle:backward=no": (True, False),
    "vehicle=forestry;agricultural": (False, False),
}


def random_town(rng):
    """A grid with gaps, in which each way is one step long. Returns its nodes, its ways and each legal step's way."""
    nodes = {y * SIDE + x + 1: (x, y) for x in range(SIDE) for y in range(SIDE)}
    pairs = [(node, node + 1) for node in nodes if node % SIDE] + [(node, node + SIDE) for node in nodes]
    pairs = [rng.sample(pair, 2) for pair in pairs if pair[1] in nodes and rng.random() < 0.8]
    ways = [(pair, rng.choices(list(OPEN), [8, 1, 2, 1, 1, 1])[0]) for pair in pairs]
    way_of_step = {}
    for way, ((one, other), tags) in enumerate(ways, start=1):
        for step, is_open in zip([(one, other), (other, one)], OPEN[tags], strict=True):
            if is_open:
                way_of_step[step] = way
    return nodes, ways, way_of_step


def walks_on(steps, bollards):
    """All lists of nodes up to the longest that never turn round or pass a bollard."""
    walks = list(steps)
    for walk in walks:
        if len(walk) <= LONGEST_WALK and walk[-1] not in bollards:
            walks += [(*walk, end) for start, end in steps if start == walk[-1] and end != walk[-2]]
    return walks


def breaks(walk, run, order):
    for start in range(len(walk) - 2):
        part = walk[start : start + len(run)]
        if (part == run) if order == "no" else (part[:2] == run[:2] and part != run[: len(part)]):
            return True
    return False


def legal_walks(network):
    """The same of a network, as the nodes that its arcs' lines pass."""
    passed = []
    for arc in range(network.arc_count):
        nodes = [round(1000 * lat) * SIDE + round(1000 * lon) + 1 for lon, lat in network.shapes.line(arc)]
        passed.append(tuple(dict.fromkeys(nodes)))
    walks = [((arc,), nodes) for arc, nodes in enumerate(passed)]
    for driven, nodes in walks:
        for arc in (network.graph.tail == network.graph.head[driven[-1]]).nonzero()[0].tolist():
            longer = (*driven, arc)
            is_banned = any(longer[-len(turn) :] == turn for turn in network.banned_turns)
            if len(nodes) <= LONGEST_WALK and passed[arc][1] != nodes[-2] and not is_banned:
                walks.append((longer, nodes + passed[arc][1:]))
    return {nodes for _, nodes in walks if len(nodes) <= LONGEST_WALK + 1}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(15))
def test_a_network_allows_just_the_walks_that_its_file_allows(write, seed):
    rng = random.Random(seed)
    nodes, ways, way_of_step = random_town(rng)
    bollards = dict.fromkeys(rng.sample(list(nodes), 2), "barrier=bollard")
    walks = walks_on(way_of_step, bollards)
    runs = rng.sample([walk for walk in walks if 3 <= len(walk) <= 5 and len(set(walk)) == len(walk)], 5)
    rules = {run[:2]: (run, rng.choice(["no", "only"])) for run in runs}.values()

    restrictions = []
    for run, order in rules:
        first, *between, last = (way_of_step[step] for step in pairwise(run))
        via = " ".join(f"via:w{way}" for way in between) or f"via:n{run[1]}"
        restrictions.append((f"from:w{first} {via} to:w{last}", f"restriction={order}_left_turn"))
    network = engine.load_network(write("n.osm", osm_map(nodes, ways, bollards, restrictions)))

    ends = {int(name.removesuffix("b")) for name in network.node_ids}
    allowed = {walk for walk in walks if not any(breaks(walk, *rule) for rule in rules)}
    assert legal_walks(network) == {walk for walk in allowed if {walk[0], walk[-1]} <= ends}
