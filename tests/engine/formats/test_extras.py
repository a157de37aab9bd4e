"""A stop's other columns travel with it to the exports, and change no result."""

import json

import geopandas as gpd
import openpyxl
import pandas as pd
import pytest

import greenlane as gl
from engine.formats.stops import stops_table
from engine.tables import write_table

# The second stop shares the first one's name, the third is called like a route's end, and the last is too heavy.
TABLE = """Kunde,node,Kisten,phone,=HYPERLINK(1),plan,self
Twin,12,1,+1 22,=1+1,gold,a
Twin,14,2,007,,,b
Return,25,3,33,,,c
Huge,30,999,44,,,d
"""
COLUMNS = {"name": "Kunde", "demand": "Kisten"}
FLEET = {"depots": [{"node": "1"}], "vehicles": [{"capacity": 10}]}
EMPTY = {"format": 1, "network": "grid", "fleet": FLEET}


@pytest.fixture
def scenario(write):
    return gl.load_scenario(EMPTY).with_stops(write("stops.csv", TABLE), columns=COLUMNS)


@pytest.fixture
def export(greenlane, write, tmp_path):
    def export(name):
        flags = [word for role, header in COLUMNS.items() for word in ("--column", f"{role}={header}")]
        flags += ["--stops", write("stops.csv", TABLE), "--iterations", 20, "--json", "--out", tmp_path / name]
        _, output, account = greenlane("fleet", write("s.json", EMPTY), *flags)
        assert json.loads(output)
        assert "Kept 4 other columns" in account
        return tmp_path / name

    return export


def test_a_schedule_has_each_stops_own_texts(export):
    table = pd.read_csv(export("plan.csv"), dtype="str", keep_default_na=False).query("plan == 'fixed'")
    expected = [("Huge", "44"), ("Return", ""), ("Return", "33"), ("Twin", "'+1 22"), ("Twin (2)", "007")]
    assert sorted(zip(table["stop"], table["phone"], strict=True)) == expected
    assert table.query("stop == 'Twin'")[["'=HYPERLINK(1)", "plan (2)"]].to_numpy().tolist() == [["'=1+1", "gold"]]


def test_a_workbook_holds_them_as_text(export):
    cells = [cell for row in openpyxl.load_workbook(export("plan.xlsx")).active for cell in row]
    assert {cell.data_type for cell in cells if cell.value in ("=1+1", "=HYPERLINK(1)", "007")} == {"s"}


@pytest.mark.parametrize("name", ["routes.geojson", "routes.gpkg"])
def test_a_route_lists_them_in_the_order_of_its_stops(export, name):
    route = gpd.read_file(export(name)).iloc[0]
    pairs = zip(route["stops"].split("; "), route["stops_phone"].split("; "), strict=True)
    assert dict(pairs) == {"Twin": "+1 22", "Twin (2)": "007", "Return": "33"}


@pytest.mark.parametrize("name", ["again.csv", "again.xlsx"])
def test_they_survive_saving_and_an_export_of_the_stops(scenario, tmp_path, name):
    scenario.save(tmp_path / "s.json")
    write_table(stops_table(gl.load_scenario(tmp_path / "s.json")), tmp_path / name)
    stops = scenario.with_stops(tmp_path / name).settings.fleet.stops
    assert stops[0].extra == {"phone": "+1 22", "=HYPERLINK(1)": "=1+1", "plan": "gold", "self": "a"}
    assert stops[1].extra == {"phone": "007", "self": "b"}


def test_they_change_no_fingerprint(scenario):
    bare = scenario.with_changes({f"fleet.stops.{index}.extra": None for index in range(4)})
    assert bare.settings != scenario.settings
    assert bare.fingerprint == scenario.fingerprint
    # Saved studies are keyed by this text.
    assert "extra" not in bare.settings.model_dump_json()
    assert "observed_columns" not in bare.settings.model_dump_json()


def test_the_account_stays_with_the_scenario_until_its_stops_change(scenario):
    assert "Kept 4 other columns" in scenario.with_changes({"fleet.objective": "time"}).warnings[0]
    assert scenario.with_changes({"fleet.stops": None}).warnings == ()


def test_what_is_past_their_limits_is_left_out_aloud(write):
    headers = ",".join(f"note {chr(0x4E00 + number)}" for number in range(101))
    scenario = gl.load_scenario(EMPTY).with_stops(write("s.csv", f"node,{headers}\n1,{'x' * 2001}{',y' * 100}"))
    assert [len(text) for text in scenario.settings.fleet.stops[0].extra.values()] == [2000] + [1] * 99
    assert all(limit in " ".join(scenario.warnings) for limit in ("limit of 100", "limit of 2,000"))


@pytest.mark.parametrize(
    ("flags", "cause"), [([], "use --column ROLE=HEADER"), (["--column", "lat"], "a role and a header")]
)
def test_the_command_says_how_to_assign(greenlane, write, flags, cause):
    stops = write("stops.csv", "Breite,Länge\n0,0")
    assert cause in greenlane("fleet", write("s.json", EMPTY), "--stops", stops, *flags)[2]
