"""Small tables that were once misread or refused, through the command line. Their roads are 1 km long."""

import json
from pathlib import Path

import pandas as pd
import pytest

CASES = Path(__file__).parents[2] / "cases"


@pytest.fixture
def deliver(greenlane, tmp_path):
    """Plan a case's fleet for one of its tables. Returns the time-dependent schedule and the warnings."""

    def deliver(case, table="a.csv"):
        words = ["--stops", CASES / case / table, "--iterations", 20, "--out", tmp_path / "plan.csv", "--json"]
        code, output, warnings = greenlane("fleet", CASES / case / "s.json", *words)
        assert code == 0, warnings
        assert json.loads(output)["time_dependent"]["unserved"] == []
        return pd.read_csv(tmp_path / "plan.csv").query("plan == 'time_dependent'"), warnings

    return deliver


def test_headers_are_recognised_by_their_words(deliver):
    schedule, warnings = deliver("window_headers")
    assert schedule[["stop", "demand", "serve"]].iloc[0].tolist() == ["A", 4, "16:00:00"]
    assert '"base_demand" for demand' in warnings


@pytest.mark.parametrize("table", ["a.csv", "c.csv"])
def test_coordinates_may_have_other_words_in_their_headers(deliver, table):
    schedule, _ = deliver("coordinate_headers", table)
    assert schedule["stop"].tolist() == ["A", "Return"]
    assert schedule["distance_m"].sum() == pytest.approx(2000, abs=3)


def test_numbers_that_may_be_minutes_get_a_warning(greenlane):
    case = CASES / "minutes"
    _, _, warnings = greenlane("fleet", case / "s.json", "--stops", case / "a.csv", "--iterations", 20)
    assert "540 is 05:40. If they are minutes after midnight, which makes it 09:00" in warnings


def test_stops_of_two_dates_are_refused(greenlane):
    case = CASES / "dated_windows"
    code, _, message = greenlane("fleet", case / "s.json", "--stops", case / "a.csv")
    assert code == 2
    assert "span 2 dates" in message


@pytest.mark.parametrize("table", ["a.csv", "a.xlsx"])
def test_a_window_may_close_at_24(deliver, table):
    schedule, _ = deliver("excel_24h", table)
    assert schedule["serve"].iloc[0] == "08:01:40"


@pytest.mark.parametrize(
    ("case", "seconds"),
    [("closed_row_averaged", 1900), ("mean_travel_time", 200), ("zoned_timestamps", 300), ("uneven_timestamps", 300)],
)
def test_a_trip_takes_as_long_as_was_observed(greenlane, case, seconds):
    _, output, _ = greenlane("paths", CASES / case / "s.json", "--json")
    assert json.loads(output)["fastest"]["duration_s"] == pytest.approx(seconds)


def test_speeds_by_osm_node_are_averaged_over_their_days(greenlane):
    case = CASES / "speeds_by_osm_node"
    _, output, _ = greenlane("speeds", case / "s.json", "--at", "08:30", "--json")
    speeds = {(row["from"], row["to"]): row["speed_kmh"] for row in json.loads(output)}
    assert speeds["0", "1"] == pytest.approx(32.2, abs=0.05)
    assert "for 1 h a day" in greenlane("speeds", case / "v.json", "--at", "08:30")[2]
