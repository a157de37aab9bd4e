"""A reload of the page, and a restart of the server."""

from playwright.sync_api import expect

from engine.network.loading import SAMPLES
from tests.browser.driver import serving

ON_HIGH_STREET = (0.0275, 0.018)


def test_uploads_pins_and_undo_outlast_a_reload_and_return_after_a_restart(open_tab, write):
    town = write("town.parquet", (SAMPLES / "grid.parquet").read_bytes())
    with serving("grid") as first:
        tab = open_tab(first.url)
        notice = tab.page.locator(".st-key-losses")
        tab.press("Network")
        tab.upload("Road network", town)
        tab.press("Traffic")
        expect(tab.headline).to_contain_text("flows freely")
        tab.press("Pin")
        tab.click_map(*ON_HIGH_STREET)
        expect(tab.headline).to_contain_text("1 jam")
        tab.reload()
        expect(tab.headline).to_contain_text("1 jam")
        expect(notice).to_have_count(0)

    with serving("grid", port=first.port):
        expect(notice).to_contain_text("Upload “town.parquet” again", timeout=90_000)
        expect(notice).to_contain_text("the pin “Before”")
        tab.reload()
        tab.upload("The missing file", town)
        expect(tab.headline).to_contain_text("1 jam")
        expect(notice).to_have_count(0)
        tab.press("Undo")
        expect(tab.headline).to_contain_text("flows freely")
        tab.press("Compare")
        expect(tab.headline).to_contain_text("“Before” is pinned")


def test_the_browser_asks_before_a_reload_cuts_off_an_upload(tab, write):
    page = tab.page
    tab.press("Network")
    held = []
    page.route("**/_stcore/upload_file/**", lambda route: held.append(route))
    tab.upload("Road network", write("town.parquet", (SAMPLES / "grid.parquet").read_bytes()))
    with page.expect_event("dialog") as asked:
        page.evaluate("setTimeout(() => location.reload())")
    assert asked.value.type == "beforeunload"
    asked.value.dismiss()
    held[0].continue_()
    expect(tab.headline).to_contain_text("440 arcs")
    page.unroute_all()
