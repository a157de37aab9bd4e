"""Reading a fleet's plans, and setting up its vehicles and costs."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

import engine
from dashboard.palette import LIGHT
from engine.clock import format_time
from tests.browser.driver import MAP
from tests.towns import example

PICTURE = f"{MAP}.panes[0].picture"


@pytest.fixture
def fleet_tab(tab):
    tab.press("Fleet")
    wait_for_plans(tab)
    return tab


def wait_for_plans(tab):
    tab.settle()
    expect(tab.page.get_by_role("button", name="Search longer")).to_be_visible(timeout=120_000)
    tab.settle()


def type_into(tab, box, text):
    box.click()
    tab.page.keyboard.press("ControlOrMeta+a")
    tab.page.keyboard.type(text)
    tab.page.keyboard.press("Enter")
    wait_for_plans(tab)


def tap(tab, locator):
    box = locator.bounding_box()
    finger = {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2}
    device = tab.page.context.new_cdp_session(tab.page)
    device.send("Input.dispatchTouchEvent", {"type": "touchStart", "touchPoints": [finger]})
    device.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    device.detach()


def stops_shown(tab):
    return [marker for marker in tab.page.evaluate(f"{PICTURE}.markers") if marker["kind"] == "stop"]


def faces_of_the_stops(tab):
    """The pixels in the middle of each stop."""
    image = tab.map_image()
    corner = tab.page.locator(".gl-pane").bounding_box()
    faces = []
    for stop in stops_shown(tab):
        x, y = tab.pixel_of(*stop["at"])
        column, row = round(x - corner["x"]), round(y - corner["y"])
        faces.append(image[row - 4 : row + 5, column - 4 : column + 5])
    return np.array(faces)


def lonely_point(tab, vehicle):
    """The place on a vehicle's route that is furthest from the other routes and from the markers."""
    routes = tab.page.evaluate(f"{PICTURE}.routes")
    own = np.array(next(route["track"] for route in routes if route["vehicle"] == vehicle))[:, :2]
    others = [point[:2] for route in routes if route["vehicle"] != vehicle for point in route["track"]]
    others += [stop["at"] for stop in stops_shown(tab)]
    gaps = np.linalg.norm(own[:, None] - np.array(others), axis=2).min(axis=1)
    return own[gaps.argmax()].tolist()


def column_of(tab, title, header):
    table = tab.page.locator(".gl-exhibit", has_text=title)
    expect(table).to_be_visible()
    place = table.locator("th").all_inner_texts().index(header)
    return table.locator(f"td:nth-child({place + 1})").all_inner_texts()


def test_see_which_van_goes_where(fleet_tab):
    tab, page = fleet_tab, fleet_tab.page
    plans = engine.compare_plans(engine.load_scenario("manhattan"))
    expect(page.locator(".gl-vehicles button")).to_have_text(["All vehicles", "V1", "V2", "V3", "V4"])
    first, second, *rest = LIGHT.vehicles[:4]
    assert all(tab.count_pixels(colour) > 500 for colour in (first, second, *rest))

    # The map opens with the vans at work. Before they leave, every stop looks the same, so they hide none.
    with_vans = faces_of_the_stops(tab)
    page.get_by_role("slider", name="Time of day").press("Home")
    page.evaluate(f"{MAP}.drawn()")
    assert (faces_of_the_stops(tab) == with_vans).all()

    tab.click_map(*lonely_point(tab, "Van 2"))
    route = plans.time_dependent.routes[1]
    title = "The stops of Van 2 in the time-dependent plan"
    assert column_of(tab, title, "Stop") == [stop.name for stop in route.stops]
    assert column_of(tab, title, "Arrives") == [format_time(visit.arrive_s) for visit in route.visits]
    numbered = {stop["label"]: stop["title"].split(",")[0] for stop in stops_shown(tab) if not stop.get("dimmed")}
    assert numbered == {str(order): stop.name for order, stop in enumerate(route.stops, start=1)}
    assert len(stops_shown(tab)) == 25
    expect(page.get_by_role("heading", name="Van 2 in the time-dependent plan", exact=True)).to_be_in_viewport()
    assert tab.count_pixels(second) > 500
    assert tab.count_pixels(first) < 50

    page.locator(".gl-switch").get_by_role("button", name="Rerouted").click()
    arrivals = [format_time(visit.arrive_s) for visit in plans.rerouted.routes[1].visits]
    assert column_of(tab, "The stops of Van 2 in the rerouted plan", "Arrives") == arrivals
    assert {tuple(route["modes"]) for route in page.evaluate(f"{PICTURE}.routes")} == {("between",)}

    tab.choose("Show one vehicle", "Van 3")
    expect(page.get_by_role("button", name="V3: Van 3")).to_have_attribute("aria-pressed", "true")
    tap(tab, page.get_by_role("button", name="All vehicles"))
    expect(page.get_by_text("The stops of Van")).to_have_count(0)
    assert tab.count_pixels(first) > 500


def test_read_the_days_timeline(fleet_tab):
    tab, page = fleet_tab, fleet_tab.page
    tab.ask("Upload or scatter stops")
    tab.ask("With time windows")
    tab.press("Scatter")
    wait_for_plans(tab)
    page.get_by_role("button", name="V1: Van 1").click()
    windows = column_of(tab, "The stops of Van 1", "Window")
    assert all(re.fullmatch(r"\d\d:\d\d.\d\d:\d\d", window) for window in windows)

    # Each window has a row to itself, and its stop's service starts within it.
    chart = page.locator(".st-key-map_row .js-plotly-plot")
    bands = chart.locator(".trace.bars").first.locator(".point path")
    services = chart.locator(".trace.bars").last.locator(".point path")
    expect(bands).to_have_count(len(windows))
    tab.settle()
    foot = 0
    for band, service in zip(bands.all(), services.all(), strict=True):
        window, served = band.bounding_box(), service.bounding_box()
        assert foot <= window["y"] < served["y"] < window["y"] + window["height"]
        assert window["x"] - 1 <= served["x"] <= window["x"] + window["width"] + 1
        foot = window["y"] + window["height"]

    page.mouse.move(served["x"] + served["width"] / 2, served["y"] + served["height"] / 2)
    expect(chart.locator(".hovertext")).to_contain_text(f"Window {windows[-1]}")


def test_set_up_two_kinds_of_vehicle(fleet_tab, write):
    tab, page = fleet_tab, fleet_tab.page
    tab.press("Add a kind of vehicle")
    wait_for_plans(tab)
    vans, trucks = page.locator(".st-key-vehicle-0"), page.locator(".st-key-vehicle-1")
    for kind in (vans, trucks):
        expect(kind.get_by_label("Capacity (units)")).to_be_in_viewport()

    # Two vans leave more than a truck of their size could carry.
    type_into(tab, trucks.get_by_label("Capacity (units)"), "200")
    type_into(tab, vans.get_by_label("Vehicles"), "2")
    trucks.get_by_text("More about this kind").click()
    type_into(tab, trucks.get_by_label("Name"), "Lorry")
    expect(page.locator(".gl-vehicles button")).to_have_text(["All vehicles", "V1", "V2", "L1"])
    kinds = engine.load_scenario(write("saved.json", tab.saved_scenario())).settings.fleet.vehicles
    assert [(kind.name, kind.count, kind.capacity) for kind in kinds] == [("Van", 2, 120), ("Lorry", 1, 200)]


def test_minimise_cost(fleet_tab, write):
    tab, page = fleet_tab, fleet_tab.page
    tab.press("Cost")
    wait_for_plans(tab)
    zeros = page.get_by_text("Priced at 0, and so not counted")
    expect(zeros).to_contain_text("hours")
    expect(page.get_by_label("Per hour")).to_be_in_viewport()
    expect(tab.cards.first).to_contain_text("cost units")
    expect(page.get_by_text("Where the difference from the fixed plan")).to_have_count(0)

    type_into(tab, page.get_by_label("Per hour"), "40")
    type_into(tab, page.get_by_label("Currency"), "€")
    expect(zeros).not_to_contain_text("hours")
    priced = example("manhattan")
    priced["fleet"]["objective"] = "cost"
    priced["fleet"]["vehicles"][0]["cost_per_hour"] = 40
    fixed = engine.compare_plans(engine.load_scenario(write("priced.json", priced))).fixed
    expect(tab.cards.first).to_contain_text(f"€{fixed.distance_m / 1000 + 40 * fixed.duration_s / 3600:.2f}")
