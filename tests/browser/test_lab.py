"""Races in the Lab view."""

from playwright.sync_api import expect

from dashboard.palette import LIGHT
from tests.browser.driver import COMPILING_MS


def test_two_methods_race_until_they_are_stopped(tab):
    tab.press("Lab")
    tab.choose("Problem", "time windows")
    tab.drag_slider("Each run gets", 1)
    tab.settle()
    tab.page.get_by_role("button", name="Race", exact=True).click()
    expect(tab.page.locator(".st-key-map_row .legendtext")).to_have_text(
        ["Time-based ants", "Ants with route picking"], timeout=COMPILING_MS
    )
    tab.press("Stop")
    expect(tab.page.get_by_role("button", name="Race", exact=True)).to_be_enabled()
    expect(tab.cards).to_have_count(2)
    expect(tab.cards.first).to_contain_text("mean of 1")
    expect(tab.page.get_by_text("Pheromone 3")).to_be_visible()

    tab.choose("Problem", "Paths across a grid")
    tab.press("Race")
    expect(tab.headline).to_contain_text("Labels with both bounds", timeout=COMPILING_MS)
    expect(tab.cards).to_have_count(4, timeout=COMPILING_MS)
    tab.settle()
    # A pixel counts as violet if it has clearly more blue than green.
    violet = [(tab.map_image(pane) @ (0, -1, 1) > 40).sum() for pane in (0, 1)]
    assert violet[0] > 2 * violet[1]
    assert tab.count_pixels(LIGHT.green) > 300
