"""What makes the map recognisable: names, water and parks. And what it shows on request: the restrictions."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely
from playwright.sync_api import expect

import engine
from dashboard.display import showing
from dashboard.findings import traffic
from dashboard.map.scene import marker_at
from dashboard.palette import DARK, LIGHT
from dashboard.report.embedded import map_page
from engine.network.backdrop import Area
from engine.scenario.editing import with_changes
from tests.browser.driver import MAP, Tab

NAMES = f"{MAP}.panes[0].names"
SWITCH = "Show banned turns"
ODD_NAME = "<img src=x onerror=alert(1)>"


@pytest.fixture
def show(browser, tmp_path):
    """Opens a scenario's traffic as a notebook would, offline, with other markers if any are given."""
    tabs = []

    def show(scenario, palette=LIGHT, **scene):
        with showing(palette, miles=False):
            finding = traffic.finding(scenario)
            page = map_page(scenario, replace(finding, scene=replace(finding.scene, **scene)))
        (file := tmp_path / "map.html").write_text(page, "utf-8")
        tabs.append(Tab(browser, file.as_uri(), offline=True))
        tabs[-1].settle()
        return tabs[-1]

    yield show
    for tab in tabs:
        tab.close()


def empty_grid():
    grid = engine.load_scenario("grid")
    return grid.with_settings(with_changes(grid.settings, {"traffic.congestion": None}))


def colour_at(tab, lon, lat):
    x, y = tab.page.evaluate(f"(place) => {MAP}.camera.viewport.project(place)", [lon, lat])
    return "#" + bytes(tab.map_image()[round(y), round(x)].tolist()).hex()


def assert_manhattan_is_recognised(tab, palette):
    names = {name["text"]: name for name in tab.page.evaluate(NAMES)}
    assert {"Broadway", "Central Park", "Hudson River"} <= set(names)
    assert len(names) < 35
    broadway = [names["Broadway"]["x"], names["Broadway"]["y"]]
    assert tab.page.evaluate(f"(at) => {MAP}.roads.nameOf({MAP}.panes[0].under(at).arc)", broadway) == "Broadway"
    assert colour_at(tab, -74.015, 40.742) == palette.water
    assert colour_at(tab, -73.975, 40.7662) == palette.park


def test_the_opening_map_names_broadway_and_central_park_and_gets_them_once(tab):
    tab.settle()
    assert_manhattan_is_recognised(tab, LIGHT)
    tab.page.evaluate("window.arrived = []; addEventListener('mapdrawn', (event) => arrived.push(...event.detail))")
    tab.drag_slider("Reaches back", 0.5)
    tab.settle()
    assert "speeds" in tab.page.evaluate("arrived")
    assert tab.scene()["roadsHeld"]
    assert "Central Park" not in str(tab.scene())
    expect(tab.page.get_by_label(SWITCH)).to_be_hidden()


def test_so_does_a_dark_notebook_and_zooming_in_names_side_streets(show):
    tab = show(engine.load_scenario("manhattan"), DARK)
    assert_manhattan_is_recognised(tab, DARK)
    tab.page.evaluate(f"{MAP}.camera.moveTo({{longitude: -73.98, latitude: 40.754, zoom: 16}})")
    tab.page.wait_for_function(f"{NAMES}.some((name) => name.text === 'East 44th Street')")


def test_restrictions_show_on_request_and_are_put_into_words(show):
    # Node 61 is the grid's middle, with 60 to its west, 62 to its east, and 72 to its north.
    scenario = empty_grid()
    network = scenario.network

    def run(*nodes):
        return tuple(network.find_arc(*nodes[index : index + 2]) for index in range(len(nodes) - 1))

    turns = (run("60", "61", "72"), run("60", "61", "60"), run("60", "61", "50"), run("60", "61", "62", "73"))
    no_through = np.asarray(network.name == "Street 4")
    pond = Area("water", ODD_NAME, shapely.box(0.026, 0.019, 0.03, 0.021))
    names = pd.Categorical(network.name.rename_categories({"Street 4": ODD_NAME}))
    network = replace(network, banned_turns=turns, no_through=no_through, name=names, backdrop=(pond,))
    tab = show(replace(scenario, network=network))
    tooltip = tab.page.locator(".gl-tooltip")
    assert tab.count_pixels(LIGHT.alert, LIGHT.caution) == 0

    tab.page.get_by_label(SWITCH).click()
    tab.settle()
    assert tab.count_pixels(LIGHT.alert) > 5
    assert tab.count_pixels(LIGHT.caution) > 100
    expect(tab.page.locator(".gl-legend")).to_contain_text("Banned turn")
    x, y = tab.pixel_of(*network.node_lonlat[network.find_node("61")])
    tab.page.mouse.move(x - 4, y + 1)
    expect(tooltip.locator("div")).to_have_text(
        [
            "No left turn from High Street into Station Avenue",
            "No U-turn on High Street",
            "No right turn from High Street into Station Avenue",
            "No left turn from High Street into Avenue 6",
        ]
    )
    tab.page.mouse.move(*tab.pixel_of(*network.shapes.line(run("46", "47")[0]).mean(axis=0)))
    expect(tooltip).to_contain_text(ODD_NAME)
    expect(tooltip).to_contain_text("No through traffic")
    assert not tab.page.locator("img").count()


@pytest.mark.parametrize("is_long", [False, True])
def test_a_link_joins_a_place_to_its_street_and_warns_if_it_is_long(show, is_long):
    scenario = empty_grid()
    stop = marker_at((-0.008, 0.018), "stop", "1", "Farm", served_at=(0, 0.018), long_link=is_long)
    tab = show(scenario, markers=[stop])
    assert (tab.count_pixels(LIGHT.alert) > 20) == is_long
    assert ("Far from its street" in tab.page.locator(".gl-legend").inner_text()) == is_long
