"""Benchmark files, solved through the command line. Each is small enough to work out by hand."""

import json

import pytest

from tests.samples import CORDEAU, DABIA, GOLDEN, SOLOMON, VRPLIB


@pytest.fixture
def solve(greenlane, write):
    """Solves a file whose name says nothing of its format."""

    def solve(content, *flags):
        _, printed, _ = greenlane("solve", write("any", content), "--iterations", 300, "--json", *flags)
        return json.loads(printed)

    return solve


@pytest.mark.parametrize(("rounding", "to_third"), [("nearest", 2), ("truncate", 2.4), ("none", 2.46)])
def test_vrplib_is_read_with_colons_and_late_headers(solve, rounding, to_third):
    result = solve(VRPLIB, "--rounding", rounding)
    # One vehicle is filled by the first two customers, and another drives to the third and back.
    assert result["cost"] == pytest.approx((5 + 5 + 10) + 2 * to_third)
    assert result["feasible"]
    assert sorted(map(sorted, result["routes"])) == [[1, 2], [3]]


@pytest.mark.parametrize(
    ("content", "cost", "routes"),
    [
        # Legs of 3, 1.45 and 1.55, each cut off after one decimal.
        (SOLOMON, 3 + 1.4 + 1.5, 1),
        # Each depot serves the customer beside it.
        (CORDEAU, 2 * 1 + 2 * 2, 2),
        # The large vehicle costs 15, and 2 for each of its 4 units. Two small ones would cost 26.
        (GOLDEN, 15 + 2 * 4, 1),
    ],
    ids=["solomon", "cordeau", "golden"],
)
def test_formats_are_told_by_content(solve, content, cost, routes):
    result = solve(content)
    assert result["cost"] == pytest.approx(cost)
    assert len(result["routes"]) == routes


def test_dabia_routes_choose_their_departure(solve):
    # The window forces leaving at 90: 10 units at speed 1, then 20 at speed 2.
    result = solve(DABIA)
    assert result["departures"] == pytest.approx([90])
    out, service, back = 10 / 1 + 20 / 2, 5, 30 / 2
    assert result["cost"] == pytest.approx(out + service + back)


def test_a_customer_that_cannot_be_served_makes_it_infeasible(solve):
    third_is_too_heavy = VRPLIB.replace("4 5\n", "4 50\n")
    result = solve(third_is_too_heavy)
    assert not result["feasible"]
    assert result["unserved"] == [3]


DAMAGED = {
    "empty": "",
    "no format": "hello",
    "vrplib cut short": VRPLIB[:120],
    "cordeau cut short": CORDEAU[:30],
    "solomon cut short": SOLOMON[:-12],
    "dabia without fields": "{}",
    "dabia with an unknown cluster": json.dumps(DABIA | {"clusters": [[7] * 3] * 3}),
}


@pytest.mark.parametrize("content", DAMAGED.values(), ids=DAMAGED)
def test_a_damaged_file_is_refused(greenlane, write, content):
    code, _, errors = greenlane("solve", write("bad.vrp", content))
    assert code == 2
    assert "bad.vrp" in errors


# By what the message must name.
NOT_TO_BE_SKIPPED = {
    "line 10": SOLOMON.replace("2 3 0 5", "2 3 O 5"),
    "MAX DURATION": f"MAX DURATION: 5\n{SOLOMON}",
    "has 8 numbers": SOLOMON.replace("0 10 10", "0 10 10 3"),
    "a depot has a service time": SOLOMON.replace("0 100 0", "0 100 5"),
    "frequency of 2": CORDEAU.replace("5 1 2 1 2", "5 2 2 1 2"),
    "not one for each depot": CORDEAU.replace("5 1 2 1 2", "5 1 1 2"),
    "6 has windows": CORDEAU.replace("5 1 2 1 2", "5 1 2 1 2 0 50"),
    "that of a customer has 3": GOLDEN.replace("2 0 5\n", "2 2 0 5\n"),
    "profits": json.dumps(DABIA | {"profits": [0, 5, 0]}),
    "digraph": json.dumps(DABIA | {"digraph": {"arcs": [[0, 1, 0], [0, 0, 0], [0, 0, 0]]}}),
    "end_depot": json.dumps(DABIA | {"end_depot": 1}),
    "speed_zones": json.dumps(DABIA | {"speed_zones": [[0, 100], [150, 300]]}),
}


@pytest.mark.parametrize(("name", "content"), NOT_TO_BE_SKIPPED.items(), ids=NOT_TO_BE_SKIPPED)
def test_what_would_change_the_problem_is_refused_by_name(greenlane, write, name, content):
    code, _, errors = greenlane("solve", write("any", content))
    assert code == 2
    assert name in errors


def test_dabias_horizon_ends_the_day(solve):
    assert not solve(DABIA | {"horizon": [0, 50]})["feasible"]


def test_each_route_names_its_vehicle_and_depot(solve):
    result = solve(CORDEAU)
    assert result["routes"] == [[1], [2]]
    assert result["vehicles"] == result["depots"] == [1, 2]
