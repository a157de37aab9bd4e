"""Learning the model, following a lesson and reading the words, as a newcomer would."""

import re

from playwright.sync_api import expect

from dashboard.palette import LIGHT
from tests.browser.driver import COMPILING_MS, MAP


def pressed_side(tab):
    return tab.page.locator(".gl-switch [aria-pressed=true]")


def test_learn_the_model(tab):
    panel = tab.page.locator(".st-key-explanation")
    expect(panel).to_have_count(0)
    tab.press("How it works")
    # The first jam is on a road of 40 km/h, and has 14 rings of 13%.
    expect(panel.locator("dd").first).to_have_text("40.0 km/h × 0.8714 − 0 ≈ 5.7 km/h")
    expect(panel.locator("dd").first).to_be_in_viewport()
    expect(tab.page.locator(".gl-map")).to_be_in_viewport(ratio=0.98)
    numbered = tab.count_pixels(LIGHT.ink)
    tab.page.evaluate(f"{MAP}.set('scene', {{...{MAP}.scene, rings: []}}), {MAP}.drawn()")
    assert numbered > tab.count_pixels(LIGHT.ink) + 300

    tab.press("Trip")
    expect(panel.get_by_text("Why the greenest route is longer")).to_be_in_viewport()
    for name in ("Shortest", "Greenest"):
        grams = tab.cards.filter(has_text=name).locator("b").inner_text().removesuffix(" CO₂")
        expect(panel.locator(f"dt:text-is('{name}') + dd").first).to_contain_text(f"≈ {grams}")
        expect(panel.get_by_text(re.compile(rf"{name} averages \d+ km/h"))).to_be_visible()
    tab.press("How it works")
    expect(panel).to_have_count(0)


def test_follow_a_lesson_after_playing_with_the_map(tab):
    lesson = tab.page.locator(".st-key-lesson")
    tab.press("No traffic")
    tab.page.locator(".gl-play").click()
    tab.press("Lessons")
    tab.press("A jam travels upstream")
    expect(lesson).to_contain_text("At 07:05")
    expect(tab.headline).to_contain_text("At 07:05")
    expect(pressed_side(tab)).to_have_text("With traffic")
    tab.page.wait_for_function(f"!{MAP}.clock.playing && {MAP}.clock.timeS === 7 * 3600 + 300")

    tab.press("Lessons")
    tab.press("Why a fixed delivery plan runs late")
    expect(lesson).to_contain_text("keeps every promise", timeout=COMPILING_MS)
    tab.press("Time-dependent")
    tab.press("Next")
    expect(lesson).to_contain_text("the diamonds", timeout=COMPILING_MS)
    expect(pressed_side(tab)).to_have_text("Fixed")
    late = int(re.search(r"(\d+) stops? late", lesson.inner_text())[1])
    tab.page.wait_for_function(f"{MAP}.panes[0].picture.markers.filter((stop) => stop.late).length === {late}")
    expect(tab.page.locator(".gl-legend")).to_contain_text("Late stop")
    tab.press("End lesson")
    expect(tab.headline).to_contain_text("3 jams")


def test_read_the_words(tab):
    tab.open_example("zheng")
    expect(tab.page.get_by_test_id("stSidebar")).to_contain_text("Deliveries with preferred times")
    tab.press("Lab")
    expect(tab.page.get_by_test_id("stMultiSelect")).to_contain_text("Time-based ants")
    tab.page.get_by_test_id("stExpander").get_by_text("Adaptive genetic with elite").click()
    expect(tab.page.get_by_text("A genetic algorithm (GA) breeds new plans")).to_be_visible()
    tab.choose("Problem", "Paths across a grid")
    tab.press("Race")
    expect(tab.headline).to_contain_text("for “Labels without bounds”", timeout=COMPILING_MS)
    expect(tab.page.get_by_text("A label is one way of reaching a junction")).to_be_in_viewport()
