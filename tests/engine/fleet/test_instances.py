import json

import pytest

VRPLIB = """NAME : tiny
NODE_COORD_TYPE : TWOD_COORDS
DIMENSION : 4
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION:
1 0 0
2 3 4
3 6 8
4 0 -2.46
DEMAND_SECTION
1 0
2 5
3 5
4 5
CAPACITY : 10
DEPOT_SECTION
1
-1
EOF
"""
SOLOMON = """tiny

VEHICLE
NUMBER CAPACITY
 3 20
CUSTOMER
CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME
0 0 0 0 0 100 0
1 1.55 0 5 50 60 10
2 3 0 5 0 10 10
"""
CORDEAU = "2 1 2 2\n0 10\n0 10\n1 1 0 0 5 1 2 1 2\n2 99 0 0 5 1 2 1 2\n3 0 0 0 0 0 0\n4 101 0 0 0 0 0\n"
GOLDEN = "//comment\n2 2 999999.0 0.0 0 0\n2 5 10.0 1.0\n1 10 15.0 2.0\n0 0\n1 0 5\n2 0 5\n"
# The speed doubles at time 100, so the route that leaves then is the shortest in time.
DABIA = {
    "capacity": 9,
    "demands": [0, 1, 0],
    "service_times": [0, 5, 0],
    "time_windows": [[0, 300], [0, 110], [0, 300]],
    "distances": [[0, 30, 0], [30, 0, 30], [0, 30, 0]],
    "clusters": [[0] * 3] * 3,
    "cluster_speeds": [[1, 2]],
    "speed_zones": [[0, 100], [100, 300]],
}


@pytest.fixture
def solve(greenlane, write):
    return lambda content, *flags: json.loads(
        greenlane("solve", write("any", content), "--iterations", 300, "--json", *flags)[1]
    )


@pytest.mark.parametrize(("rounding", "cost"), [("nearest", 24), ("truncate", 24.8), ("none", 24.92)])
def test_vrplib_with_colons_and_late_headers(solve, rounding, cost):
    result = solve(VRPLIB, "--rounding", rounding)
    assert (result["cost"], result["feasible"]) == (pytest.approx(cost), True)
    assert sorted(map(sorted, result["routes"])) == [[1, 2], [3]]


@pytest.mark.parametrize(
    ("content", "cost", "routes"),
    [(SOLOMON, 5.9, 1), (CORDEAU, 6, 2), (GOLDEN, 23, 1)],
    ids=["solomon", "cordeau", "golden"],
)
def test_formats_are_told_by_content(solve, content, cost, routes):
    result = solve(content)
    assert (result["cost"], len(result["routes"])) == (pytest.approx(cost), routes)


def test_dabia_routes_choose_their_departure(solve):
    # The window forces leaving at 90: 10 units at speed 1, then 20 at speed 2.
    result = solve(DABIA)
    assert (result["cost"], *result["departures"]) == pytest.approx((20 + 5 + 15, 90))


def test_a_customer_that_cannot_be_served_makes_it_infeasible(solve):
    result = solve(VRPLIB.replace("4 5\n", "4 50\n"))
    assert (result["feasible"], result["unserved"]) == (False, [3])


@pytest.mark.parametrize(
    "content",
    ["", "hello", VRPLIB[:120], CORDEAU[:30], SOLOMON[:-12], "{}", json.dumps(DABIA | {"clusters": [[7] * 3] * 3})],
    ids=range(7),
)
def test_a_damaged_file_is_refused(greenlane, write, content):
    code, _, errors = greenlane("solve", write("bad.vrp", content))
    assert code == 2
    assert "bad.vrp" in errors
