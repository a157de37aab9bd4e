import json

import pytest

from tests.samples import CORDEAU, DABIA, GOLDEN, SOLOMON, VRPLIB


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
