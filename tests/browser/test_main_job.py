"""Jams, a trip and a fleet in the browser. The page opens on Manhattan, with three jams and 25 stops."""

import io
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from PIL import Image
from playwright.sync_api import expect

import engine
from dashboard import wording
from dashboard.findings import trip_wording
from dashboard.palette import LIGHT
from tests.browser.driver import MAP, serving
from tests.towns import example, jam

UPPER_WEST_SIDE = (-73.9905, 40.7680)
CHELSEA = (-74.0020, 40.7450)
MURRAY_HILL = (-73.9760, 40.7480)


def saved(tab, write):
    """The tab's scenario, saved and loaded again, so that a test can work out what the page should show."""
    return engine.load_scenario(write("saved.json", tab.saved_scenario()))


def upload(tab, path):
    tab.press("Scenario")
    tab.upload("Open a scenario", path)


def test_the_headline_map_and_time_bar_fit_a_small_laptop(tab):
    expect(tab.headline).to_contain_text("3 jams slow")
    box = tab.page.locator(".gl-map").bounding_box()
    assert box["y"] + box["height"] <= 768
    assert box["width"] * box["height"] > 0.5 * 1366 * 768


def test_a_jam_is_added_tuned_played_and_undone(tab):
    before = tab.count_pixels(*LIGHT.slowdown)
    headline = tab.headline.inner_text()
    tab.click_map(*UPPER_WEST_SIDE)
    expect(tab.headline).to_contain_text("4 jams slow")
    added = tab.count_pixels(*LIGHT.slowdown)
    assert added > before

    tab.drag_slider("Reaches back", 0.9)
    tab.settle()
    assert tab.count_pixels(*LIGHT.slowdown) > 1.2 * added

    tab.press("Undo")
    tab.press("Undo")
    expect(tab.headline).to_have_text(headline)
    assert tab.count_pixels(*LIGHT.slowdown) == pytest.approx(before, rel=0.02)

    tab.page.get_by_label("Play", exact=True).click()
    tab.page.wait_for_function(f"{MAP}.clock.timeS > 9.6 * 3600")
    tab.page.get_by_label("Pause", exact=True).click()
    assert tab.count_pixels(*LIGHT.slowdown) < before / 2
    tab.page.get_by_label("Whole day").click()
    tab.page.get_by_label("Time of day").click()
    expect(tab.page.locator(".gl-time")).to_have_text("12:00")
    assert tab.count_pixels(*LIGHT.slowdown) == 0


def test_a_trip_is_set_by_two_clicks_and_raced(tab, write):
    tab.press("Trip")
    tab.click_map(*CHELSEA)
    tab.click_map(*MURRAY_HILL)
    scenario = saved(tab, write)
    # A click is exact only to a pixel, which here is about 0.0002 degrees.
    nearest, _ = scenario.network.snap(*CHELSEA)
    assert scenario.lonlat(scenario.settings.trip.origin) == pytest.approx(nearest.lonlat, abs=2e-4)
    paths = engine.compare_paths(scenario)
    expect(tab.headline).to_have_text(trip_wording.three_paths(paths))
    for card, (name, path) in zip(tab.cards.all(), paths.paths.items(), strict=True):
        expect(card).to_contain_text(wording.mass(path.co2_g))
        assert tab.count_pixels(LIGHT.of(name)) > 200
    at_start = tab.map_image()
    tab.page.get_by_label("Time of day").click()
    assert (tab.map_image() != at_start).any(axis=2).sum() > 500


def test_a_fleet_is_planned_and_follows_a_new_stop(tab, write):
    tab.press("Fleet")
    expect(tab.headline).to_contain_text("saves")
    tab.click_map(*CHELSEA)
    scenario = saved(tab, write)
    assert len(scenario.settings.fleet.stops) == 25 + 1
    for card, plan in zip(tab.cards.all(), engine.compare_plans(scenario).plans.values(), strict=True):
        expect(card).to_contain_text(wording.mass(plan.co2_g))
    assert tab.count_pixels(LIGHT.green) > 2000
    time_dependent = tab.map_image()
    tab.press("Fixed")
    assert (tab.map_image() != time_dependent).any(axis=2).sum() > 2000


def test_a_large_fleet_is_marked_stale_until_it_is_planned(tab):
    tab.press("Fleet")
    expect(tab.headline).to_contain_text("saves")
    tab.page.get_by_text("Upload or scatter stops").click()
    tab.page.get_by_label("Random stops").fill("70")
    tab.page.keyboard.press("Enter")
    tab.press("Scatter")
    expect(tab.headline).to_contain_text("Out of date")
    tab.press("Plan routes")
    expect(tab.headline).not_to_contain_text("Out of date")


def test_the_two_directions_of_a_street_are_picked_apart(tab, write):
    upload(tab, write("empty.json", {"format": 1, "network": "grid"}))
    tab.page.keyboard.press("Escape")
    network = engine.load_network("grid")
    x, y = tab.pixel_of(*network.shapes.line(network.find_arc("61", "62")).mean(axis=0))
    for side, heading in ((3, "east"), (-3, "west")):
        tab.page.mouse.move(x, y + side)
        expect(tab.page.locator(".gl-tooltip")).to_contain_text(f"High Street, heading {heading}")
    tab.page.mouse.click(x, y - 3)
    tab.settle()
    assert saved(tab, write).settings.traffic.congestion[0].to == "61"
    tab.press("Flip")
    assert saved(tab, write).settings.traffic.congestion[0].to == "62"
    tab.press("Remove")
    expect(tab.headline).to_contain_text("flows freely")


def test_a_bad_scenario_is_explained_and_changes_nothing(tab, write):
    headline = tab.headline.inner_text()
    upload(tab, write("bad.json", example() | {"traffic": {"congestion": [jam("1", "99")]}}))
    expect(tab.page.locator(".gl-note.error")).to_contain_text('no arc from "1" to "99"')
    expect(tab.headline).to_have_text(headline)


def test_the_camera_and_clock_survive_a_change_of_view(tab):
    tab.page.get_by_label("Zoom in").click()
    tab.page.get_by_label("Time of day").click()
    state = f"[{MAP}.camera.viewState, {MAP}.clock.timeS]"
    before = tab.page.evaluate(state)
    tab.press("Trip")
    tab.press("Traffic")
    assert tab.page.evaluate(state) == before


def test_two_tabs_do_not_disturb_each_other(open_tab):
    first = open_tab()
    second = open_tab()
    first.click_map(*UPPER_WEST_SIDE)
    for tab in (first, second):
        tab.page.get_by_text("Fleet", exact=True).click()
    for tab in (first, second):
        expect(tab.headline).to_contain_text("saves")
    jams = [len(json.loads(tab.saved_scenario())["traffic"]["congestion"]) for tab in (first, second)]
    assert jams == [4, 3]


def test_the_background_map_is_fetched_only_when_asked(open_tab):
    asked = []
    tile = io.BytesIO()
    Image.new("RGB", (256, 256), "blue").save(tile, "PNG")

    class Tiles(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_response(200)
            self.send_header("Access-Control-Allow-Origin", "*")
            self.end_headers()
            self.wfile.write(tile.getvalue())

    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as tiles:
        threading.Thread(target=tiles.serve_forever, daemon=True).start()
        address = f"http://127.0.0.1:{tiles.server_port}/{{z}}/{{x}}/{{y}}.png"
        with serving(GREENLANE_TILE_URL=address, GREENLANE_TILE_CREDIT="Test tiles") as server:
            tab = open_tab(server.url)
            assert not asked
            tab.page.get_by_text("Background map").click()
            expect(tab.page.locator(".gl-credit")).to_contain_text("Test tiles")
            tab.page.wait_for_timeout(2000)
            red, _, blue = tab.map_image()[200, 20]
            assert blue > red + 30
            # The tiles have their own names and parks.
            assert tab.page.evaluate(f"{MAP}.panes[0].names") == []
            assert (
                tab.page.evaluate(f"{MAP}.panes[0].quiet.canvas.getContext('2d').getImageData(200, 200, 1, 1).data[3]")
                == 0
            )
        tiles.shutdown()
