"""What drivers are handed: sheets, GPX and a schedule. The town is small enough to work the times out by hand."""

import base64
import html
import math
import re
from itertools import combinations

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from defusedxml import ElementTree

import greenlane as gl
from dashboard.report.sheet_labels import MARK_RADIUS
from greenlane.cli import parser
from tests.fork import fleet, fork, slowed

MARKUP = "<script>alert(1)</script> & Sons\x07"
GPX = "{http://www.topografix.com/GPX/1/1}"
# The van leaves at 08:00. It is at c by 08:06, waits until 08:10 and stays 5 minutes, and so is at b by 08:21.
BAKERY = {
    "name": "Bakery",
    "node": "c",
    "demand": 3,
    "service_minutes": 5,
    "windows": [["08:10", "08:12"]],
    "extra": {"Phone": "0123", "Delivery address": "4 Low Road"},
}
SHOP = {"name": MARKUP, "demand": 4.5}
MILL = {"name": "Mill", "demand": 99, "extra": {"Address": "1 Weir Lane"}}


@pytest.fixture(scope="module")
def plans():
    return gl.compare_plans(fork(fleet=fleet(BAKERY, SHOP, MILL)), iterations=20)


def sheets_of(plans, tmp_path, *arguments, **options):
    plans.to_sheets(tmp_path / "sheets.html", *arguments, **options)
    return re.findall("<section>(.*?)</section>", (tmp_path / "sheets.html").read_text("utf-8"), re.DOTALL)


def words(markup):
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", markup)).split())


def test_a_sheet_has_the_stops_in_order_with_addresses_windows_times_and_loads(plans, tmp_path):
    _, sheet = sheets_of(plans, tmp_path)
    depot, bakery, shop, back = map(words, re.findall("<tbody.*?</tbody>", sheet, re.DOTALL))
    assert "Time-dependent plan" in sheet
    assert "Leave 08:00 Back 08:31 2 stops 22.0 km Load 7.5 of 10" in words(sheet)
    assert depot == "D Depot 08:00 7.5"
    assert bakery == "↓ 6.0 km 1 Bakery 4 Low Road Phone: 0123 08:10–08:12 08:06 wait until 08:10 08:15 3 4.5"
    assert shop.startswith(f"↓ 6.0 km 2 {MARKUP}")
    assert shop.endswith("08:21 08:21 4.5 0")
    assert back == "↓ 10.0 km D Back to Depot 08:31"
    assert "<script" not in sheet


def test_unserved_stops_have_the_first_page(plans, tmp_path):
    first, _ = sheets_of(plans, tmp_path)
    assert words(first).startswith("1 stop not served")
    assert "Mill 1 Weir Lane 99 demand 99 is over the largest capacity, 10" in words(first)


def test_the_sheets_are_of_the_plan_that_is_named_and_say_when_it_is_late(tmp_path):
    # The fixed plan takes the direct road, in 40 minutes. The way round takes 12.
    late = gl.compare_plans(fork([slowed()], fleet=fleet({"windows": [["08:00", "08:15"]]})), iterations=20)
    [fixed] = sheets_of(late, tmp_path, "fixed", miles=True)
    [timed] = sheets_of(late, tmp_path)
    assert all(text in words(fixed) for text in ("Fixed plan", "Late at 1 stop: no. 1.", "08:40 25 min late", "6.2 mi"))
    assert "08:12" in timed
    assert " late" not in words(timed).lower()


def test_a_round_that_passes_midnight_and_does_not_return(tmp_path):
    night = gl.compare_plans(fork(fleet=fleet(start="23:55", returns=False)), iterations=20)
    [sheet] = sheets_of(night, tmp_path)
    assert "Leave 23:55 Finish 00:05 (+1 day)" in words(sheet)
    assert "Back" not in words(sheet)


def test_a_round_that_goes_nowhere_still_has_its_sheet(tmp_path):
    [sheet] = sheets_of(gl.compare_plans(fork(fleet=fleet({"node": "a"})), iterations=20), tmp_path)
    assert "1 stop 0 m" in words(sheet)


@pytest.mark.slow
def test_each_map_has_its_numbers_apart_and_names_its_streets(tmp_path):
    found = gl.compare_plans("helsinki", iterations=50)
    for route, sheet in zip(found.time_dependent.routes, sheets_of(found, tmp_path), strict=True):
        marks = re.findall(r'class="mark \w+" transform="translate\((\S+) (\S+)\).*?<text>(\w+)<', sheet)
        assert [number for _, _, number in marks] == ["D", *(str(n + 1) for n in range(len(route.stops)))]
        centres = [(float(x), float(y)) for x, y, _ in marks]
        assert min(math.dist(*pair) for pair in combinations(centres, 2)) >= 2 * MARK_RADIUS
        driven = {name for leg in route.legs for name in found.scenario.network.name[leg.arcs]}
        in_bold = set(re.findall(r'class="name driven"[^>]*>(.*?)<', sheet))
        assert in_bold
        assert in_bold <= driven


def test_the_scale_bar_and_the_north_arrow_are_true_even_on_a_turned_map(tmp_path):
    document = {"depots": [{"node": "1"}], "vehicles": [{"capacity": 1, "returns": False}], "stops": [{"node": "111"}]}
    found = gl.compare_plans({"format": 1, "network": "grid", "fleet": document}, iterations=20)
    [sheet] = sheets_of(found, tmp_path)
    network = found.scenario.network
    depot, stop = network.node_lonlat[[network.find_node("1"), network.find_node("111")]]
    # The grid lies on the equator.
    east_m, north_m = (stop - depot) * 111_195
    dots = re.findall(r'"kerb" r="3" transform="translate\((\S+) (\S+)\)', sheet)
    (x0, y0), (x1, y1) = (map(float, dot) for dot in dots)
    scale = re.search(r'"scale".*<g .*?rotate\((\S+)\).*h([\d.]+)v.*>(\d+) (k?m)<', sheet)
    north, pixels, amount, unit = scale.groups()

    metres_per_pixel = int(amount) * (1000 if unit == "km" else 1) / float(pixels)
    assert math.hypot(x1 - x0, y1 - y0) * metres_per_pixel == pytest.approx(math.hypot(east_m, north_m), rel=0.01)
    assert int(north) != 0
    bearing_on_paper = math.degrees(math.atan2(x1 - x0, y0 - y1)) - int(north)
    assert math.remainder(bearing_on_paper - math.degrees(math.atan2(east_m, north_m)), 360) == pytest.approx(0, abs=1)


def test_gpx_keeps_the_order_of_its_schema_and_says_what_the_sheet_says(plans, tmp_path):
    plans.to_gpx(tmp_path / "plan.gpx")
    root = ElementTree.parse(tmp_path / "plan.gpx").getroot()
    assert (root.tag, root.get("version")) == (f"{GPX}gpx", "1.1")
    assert [child.tag.removeprefix(GPX) for child in root] == ["metadata", *["wpt"] * 4, "rte", "trk"]
    _, bakery, _, mill = ([child.text for child in point] for point in root.iter(f"{GPX}wpt"))
    assert bakery == ["Van 1, 1: Bakery", "4 Low Road. Arrive at 08:06. Window 08:10-08:12. Deliver 3.", "Van 1"]
    assert mill[0] == "Not served: Mill"
    names = [point.findtext(f"{GPX}name") for point in root.iter(f"{GPX}rtept")]
    assert names == ["Depot", "1: Bakery", "2: <script>alert(1)</script> & Sons ", "Depot"]


def test_gdal_reads_a_track_of_the_right_length_through_each_vehicles_stops(tmp_path):
    found = gl.compare_plans("grid", iterations=20)
    found.to_gpx(tmp_path / "plan.gpx", "fixed")
    tracks, routes = (gpd.read_file(tmp_path / "plan.gpx", layer=name).to_crs(3857) for name in ("tracks", "routes"))
    assert tracks["name"].tolist() == routes["name"].tolist() == [route.vehicle for route in found.fixed.routes]
    assert tracks.length.tolist() == pytest.approx([route.distance_m for route in found.fixed.routes], rel=0.003)
    for track, route in zip(tracks.geometry, routes.geometry, strict=True):
        assert shapely.distance(track, shapely.points(route.coords)).max() < 0.2


def test_each_sheet_links_to_the_gpx_of_its_own_vehicle(tmp_path):
    for number, sheet in enumerate(sheets_of(gl.compare_plans("grid", iterations=20), tmp_path), start=1):
        root = ElementTree.fromstring(base64.b64decode(re.search('base64,(.*?)"', sheet)[1]))
        assert [track.findtext(f"{GPX}name") for track in root.iter(f"{GPX}trk")] == [f"Van {number}"]


def test_the_command_writes_the_sheets_and_one_plans_rounded_schedule(greenlane, bundle, tmp_path):
    # At 35 km/h the 6 km to the bakery take 617.14 s, and each emits 231.298 g.
    scenario = bundle(fork([slowed("a", "c", kmh=35)], fleet=fleet(BAKERY, SHOP)))
    files = ["--sheets", tmp_path / "s.html", "--out", tmp_path / "s.csv"]
    assert greenlane("fleet", scenario, "--iterations", 20, "--plan", "rerouted", *files)[0] == 0
    assert "Rerouted plan" in (tmp_path / "s.html").read_text("utf-8")
    table = pd.read_csv(tmp_path / "s.csv", dtype="str")
    assert set(table["plan"]) == {"rerouted"}
    columns = ["distance_m", "driving_s", "co2_g", "window", "load_after", "Delivery address"]
    assert table.loc[0, columns].tolist() == ["6000", "617", "1387.8", "08:10-08:12", "4.5", "4 Low Road"]

    assert greenlane("fleet", scenario, "--iterations", 20, "--out", tmp_path / "s.gpx")[0] == 0
    assert "Time-dependent plan" in (tmp_path / "s.gpx").read_text("utf-8")


def test_a_wrong_ending_or_plan_is_refused_with_the_remedy(plans, greenlane, tmp_path):
    code, _, error = greenlane("fleet", "grid", "--sheets", tmp_path / "s.pdf")
    assert code == 2
    assert ".html" in error
    with pytest.raises(gl.InputError, match="time_dependent"):
        plans.to_sheets(tmp_path / "s.html", "time-dependent")
    assert not list(tmp_path.iterdir())


def test_any_one_plan_can_be_asked_for(plans):
    assert tuple(plans.plans) == parser.PLANS
    assert set(plans.schedule("fixed")["plan"]) == {"fixed"}
