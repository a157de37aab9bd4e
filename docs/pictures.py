"""Retake the screenshots in the docs: python -m docs.pictures"""

from pathlib import Path

from tests.browser.driver import MAP, Tab, chromium, serving

IMAGES = Path(__file__).with_name("images")

with serving() as server, chromium() as browser:
    tab = Tab(browser, server.url)
    tab.wait_for_engine()
    for view in ("Traffic", "Trip", "Fleet"):
        tab.press(view)
        if view == "Trip":
            tab.page.get_by_label("Time of day").click(position={"x": 260, "y": 17})
        tab.page.mouse.move(0, 0)
        tab.page.wait_for_function(f"{MAP}.scene.view == '{view}'")
        tab.settle()
        tab.page.screenshot(path=IMAGES / f"{view.lower()}.png")
    tab.close()
