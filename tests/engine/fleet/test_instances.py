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
