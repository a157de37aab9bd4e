"""Comparing, keeping, presenting and reporting."""

import json

import geopandas
import openpyxl
from PIL import Image
from playwright.sync_api import expect

import engine
from dashboard.palette import DARK, LIGHT
from engine.network.loading import SAMPLES
from tests.browser.driver import MAP, Tab, serving
from tests.towns import example

UPPER_WEST_SIDE = (-73.9905, 40.7680)
ODD_NAME = """=1+1 <b>"Joe's"</b> </script><img src=x onerror=alert(1)> **&amp;**"""


def test_the_switch_flips_and_the_split_maps_share_a_camera_and_a_clock(tab):
    tab.press("No traffic")
    assert tab.count_pixels(*LIGHT.slowdown) == 0
    tab.press("Split")
    assert tab.count_pixels(*LIGHT.slowdown) == 0
    assert tab.count_pixels(*LIGHT.slowdown, pane=1) > 2000

    tab.press("Fleet")
    expect(tab.headline).to_contain_text("saves")
    tab.press("Split")
    expect(tab.page.locator(".gl-pane-label")).to_have_text(["Fixed", "Time-dependent"])
    fixed, timed = tab.page.evaluate(f"{MAP}.panes.map((pane) => pane.picture.routes.map((route) => route.track))")
    assert fixed != timed
    assert all(tab.count_pixels(*LIGHT.vehicles, pane=pane) > 1000 for pane in (0, 1))
    at_peak = [tab.count_pixels(*LIGHT.slowdown, pane=pane) for pane in (0, 1)]
    tab.page.get_by_label("Time of day").press("Home")
    tab.settle()
    assert tab.page.evaluate(f"{MAP}.panes.every((pane) => pane.timeS === {MAP}.clock.startS)")
    # A vehicle's colour may pass for a jam's, so the count does not fall to nothing.
    assert all(tab.count_pixels(*LIGHT.slowdown, pane=pane) < at_peak[pane] for pane in (0, 1))

    views = f"{MAP}.panes.map((pane) => pane.camera.viewState)"
    before = tab.page.evaluate(views)
    # This is across the river, where there is no marker to pick up.
    tab.page.mouse.move(1290, 560)
    tab.page.mouse.down()
    tab.page.mouse.move(1190, 510, steps=4)
    tab.page.mouse.up()
    tab.settle()
    left, right = tab.page.evaluate(views)
    assert left == right != before[0]


def test_a_pinned_scenario_is_compared_and_all_survives_a_reload(tab):
    tab.press("Compare")
    tab.page.get_by_label("Name for this scenario").fill("<i>Today</i>")
    tab.press("Pin")
    tab.press("Traffic")
    tab.click_map(*UPPER_WEST_SIDE)
    tab.press("Compare")
    for _ in range(2):
        expect(tab.headline).to_contain_text("more road at its peak than “<i>Today</i>”")
        expect(tab.page.locator(".gl-table").first).to_contain_text("Jam 4")
        expect(tab.page.locator(".gl-table").nth(1)).to_contain_text("Fixed plan")
        assert tab.count_pixels(*LIGHT.slowdown, pane=1) > tab.count_pixels(*LIGHT.slowdown)
        tab.reload()
    tab.press("Difference")
    assert tab.count_pixels(LIGHT.alert) > 500
    tab.press("Undo")
    assert tab.count_pixels(LIGHT.alert) == 0


def test_cutting_the_fleet_is_lost_service_on_the_page_and_in_the_report(tab, browser):
    tab.press("Compare")
    tab.press("Pin")
    tab.press("Trip")
    expect(tab.page.locator(".gl-lead")).to_contain_text("Of 100 random trips")
    tab.press("Fleet")
    expect(tab.page.locator(".gl-lead")).to_contain_text("equally good on empty roads")
    tab.page.get_by_label("Vehicles", exact=True).fill("2")
    tab.page.keyboard.press("Enter")
    expect(tab.cards.last).to_contain_text("unserved")
    tab.press("Compare")
    tab.press("Deliveries")
    expect(tab.headline).to_contain_text("stops unserved, against none in “Before”")
    expect(tab.page.locator(".gl-badge.gain")).to_have_count(0)

    tab.press("Export")
    report = Tab(browser, tab.download("Report").as_uri(), offline=True)
    expect(report.headline.first).to_contain_text(tab.headline.inner_text())
    assert report.scene()["switch"]["labels"]["before"] == "Before"
    assert report.count_pixels(LIGHT.plain, pane=0) > 500
    report.close()


def test_a_link_opens_the_scenario_and_a_damaged_one_says_so(tab, open_tab):
    tab.click_map(*UPPER_WEST_SIDE)
    tab.press("Scenario")
    expect(tab.page.get_by_role("textbox", name="Name")).to_have_value("Manhattan morning peak")
    link = tab.page.locator(".st-key-link code").inner_text()
    other = open_tab(link)
    expect(other.headline).to_contain_text("4 jams")
    other.page.goto(link[:-20])
    expect(other.page.locator(".gl-note[role=alert]")).to_contain_text("damaged or cut short")
    expect(other.headline).to_contain_text("4 jams")
    other.page.goto(link + "A" * 200_000)
    expect(other.page.locator(".gl-note[role=alert]")).to_contain_text("longer than the limit")


def test_the_scenario_outlives_the_server(open_tab):
    with serving() as first:
        tab = open_tab(first.url)
        tab.click_map(*UPPER_WEST_SIDE)
        expect(tab.headline).to_contain_text("4 jams")
        tab.settle()
    read_memo = "sessionStorage.getItem('greenlane:/')"
    memo = tab.page.evaluate(read_memo)
    with serving(port=first.port):
        # The new server hands the tab a memo with a new token.
        tab.page.wait_for_function(f"(memo) => {read_memo} !== memo", arg=memo, timeout=90_000)
        expect(tab.headline).to_contain_text("4 jams")
        tab.settle()
        tab.press("Remove")
        expect(tab.headline).to_contain_text("3 jams")


def test_odd_names_stay_text_on_the_page_in_the_report_and_in_spreadsheets(tab, browser, write, tmp_path):
    document = example() | {"name": ODD_NAME, "network": "odd.parquet"}
    document["fleet"]["stops"][0]["name"] = document["fleet"]["vehicles"][0]["name"] = ODD_NAME
    geopandas.read_parquet(SAMPLES / "grid.parquet").assign(name=ODD_NAME).to_parquet(tmp_path / "odd.parquet")
    tab.press("Network")
    tab.upload("Road network", tmp_path / "odd.parquet")
    tab.press("Scenario")
    tab.upload("Open a scenario", write("odd.json", document))
    tab.page.keyboard.press("Escape")
    tab.press("Fleet")
    expect(tab.headline).to_contain_text("saves")
    tab.press("Export")
    report = tab.download("Report")
    sheet = tab.download("Excel")
    tab.page.keyboard.press("Escape")
    cells = [cell for row in openpyxl.load_workbook(sheet).active for cell in row if cell.value == ODD_NAME]
    # A string, and not a formula.
    assert {cell.data_type for cell in cells} == {"s"}

    offline = Tab(browser, report.as_uri(), offline=True)
    expect(offline.page.locator("h1")).to_have_text(ODD_NAME)
    expect(offline.headline.last).to_have_text(tab.headline.inner_text())
    for shown in (tab, offline):
        expect(shown.page.locator(".gl-table").filter(has_text="Leaves").last).to_contain_text(ODD_NAME)
        expect(shown.page.locator(".ytick").filter(has_text="Joe").first).to_contain_text(ODD_NAME[:15])
        shown.page.get_by_label("Find a street").last.click()
        shown.page.keyboard.type("joe's demand")
        shown.page.keyboard.press("Enter")
        expect(shown.page.locator(".gl-tooltip").last).to_contain_text(f"{ODD_NAME}, demand")
        assert not shown.page.locator("img[src=x]").count()

    expect(offline.page.locator(".gl-table").last).to_contain_text(f"Jam 1 ({ODD_NAME}, heading east")
    # The report's first map is folded away with the explanation of the traffic.
    offline.page.locator(".gl-explained summary").first.click()
    jammed = offline.count_pixels(*LIGHT.slowdown)
    offline.page.get_by_label("Play", exact=True).first.click()
    offline.page.wait_for_function(f"{MAP}.clock.timeS > 9.7 * 3600")
    offline.page.get_by_label("Pause", exact=True).click()
    assert offline.count_pixels(*LIGHT.slowdown) < jammed / 2
    offline.close()
    assert engine.load_scenario(report).network.name[0] == ODD_NAME


def test_a_jam_is_placed_by_keyboard_and_the_map_saved(open_tab):
    tab = open_tab()
    tab.open_example("grid")
    tab.page.get_by_label("Find a street").press("Enter")
    tab.page.keyboard.type("station north")
    tab.page.keyboard.press("Enter")
    expect(tab.page.locator(".gl-tooltip")).to_contain_text("Station Avenue, heading north")
    tab.page.keyboard.press("Enter")
    expect(tab.page.get_by_role("combobox", name="Jam")).to_have_value("3 · Station Avenue")
    expect(tab.page.get_by_test_id("stSidebar")).to_contain_text("Station Avenue, heading north")
    assert len(json.loads(tab.saved_scenario())["traffic"]["congestion"]) == 3

    tab.ask("Miles")
    expect(tab.headline).to_contain_text("mph")
    colours = {colour for _, colour in Image.open(tab.download("Save a picture")).convert("RGB").getcolors(10**6)}
    assert tuple(bytes.fromhex(LIGHT.slowdown[2][1:])) in colours
    assert tab.download("Save a video").stat().st_size > 20_000


def test_a_lesson_is_presented_in_the_dark_by_keyboard(tab):
    tab.page.get_by_test_id("stMainMenuButton").click()
    tab.page.get_by_role("menuitemradio", name="Dark").click()
    tab.page.keyboard.press("Escape")
    tab.settle()
    assert tab.count_pixels(DARK.ground) > 200_000
    tab.press("Lessons")
    tab.press("A jam travels upstream")
    expect(tab.page.locator(".gl-time")).to_have_text("07:05")
    tab.press("Present")
    expect(tab.page.locator(".gl-slider")).to_have_count(0)
    assert tab.page.locator(".gl-map").bounding_box()["width"] > 1300
    tab.page.keyboard.press("PageDown")
    expect(tab.page.locator(".gl-time")).to_have_text("07:30")
    tab.page.keyboard.press("ArrowRight")
    expect(tab.page.locator(".gl-time")).to_have_text("07:45")
    assert tab.count_pixels(*DARK.slowdown) > 500
    tab.page.keyboard.press("b")
    assert tab.count_pixels(*DARK.slowdown) == 0
    tab.page.keyboard.press("Escape")
    tab.press("End lesson")
    expect(tab.headline).to_contain_text("3 jams")
