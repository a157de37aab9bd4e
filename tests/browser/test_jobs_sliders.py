"""Setting a jam by typing and by sliding, and watching it on the time bar."""

import io

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import engine
from dashboard.palette import LIGHT
from tests.browser.driver import COLOUR_TOLERANCE, MAP

HOUR_S = 3600
FIRST_JAMS_ARC = f"{MAP}.scene.markers.find((marker) => marker.id === 'jam:0').arc"
# The speed that the map shows on the first jam's own road, at the time on its clock.
SHOWN_KMH = f"{MAP}.speeds.kmh({FIRST_JAMS_ARC}, {MAP}.speeds.binAt({MAP}.clock.timeS))"


def wait_for_speed(tab, kmh):
    tab.page.wait_for_function(f"Math.abs({SHOWN_KMH} - {kmh}) < 0.06")


def typed_kmh(tab):
    return float(tab.slider_box("Down to").input_value().removesuffix(" km/h"))


def message(tab, label):
    return tab.page.locator(".gl-slider", has=tab.slider(label)).get_by_role("alert")


def undo_button(tab):
    return tab.page.get_by_role("button", name="Undo").locator("visible=true").first


def hours_on_the_bar(tab):
    bar = tab.page.get_by_label("Time of day")
    return [float(bar.get_attribute(end)) / HOUR_S for end in ("min", "max")]


def test_set_a_jam_to_worst_at_eight_down_to_ten(tab, write):
    tab.type_value("Worst at", "1730")
    expect(tab.page.locator(".gl-time")).to_have_text("17:30")
    tab.type_value("Worst at", "8")
    expect(tab.slider_box("Worst at")).to_have_value("08:00")
    tab.type_value("Down to", "10")
    expect(tab.slider_box("Down to")).to_have_value("10 km/h")
    scenario = engine.load_scenario(write("saved.json", tab.saved_scenario()))
    assert scenario.jams[0].full_s == 8 * HOUR_S
    assert scenario.speeds.at(8 * HOUR_S)[scenario.jams[0].arc] == pytest.approx(10, abs=0.01)

    tab.type_value("Down to", "slow")
    expect(message(tab, "Down to")).to_contain_text("Type a number")
    expect(tab.slider_box("Down to")).to_have_value("10 km/h")
    tab.type_value("Down to", "2")
    expect(message(tab, "Down to")).to_contain_text("below 5 km/h")
    expect(tab.slider_box("Down to")).to_have_value("5 km/h")
    tab.press("Undo")
    expect(tab.slider_box("Down to")).to_have_value("10 km/h")
    expect(message(tab, "Down to")).to_be_empty()


def test_speeds_follow_a_slider_and_the_whole_slide_is_one_step(tab):
    at_first = typed_kmh(tab)
    move_to = tab.hold_slider("Down to")
    for share in (0.3, 0.6, 0.9):
        move_to(share)
        assert typed_kmh(tab) > at_first
        wait_for_speed(tab, typed_kmh(tab))
    expect(undo_button(tab)).to_be_disabled()
    tab.page.mouse.up()
    expect(undo_button(tab)).to_be_enabled()
    tab.press("Undo")
    wait_for_speed(tab, at_first)
    expect(undo_button(tab)).to_be_disabled()

    # A slide that ends where it began is no step, and leaves no preview behind.
    share = tab.slider("Down to").evaluate("(thumb) => thumb.value / thumb.max")
    move_to = tab.hold_slider("Down to")
    move_to(0.5)
    wait_for_speed(tab, typed_kmh(tab))
    move_to(share)
    tab.page.mouse.up()
    expect(tab.page.locator(".gl-sliding")).to_have_count(0)
    wait_for_speed(tab, at_first)
    expect(undo_button(tab)).to_be_disabled()


def test_a_slider_is_moved_by_a_held_key_and_by_a_finger(tab):
    tab.slider("Worst at").focus()
    for _ in range(3):
        tab.page.keyboard.down("ArrowRight")
    tab.page.keyboard.up("ArrowRight")
    expect(tab.page.get_by_text("Starts at 07:15")).to_be_visible()
    tab.press("Undo")
    expect(tab.slider_box("Worst at")).to_have_value("08:00")
    expect(undo_button(tab)).to_be_disabled()

    track = tab.slider("Worst at").bounding_box()
    touch = tab.page.context.new_cdp_session(tab.page)
    for kind, share in [("touchStart", 0.34), ("touchMove", 0.6), ("touchMove", 1), ("touchEnd", None)]:
        points = [{"x": track["x"] + share * track["width"], "y": track["y"] + track["height"] / 2}] if share else []
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    expect(tab.page.get_by_text("Starts at 22:55")).to_be_visible()


def test_both_ends_of_a_range_are_typed_and_dragged(tab):
    tab.press("Trip")
    tab.ask("When should I leave?")
    tab.type_value("Leave between, from", "11")
    expect(tab.slider_box("Leave between, to")).to_have_value("11:00")
    tab.drag_slider("Leave between, to", 0.5)
    expect(tab.slider_box("Leave between, to")).to_have_value("12:00")
    expect(tab.page.get_by_role("button", name="Leave at 11:")).to_be_visible()


def test_watch_a_three_hour_jam(tab):
    first, last = hours_on_the_bar(tab)
    assert 6 <= first < 7 and 10.25 < last <= 11.5
    tab.page.get_by_label("Whole day").click()
    expect(tab.page.get_by_label("Time of day")).to_have_attribute("max", str(24 * HOUR_S))
    tab.page.get_by_label("Time of day").press("End")
    tab.page.get_by_label("Whole day").click()
    expect(tab.page.get_by_label("Time of day")).to_have_attribute("max", f"{last * HOUR_S:.0f}")

    tab.page.locator(".gl-time").click()
    tab.page.keyboard.type("830\n")
    expect(tab.page.locator(".gl-time")).to_have_text("08:30")
    tab.page.get_by_label("Play", exact=True).click()
    tab.page.wait_for_function(f"{MAP}.clock.timeS > 9 * 3600")
    tab.page.get_by_label("Pause", exact=True).click()
    assert hours_on_the_bar(tab) == [first, last]

    # With a jam that runs past midnight, so does the bar.
    tab.type_value("Worst at", "23:30")
    expect(tab.page.get_by_label("Time of day")).to_have_attribute("min", str(22 * HOUR_S))
    tab.page.get_by_label("Time of day").click()
    tab.page.wait_for_function(f"Math.abs({MAP}.clock.timeS / 3600 - 4.5) < 0.5")


def test_a_trips_time_bar_shows_each_route_until_it_arrives(tab):
    tab.press("Trip")
    tab.page.wait_for_function(f"{MAP}.scene.view.startsWith('Trip') && {MAP}.scene.routes.length === 3")
    image = np.asarray(Image.open(io.BytesIO(tab.page.locator(".gl-track").screenshot())).convert("RGB"), int)
    start_s, end_s = (hours * HOUR_S for hours in hours_on_the_bar(tab))
    arrivals_s = {route["colour"]: route["track"][-1][2] for route in tab.scene()["routes"]}
    for name in ("fastest", "greenest"):
        colour = LIGHT.of(name)
        is_colour = np.abs(image - list(bytes.fromhex(colour[1:]))).max(axis=2) < COLOUR_TOLERANCE
        drawn_share = np.flatnonzero(is_colour.any(axis=0)).max() / image.shape[1]
        assert drawn_share == pytest.approx((arrivals_s[colour] - start_s) / (end_s - start_s), abs=0.015)
