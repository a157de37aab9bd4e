import datetime as dt
import json
import zipfile

import openpyxl
import pytest

import engine
from engine.formats.loose_times import loose_time
from engine.formats.stops import read_stops, stops_template
from engine.tables import write_table
from tests.samples import collection, feature, zipped
from tests.towns import example

HEADER = "name,lat,lon,demand,service_minutes,window_start,window_end"
CLEAN = f"{HEADER}\nCafé,0.01,0.04,2.5,10,08:00,10:30\nMill,0.02,0.05,1200,5,,\n"
EXPECTED = [("Café", 0.01, 0.04, 2.5, 10, (("08:00", "10:30"),)), ("Mill", 0.02, 0.05, 1200, 5, ())]


def read(path):
    """The stops in a file, in the form of EXPECTED."""
    stops, _ = read_stops(path, engine.load_network("grid"))
    return [(stop.name, stop.lat, stop.lon, stop.demand, stop.service_minutes, stop.windows) for stop in stops]


VARIANTS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
    "thousands": CLEAN.replace("1200", '"1,200"'),
    "title and empty rows": "Deliveries, Monday\n\n" + CLEAN.replace("\nMill", "\n,,,,,,\n\nMill"),
    "other names": CLEAN.replace("name,lat,lon,demand,service_minutes", " Name ,Latitude,LNG,Qty,Service minutes"),
    "totals": CLEAN + "Total,0.03,0.09,1202.5,15,,\n",
    "x and y": CLEAN.replace("lat,lon", "Y,X"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_csv_is_read_however_it_was_saved(write, variant):
    assert read(write("stops.csv", VARIANTS[variant])) == EXPECTED


@pytest.mark.parametrize(("name", "encoding"), [("Булочная", "cp1251"), ("Łódź", "utf-8")])
def test_names_survive_a_code_page_or_a_stray_byte(write, name, encoding):
    content = CLEAN.replace("Café", name).encode(encoding).replace(b"Mill", b"Mill\xe9")
    assert read(write("stops.csv", content))[0][0] == name


def workbook(path):
    """Save the stops of CLEAN on a workbook's second sheet, under a title. One time is a share of the day."""
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet()
    rows = [["Café", 0.01, 0.04, 2.5, 10, dt.time(8), 10.5 / 24], [], ["Mill", 0.02, 0.05, 1200, 5]]
    for row in [["Monday"], HEADER.split(","), *rows]:
        sheet.append(row)
    book.save(path)
    return path


def test_a_workbook_is_searched_for_its_table(tmp_path):
    assert read(workbook(tmp_path / "stops.xlsx")) == EXPECTED


def test_excel_with_xml_entities_is_refused(tmp_path, write):
    with zipfile.ZipFile(workbook(tmp_path / "stops.xlsx")) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    parts["xl/worksheets/sheet2.xml"] = b'<!DOCTYPE x [<!ENTITY a "b">]>' + parts["xl/worksheets/sheet2.xml"]
    with pytest.raises(engine.InputError, match="not a readable Excel"):
        read(write("entities.xlsx", zipped(parts)))


def test_geojson_points_are_read_as_stops(write):
    cafe = feature([0.04, 0.01], "Point", name="Café", qty=2.5, service=10, window_start="8:00", window_end="10:30")
    mill = feature([0.05, 0.02], "Point", name="Mill", qty=1200, service=5)
    assert read(write("s.geojson", collection(cafe, mill))) == EXPECTED


@pytest.mark.parametrize(
    ("text", "time"),
    [
        ("8:00", "08:00"),
        ("08:00:00", "08:00"),
        ("8:00 AM", "08:00"),
        ("12:15 a.m.", "00:15"),
        ("2 PM", "14:00"),
        ("8.30", "08:30"),
        ("8h30", "08:30"),
        ("8h", "08:00"),
        ("0830", "08:30"),
        ("0.354166667", "08:30"),
        ("2026-03-02 08:30", "08:30"),
    ],
)
def test_a_time_is_read_in_any_usual_notation(text, time):
    assert loose_time(text) == time


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (CLEAN.replace("08:00", "8.5"), "line 2: .*8:50 or 8:30"),
        (CLEAN.replace("lat,lon", "lon,lat").replace("0.04", "0.055").replace("0.05,", "0.056,"), "swapped"),
        (CLEAN.replace("0.01", "-122.3"), "swapped"),
        (CLEAN.replace("1200", "lots"), 'line 3, demand: "lots"'),
        (CLEAN.replace("1200", "-4"), "line 3: demand"),
        (CLEAN.replace("Mill,0.02", "Mill,"), "line 3: the stop has no place"),
        (CLEAN.replace("Café", "Café, Bar"), "line 2: it has more values"),
        ("name,demand\nA,1\n", '"lat" and "lon"'),
        ("lat,lon\n" + "0,0\n" * 2001, "limit of 2,000"),
    ],
    ids=lambda value: value[-12:],
)
def test_a_fault_names_its_line_and_cause(write, content, expected):
    with pytest.raises(engine.InputError, match=expected):
        read(write("stops.csv", content))


def test_the_template_can_be_read_as_it_is(tmp_path):
    write_table(stops_template(engine.load_network("grid")), tmp_path / "stops.csv")
    assert [stop[0] for stop in read(tmp_path / "stops.csv")] == ["Bakery", "School", "Pharmacy"]


@pytest.mark.slow
def test_the_rest_is_planned_and_each_awkward_stop_is_accounted_for(write, greenlane):
    rows = [
        "Twin,0.01,0.01,5,,",
        "Twin,0.01,0.01,5,,",
        "Far,0.081,0.02,5,,",
        "Huge,0.02,0.02,999,,",
        "Dawn,0.03,0.03,5,5:00,6:00",
        "Noon,0.02,0.03,5,12:00,12:30",
    ]
    stops = write("stops.csv", "\n".join(["name,lat,lon,demand,window_start,window_end", *rows]))
    _, output, _ = greenlane("fleet", write("s.json", example()), "--stops", stops, "--json")
    plan = json.loads(output)["time_dependent"]
    assert sorted(stop for route in plan["routes"] for stop in route["stops"]) == ["Noon", "Twin", "Twin (2)"]
    assert max(route["legs"][-1]["depart_s"] for route in plan["routes"]) >= 12 * 3600
    reasons = {entry["stop"]: entry["reason"] for entry in plan["unserved"]}
    assert "5.0 km" in reasons["Far"]
    assert "capacity" in reasons["Huge"]
    assert "closes at 06:00" in reasons["Dawn"]
    assert plan["late_s"] == 0
