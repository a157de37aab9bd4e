"""The jobs that are done on the map itself, with a mouse, a finger and the keyboard."""

import json

import pytest
from playwright.sync_api import expect

import engine
from dashboard import wording
from dashboard.palette import LIGHT
from engine.clock import format_time
from engine.scenario.editing import with_changes
from tests.browser.driver import MAP, Tab

# The grid's nodes are numbered row by row, 11 to a row. High Street runs from 56 to 66.
GRID = engine.load_scenario("grid")
# Notes the first jam's arc in each frame in which it lies on one.
RECORD_FIRST_JAM = f"""window.arcs = [];
addEventListener("mapdrawn", () => {{
  const jam = {MAP}.panes[0].markers.find((marker) => marker.id === "jam:0");
  if (!jam.at) arcs.push(jam.arc);
}})"""


@pytest.fixture
def grid(tab):
    tab.open_example("grid")
    return tab


def block(tab, start, end):
    """The pixel half-way from one of the grid's nodes to the next."""
    return tab.pixel_of(*GRID.network.shapes.line(GRID.network.find_arc(start, end)).mean(axis=0))


def hold(tab, start, end):
    tab.page.mouse.move(*start)
    tab.page.mouse.down()
    tab.page.mouse.move(*end, steps=3)


def drag(tab, start, end):
    hold(tab, start, end)
    tab.page.mouse.up()
    answered(tab)


def answered(tab):
    """Wait until the server has answered all that the map has sent."""
    tab.page.wait_for_function(f"{MAP}.editing.isAnswered")
    tab.settle()


def press_key(tab, key):
    tab.page.keyboard.press(key)
    answered(tab)


def saved(tab):
    return json.loads(tab.saved_scenario())


def card(tab):
    return tab.page.locator(".gl-popup")


def camera(tab):
    return tab.page.evaluate(f"{MAP}.camera.viewState")


def test_move_a_jam_a_stop_or_a_trip_end(grid):
    tab = grid
    before = saved(tab)
    view = camera(tab)
    start = tab.marker_pixel("jam:0")
    x, y = block(tab, "25", "26")

    hold(tab, start, (x, y + 4))
    assert tab.marker_pixel("jam:0") == pytest.approx([x, y + 4], abs=3)
    expect(tab.page.locator(".gl-tooltip")).to_contain_text("heading east")
    tab.page.keyboard.press("Escape")
    tab.page.mouse.up()
    assert tab.marker_pixel("jam:0") == pytest.approx(start)

    hold(tab, start, (x, y + 4))
    tab.page.evaluate(RECORD_FIRST_JAM)
    tab.page.mouse.up()
    answered(tab)
    # No frame shows it back where it was.
    assert set(tab.page.evaluate("arcs")) == {GRID.network.find_arc("25", "26")}
    assert camera(tab) == view

    drag(tab, tab.marker_pixel("end:1"), block(tab, "35", "36"))
    tab.press("Fleet")
    drag(tab, tab.marker_pixel("stop:2"), block(tab, "61", "72"))
    drag(tab, tab.marker_pixel("depot:0"), block(tab, "80", "81"))
    after = saved(tab)
    assert after["traffic"]["congestion"][0] == before["traffic"]["congestion"][0] | {
        "from": "25",
        "to": "26",
        "key": 0,
    }
    assert after["fleet"]["stops"][2]["demand"] == before["fleet"]["stops"][2]["demand"]
    moved = {("35", "36"): after["trip"]["destination"], ("61", "72"): after["fleet"]["stops"][2]}
    for ends, place in (moved | {("80", "81"): after["fleet"]["depots"][0]}).items():
        assert tab.pixel_of(place["lon"], place["lat"]) == pytest.approx(block(tab, *ends), abs=2)

    for key in ("Control+z",) * 4 + ("Control+Shift+z", "Control+y", "Meta+z", "Control+z"):
        tab.page.keyboard.press(key)
    answered(tab)
    assert saved(tab) == before

    view = camera(tab)
    x, y = block(tab, "56", "57")
    drag(tab, (x - 90, y), (x - 30, y))
    assert camera(tab)["longitude"] < view["longitude"]


def test_look_at_a_stop(grid):
    tab = grid
    tab.press("Fleet")
    expect(tab.cards).to_have_count(3)
    stop = GRID.settings.fleet.stops[2]
    [arrive_s] = [
        visit.arrive_s
        for route in engine.compare_plans(GRID).time_dependent.routes
        for served, visit in zip(route.stops, route.visits, strict=True)
        if served.name == stop.name
    ]
    tab.page.mouse.dblclick(*tab.marker_pixel("stop:2"))
    expect(card(tab)).to_contain_text(f"Demand{stop.demand:g}")
    expect(card(tab).locator("dd").last).to_contain_text(format_time(arrive_s))

    tab.press("Edit")
    card(tab).get_by_label("Window").fill("noonish-14x")
    # In a field, this deletes a letter and not the stop.
    tab.page.keyboard.press("Backspace")
    tab.page.keyboard.press("Enter")
    expect(card(tab).get_by_role("alert")).to_contain_text('"noonish" is not a time')
    card(tab).get_by_label("Window").fill("9-14")
    tab.page.keyboard.press("Enter")
    expect(card(tab)).to_contain_text("09:00–14:00")

    press_key(tab, "Delete")
    expect(card(tab)).to_be_hidden()
    others = [other.name for other in GRID.settings.fleet.stops if other is not stop]
    assert [kept["name"] for kept in saved(tab)["fleet"]["stops"]] == others


def test_move_a_jam_by_keyboard(grid):
    tab = grid
    tab.page.get_by_label("Find a street").press("Enter")
    tab.page.keyboard.type("jam 1")
    for key in ("Enter", "Enter", "Tab", "Tab", "Enter"):
        press_key(tab, key)
    expect(tab.page.locator(".gl-hint")).to_contain_text("new place")
    for key in ("ArrowDown",) * 6:
        tab.page.keyboard.press(key)
    aimed_at = tab.page.evaluate(f"{MAP}.panes[0].under({MAP}.panes[0].centre).arc")
    press_key(tab, "Enter")
    assert [jam["arc"] for jam in tab.scene()["markers"] if jam["kind"] == "jam"] == [aimed_at, GRID.jams[1].arc]
    assert aimed_at != GRID.jams[0].arc


def test_a_tap_only_looks_and_a_finger_moves_a_stop(browser, server):
    tab = Tab(browser, server.url, size=(820, 1180), has_touch=True, is_mobile=True)
    tab.wait_for_engine()
    tab.open_example("grid")
    screen = tab.page.context.new_cdp_session(tab.page)

    def touch(first, *later):
        for kind, pixels in [("touchStart", [first]), *(("touchMove", [pixel]) for pixel in later), ("touchEnd", [])]:
            points = [{"x": x, "y": y} for x, y in pixels]
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        answered(tab)

    def count(kind):
        return sum(shown["kind"] == kind for shown in tab.scene()["markers"])

    touch(block(tab, "25", "26"))
    expect(card(tab)).to_contain_text("km/h")
    assert count("jam") == 2
    card(tab).get_by_text("Add a jam here").tap()
    answered(tab)
    assert count("jam") == 3

    tab.press("Fleet")
    expect(tab.cards).to_have_count(3)
    stops = count("stop")
    x, y = tab.marker_pixel("stop:2")
    touch((x + 8, y))
    expect(card(tab)).to_contain_text("Demand")
    target = block(tab, "61", "72")
    touch((x, y), (x + 20, y + 20), target)
    assert tab.marker_pixel("stop:2") == pytest.approx(target, abs=2)
    assert count("stop") == stops
    tab.page.get_by_text("Undo the move").tap()
    answered(tab)
    assert tab.marker_pixel("stop:2") == pytest.approx([x, y], abs=30)
    tab.close()


def test_close_a_street_from_seven_to_ten(grid, write):
    tab = grid
    sidebar = tab.page.get_by_test_id("stSidebar")
    tab.press("Closures")
    assert tab.count_pixels(LIGHT.of("greenest")) > 200
    for ends in (("57", "58"), ("64", "65")):
        tab.page.mouse.click(*block(tab, *ends))
        answered(tab)
    expect(sidebar).to_contain_text("in both directions")
    [closure] = [shown for shown in tab.scene()["markers"] if shown["kind"] == "closure"]
    assert len(closure["arcs"]) == 2 * 8
    press_key(tab, "Control+z")
    expect(sidebar).to_contain_text("No road is closed")

    tab.page.get_by_role("combobox", name="Close a whole street").fill("Station")
    tab.page.get_by_role("option", name="Station Avenue").click()
    tab.settle()
    tab.type_value("Closed from", "7")
    tab.type_value("Until", "10")
    expect(sidebar).to_contain_text("Closed from 07:00 to 10:00")
    both_ways = tab.count_pixels(LIGHT.alert)
    tab.ask("Both directions")
    assert 500 < tab.count_pixels(LIGHT.alert) < 0.7 * both_ways
    tab.ask("Both directions")

    closed = engine.load_scenario(write("closed.json", tab.saved_scenario()))
    for hour, is_closed in ((6.9, False), (7, True), (9.9, True), (10, False)):
        assert ((closed.speeds.at(hour * 3600) == 0) == (is_closed & (GRID.network.name == "Station Avenue"))).all()
    opened = closed.with_settings(with_changes(closed.settings, {"traffic.closures": None}))
    extra_g = engine.compare_paths(closed).greenest.co2_g - engine.compare_paths(opened).greenest.co2_g
    assert extra_g > 0
    expect(tab.cards.first).to_contain_text(f"+{wording.mass(extra_g)} CO₂")
    expect(tab.headline).to_contain_text("and the fleet")
