"""Telling what a column means from the words of its header."""

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import engine
from engine.formats import observed_headers, stop_headers
from engine.tables import Role, read_by_roles
from engine.tables.headers import match_columns


def role_of(header, cell, roles=stop_headers.ROLES):
    return next(iter(match_columns(pd.DataFrame({header: [cell]}), roles, {}).by_role), None)


@pytest.mark.parametrize(
    ("header", "cell", "role"),
    [
        ("Delivery Latitude (deg)", "1.5", "lat"),
        ("POINT_X", "1.5", "lon"),
        ("Lat/Long", "1.5, 2.5", "point"),
        ("TimeWindowStart1", "8:00", "window_start"),
        ("TimeWindowEnd2", "8:00", "window_end_2"),
        ("DUE DATE", "967", "window_end"),
        ("window_sta", "8:00", "window_start"),
        ("Time slot", "9-11", "windows"),
        ("DeliveryQuantities", "3", "demand"),
        ("dwell_sec", "300", "service_minutes"),
        ("CUST NO.", "7", "name"),
        ("service_type", "Express", None),
        ("delivery_from_address", "4 Low Road", "address"),
        ("Email address", "a@b.org", None),
        ("long_description", "3 boxes", None),
        ("due_date", "2025-03-04", None),
        ("depot_lat", "1.5", None),
        ("weight_limit", "7", None),
        ("shift_start_time", "8:00", None),
        ("driver_name", "Ann", None),
    ],
)
def test_a_column_of_stops_is_told_by_its_words_and_its_cells(header, cell, role):
    assert role_of(header, cell) == role


@pytest.mark.parametrize(
    ("header", "cell", "role"),
    [
        ("osm_end_node_id", "7", "to"),
        ("measurement_tstamp", "2025-03-04 08:00:00", "start"),
        ("Avg speed [km/h]", "7", "speed_kmh"),
        ("average_speed_mph", "7", "speed_mph"),
        ("Speed (m/s)", "7", "speed_mps"),
        ("Mean Travel Time (Seconds)", "7", "travel_time_s"),
        ("duration_minutes", "7", "travel_time_min"),
        ("is_closed", "Y", "closed"),
        ("free_flow_speed", "7", None),
        ("speed_mph_stddev", "7", None),
        ("speed_p85", "7", None),
        ("lanes_closed", "1", None),
    ],
)
def test_a_column_of_speeds_is_told_by_its_words_and_its_cells(header, cell, role):
    assert role_of(header, cell, observed_headers.ROLES) == role


TRIPS = {
    "origin_lat": Role("From latitude", phrases=["origin|pickup lat|latitude"]),
    "destination_lat": Role("To latitude", phrases=["destination|dropoff lat|latitude"]),
}


@given(st.permutations(["pickup", "latitude", "wgs"]), st.sampled_from(["_", " ", "-", ".", ""]), st.booleans())
def test_any_table_can_have_roles_and_the_order_and_style_of_the_words_do_not_matter(words, between, upper):
    header = between.join(word.upper() if upper and between else word.title() for word in words)
    assert role_of(header, "1", TRIPS) == "origin_lat"


def test_rivals_are_named_and_none_is_guessed():
    cells = pd.DataFrame({"pickup_lat": ["1"], "dropoff_lat": ["2"], "amount": ["9"], "base_demand": ["3"]})
    columns = match_columns(cells, stop_headers.ROLES, {})
    assert columns.by_role == {"demand": "amount"}
    assert '"amount" for demand, rather than "base_demand"' in " ".join(columns.account())
    assert '"pickup_lat", "dropoff_lat"' in str(columns.missing(["lat"], cells.columns))
    chosen = match_columns(cells, stop_headers.ROLES, {"lat": "Dropoff Lat", "demand": ""})
    assert chosen.by_role == {"lat": "dropoff_lat"}


@pytest.mark.parametrize(
    ("assigned", "cause"),
    [({"latt": "a"}, 'Did you mean "lat"'), ({"lat": "b"}, 'no column "b"'), ({"lat": "a", "lon": "a"}, "twice")],
)
def test_a_wrong_assignment_is_refused(assigned, cause):
    with pytest.raises(engine.InputError, match=cause):
        match_columns(pd.DataFrame({"a": ["1"]}), stop_headers.ROLES, assigned)


def test_unknown_headers_are_found_under_a_title_and_no_column_or_row_is_lost(write):
    path = write("t.csv", "Montag\n\n;Kunde;Notiz;Notiz\n0;Customer A;p;q\n# a remark\n#2;;z;\n")
    cells = read_by_roles(path, stop_headers.ROLES, {}, 10).cells
    assert list(cells.columns) == ["column 1", "Kunde", "Notiz", "Notiz (2)"]
    assert cells["Notiz"].to_dict() == {4: "p", 6: "z"}
