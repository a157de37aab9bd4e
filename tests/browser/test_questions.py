"""Closures, and the Trip view's questions."""

from playwright.sync_api import expect

import engine
from dashboard import wording
from dashboard.palette import LIGHT


def test_a_closure_placed_by_click_moves_the_greenest_path(tab, write):
    example = engine.load_scenario("manhattan")
    before = engine.compare_paths(example).greenest
    arc = max(before.arcs, key=example.network.length_m.__getitem__)
    tab.press("Closures")
    tab.click_map(*example.network.shapes.line(arc).mean(axis=0))
    expect(tab.headline).to_contain_text(f"With part of {example.network.name[arc]} closed")
    # A taller headline may have moved the map under the pointer.
    tab.page.mouse.move(*tab.marker_pixel("closure:0"))
    expect(tab.page.locator(".gl-tooltip")).to_contain_text("Closed now")
    tab.press("Trip")
    after = engine.compare_paths(engine.load_scenario(write("saved.json", tab.saved_scenario()))).greenest
    assert arc not in after.arcs
    expect(tab.cards.last).to_contain_text(wording.mass(after.co2_g))


def test_a_path_is_picked_from_the_trade_off_chart_and_every_question_is_answered(tab):
    front = engine.compare_paths(engine.load_scenario("manhattan")).trade_off
    tab.press("Trip")
    tab.ask("What is a little time worth?")
    before = tab.map_image()
    point = tab.page.locator(".st-key-map_row .scatterlayer .trace").first.locator(".point").nth(1).bounding_box()
    x = point["x"] + point["width"] / 2
    y = point["y"] + point["height"] / 2
    tab.page.mouse.move(x, y, steps=3)
    tab.page.wait_for_timeout(300)
    tab.page.mouse.click(x, y)
    expect(tab.cards.nth(1)).to_contain_text(wording.mass(front[1].co2_g))
    tab.settle()
    assert (tab.map_image() != before).any()
    assert tab.count_pixels(LIGHT.violet) > 300
    for question, answer in [
        ("When should I leave?", "Leaving at"),
        ("How fast should I drive?", "traffic"),
        ("Does a forecast help?", "forecast"),
    ]:
        tab.ask(question)
        expect(tab.headline).to_contain_text(answer)
