"""Follow the tutorial in Chromium, and retake its pictures and the README's recording: python -m docs.pictures"""

import io
from pathlib import Path

import numpy as np
from PIL import Image
from playwright.sync_api import expect

from tests.browser.driver import Tab, chromium, serving

IMAGES = Path(__file__).with_name("images")
BETWEEN_JAMS_1_AND_3 = (-73.9735, 40.7560)
RECORDING_WIDTH = 900


def grab(tab):
    return Image.open(io.BytesIO(tab.page.screenshot())).convert("RGB")


def picture(tab, name):
    # Nothing is to look pointed at, or typed into.
    tab.page.mouse.move(700, 2)
    tab.page.evaluate("document.activeElement.blur(); getSelection().removeAllRanges()")
    tab.settle()
    grab(tab).save(IMAGES / f"{name}.png", optimize=True)


def follow_tutorial(tab):
    tab.press("Pin")
    tab.page.get_by_test_id("stToast").get_by_role("button").click()
    tab.click_map(*BETWEEN_JAMS_1_AND_3)
    tab.drag_slider("Reaches back", 0.5)
    tab.settle()
    tab.type_value("Reaches back", "1.8")
    expect(tab.headline).to_contain_text("4 jams")
    picture(tab, "traffic")
    tab.page.get_by_label("Play", exact=True).click()
    tab.page.get_by_label("Pause", exact=True).click()
    tab.press("Trip")
    tab.page.get_by_label("Time of day").click(position={"x": 260, "y": 17})
    tab.press("How it works")
    picture(tab, "trip")
    tab.press("How it works")
    tab.ask("When should I leave?")
    expect(tab.headline).to_contain_text("Leaving at")
    tab.press("Fleet")
    expect(tab.headline).to_contain_text("saves")
    tab.page.locator(".gl-legend button", has_text="V2").click()
    tab.settle()
    tab.page.locator(".gl-legend button", has_text="All vehicles").click()
    tab.settle()
    tab.press("Split")
    picture(tab, "fleet")
    tab.press("Compare")
    tab.press("Deliveries")
    expect(tab.headline).to_contain_text("The fleet emits")
    tab.press("Difference")
    picture(tab, "compare")
    tab.press("Export")
    assert tab.download("Report").suffix == ".html"
    assert tab.download("Sheets to print").suffix == ".html"
    tab.page.keyboard.press("Escape")
    tab.press("Present")
    tab.page.keyboard.press("Space")
    tab.page.keyboard.press("n")
    expect(tab.headline).to_contain_text("4 jams")
    tab.page.keyboard.press("Escape")
    expect(tab.page.get_by_text("Reaches back", exact=True)).to_be_visible()


def record(tab):
    """Screenshots of the page, with the time bar moved a step between them."""
    frames, durations_ms = [], []

    def frame(duration_ms):
        shot = grab(tab)
        frames.append(shot.resize((RECORDING_WIDTH, shot.height * RECORDING_WIDTH // shot.width), Image.LANCZOS))
        durations_ms.append(duration_ms)

    def scrub(first, last, steps):
        bar = tab.page.get_by_label("Time of day")
        start_s, end_s = (float(bar.get_attribute(end)) for end in ("min", "max"))
        for step in range(steps + 1):
            bar.fill(str(60 * round((start_s + (end_s - start_s) * (first + (last - first) * step / steps)) / 60)))
            frame(1100 if step == steps else 180)

    frame(1300)
    tab.click_map(*BETWEEN_JAMS_1_AND_3)
    frame(1300)
    scrub(0.1, 0.4, 15)
    tab.press("Trip")
    scrub(0, 0.84, 14)
    tab.press("Fleet")
    expect(tab.headline).to_contain_text("saves")
    tab.press("Split")
    scrub(0.1, 0.5, 12)
    # With one palette and no dithering, only what moves is stored again.
    colours = Image.fromarray(np.vstack(frames[::4])).quantize(96, Image.Quantize.FASTOCTREE)
    frames = [each.quantize(palette=colours, dither=Image.Dither.NONE) for each in frames]
    frames[0].save(IMAGES / "tour.gif", save_all=True, append_images=frames[1:], duration=durations_ms, loop=0)


with serving() as server, chromium() as browser:
    for visit in (follow_tutorial, record):
        tab = Tab(browser, server.url)
        tab.wait_for_engine()
        visit(tab)
        tab.close()
