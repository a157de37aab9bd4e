"""axe-core's checks, with none of its default rules left out, on every view and menu in both themes."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from dashboard.session.selection import VIEWS
from tests.browser.driver import PHONE, Tab


def violations(tab, where):
    """A line for each element that breaks a rule."""
    # What has only half faded in would be too faint.
    tab.page.wait_for_function(
        "document.getAnimations().every((each) => each.playState !== 'running' || each.animationName === 'gl-working')"
    )
    broken = Axe().run(tab.page).response["violations"]
    return [
        f"{where}: {rule['id']}: {node['html'][:200]} {node['failureSummary']}"
        for rule in broken
        for node in rule["nodes"]
    ]


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_every_view_and_menu_passes_axe(browser, server, theme):
    tab = Tab(browser, server.url, color_scheme=theme)
    tab.wait_for_engine()
    # Folded settings are checked too.
    unfold = "document.querySelectorAll('details:not([open]) > summary').forEach((each) => each.click())"
    tab.open_example("grid")
    tab.press("Pin")
    found = []
    for view in VIEWS:
        tab.press(view)
        if view == "Fleet":
            expect(tab.cards).to_have_count(3)
        tab.page.evaluate(unfold)
        tab.settle()
        found += violations(tab, view)
    tab.press("Traffic")
    for menu in ("Scenario", "Export", "Lessons"):
        tab.press(menu)
        found += violations(tab, menu)
        tab.page.keyboard.press("Escape")
    for button in ("How it works", "Present"):
        tab.press(button)
        found += violations(tab, button)
    tab.close()
    assert not found, "\n".join(found)


def test_the_page_passes_axe_on_a_phone(browser, server):
    tab = Tab(browser, server.url, **PHONE)
    tab.wait_for_engine()
    found = violations(tab, "Traffic")
    tab.close()
    assert not found, "\n".join(found)
