"""Finding a city and the pin, going back and forward, presenting, and opening a link on a small screen."""

import itertools

import pytest
from playwright.sync_api import expect

import engine
from dashboard.session import memory
from dashboard.session.session import Session
from tests.browser.driver import PHONE, TABLET, Tab

BAR_BUTTONS = ":is(.st-key-top_bar, [data-testid=stHeader]) button:visible"


def overlap(one, other):
    """Whether two boxes share more than a border."""
    return all(
        min(one[start] + one[size], other[start] + other[size]) - max(one[start], other[start]) > 2
        for start, size in (("x", "width"), ("y", "height"))
    )


def assert_the_bar_is_one_row(tab):
    boxes = [button.bounding_box() for button in tab.page.locator(BAR_BUTTONS).all()]
    middles = [box["y"] + box["height"] / 2 for box in boxes]
    assert max(middles) - min(middles) < 10
    assert all(0 <= box["x"] <= tab.page.viewport_size["width"] - box["width"] for box in boxes)
    assert not [pair for pair in itertools.combinations(boxes, 2) if overlap(*pair)]


def tap(tab, target):
    """Put a finger on the middle of something, whatever may lie over it."""
    target.wait_for()
    tab.settle()
    box = target.bounding_box()
    finger = {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2}
    screen = tab.page.context.new_cdp_session(tab.page)
    screen.send("Input.dispatchTouchEvent", {"type": "touchStart", "touchPoints": [finger]})
    screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    tab.settle()


def test_find_another_city_or_pin(tab):
    page = tab.page
    assert_the_bar_is_one_row(tab)
    page.get_by_role("button", name="Pin").click()
    expect(page.get_by_text("Pinned as “Before”")).to_be_visible()
    page.get_by_role("button", name="Cities").click()
    page.get_by_role("menuitem", name="Grid town").click()
    expect(tab.headline).to_contain_text("2 jams")
    tab.press("Compare")
    expect(page.get_by_role("combobox", name="Left")).to_have_value("Before")

    page.get_by_role("button", name="Cities").click()
    page.get_by_role("menuitem", name="Your own city").click()
    expect(tab.headline).to_contain_text("440 arcs")


def test_back_and_forward_move_between_views_and_keep_the_edits(tab):
    page = tab.page
    tab.open_example("grid")
    tab.press("Trip")
    tab.press("Network")
    page.go_back()
    expect(tab.headline).to_contain_text("greenest")
    tab.reload()
    page.go_back()
    expect(tab.headline).to_contain_text("2 jams")
    # Two presses, sooner than the server can answer the first.
    page.go_forward()
    page.go_forward()
    expect(tab.headline).to_contain_text("440 arcs")
    expect(page).to_have_title("Network · Greenlane")
    page.go_back()
    expect(tab.headline).to_contain_text("greenest")


def test_the_bar_is_worked_by_keyboard(tab):
    keyboard = tab.page.keyboard
    tab.page.get_by_role("radio", name="Compare").focus()
    keyboard.press("Tab")
    expect(tab.page.get_by_role("button", name="More", exact=True)).to_be_focused()
    keyboard.press("Enter")
    expect(tab.page.get_by_role("menuitem", name="Studies")).to_be_focused()
    keyboard.press("Enter")
    expect(tab.headline).to_contain_text("Press Run")


def test_present(tab):
    qualifier = tab.cards.nth(1).locator("small")
    words = qualifier.inner_text()
    tab.press("Studies")
    tab.press("Present")
    expect(tab.headline).to_contain_text("Leave the presentation")
    expect(tab.page.get_by_text("Press Run")).to_have_count(0)
    expect(tab.page.get_by_role("radio")).to_have_text(["Traffic", "Trip", "Fleet"])

    tab.page.keyboard.press("n")
    expect(qualifier).to_have_text(words)
    expect(qualifier).to_be_visible()
    expect(tab.page.locator(".gl-timebar")).to_be_in_viewport(ratio=1)
    tab.page.keyboard.press("Escape")
    expect(tab.page.get_by_role("button", name="Export")).to_be_visible()


@pytest.mark.parametrize("device", [PHONE, TABLET], ids=["phone", "tablet"])
def test_open_a_link_on_a_phone_or_tablet(browser, server, device):
    sender = Session(engine.load_scenario("grid"))
    sender.change({"name": "From a friend"})
    sender.selection.view = "Trip"
    tab = Tab(browser, f"{server.url}/#{memory.link_fragment(sender)}", **device)
    tab.wait_for_engine()
    page = tab.page
    width, height = device["size"]

    expect(tab.headline).to_contain_text("greenest")
    expect(page.get_by_role("main").get_by_text("From a friend")).to_be_in_viewport()
    expect(page.get_by_test_id("stSidebar")).to_have_attribute("data-collapsed", "true")
    expect(page.locator(".gl-timebar")).to_be_in_viewport(ratio=1)
    assert_the_bar_is_one_row(tab)
    ground = page.locator(".gl-pane").first.bounding_box()
    assert ground["width"] > 0.9 * width
    assert ground["height"] > 0.42 * height
    buttons = [button.bounding_box() for button in page.locator(".gl-map button:visible").all()]
    covered = sum(box["width"] * box["height"] for box in buttons if overlap(box, ground))
    assert covered < 0.04 * ground["width"] * ground["height"]

    tap(tab, page.locator(".gl-pane").first)
    expect(page.get_by_role("button", name="Undo")).to_be_enabled()
    # The one step that there is to undo is the opening of the link.
    tap(tab, page.get_by_role("button", name="Undo"))
    expect(page.get_by_role("button", name="Undo")).to_be_disabled()

    tap(tab, page.get_by_role("button", name="Export"))
    expect(page.get_by_role("button", name="Report")).to_be_in_viewport(ratio=1)
    tab.close()
