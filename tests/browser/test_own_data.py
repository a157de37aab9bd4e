"""The user's own network and stops, from files and from OpenStreetMap."""

import pandas as pd
from playwright.sync_api import expect

import engine
from tests.browser import driver
from tests.mock_osm import mock_osm

# Odd ids from here on would be rounded to even ones if they passed through a float.
BIG = 2**53 + 1
MARKUP = "<img src=x onerror=alert(1)> **Café**"


def own_town(write):
    """The grid as tables of links and nodes, with huge ids, and markup for its street names."""
    network = engine.load_network("grid")
    nodes = pd.DataFrame(network.node_lonlat, [BIG + 2 * int(name) for name in network.node_ids], ["x", "y"])
    links = network.arc_table().assign(name=MARKUP)
    links[["from", "to"]] = links[["from", "to"]].astype(int) * 2 + BIG
    return write("links.csv", links.to_csv(index=False)), write("nodes.csv", nodes.to_csv(index_label="id"))


def test_own_network_and_stops_travel_in_a_bundle(open_tab, write):
    tab = open_tab()
    tab.press("Network")
    tab.upload("Road network", *own_town(write))
    expect(tab.headline).to_contain_text("440 arcs")
    tab.upload("Road network", write("broken.graphml", "<graphml"))
    expect(tab.page.locator(".gl-note.error")).to_contain_text("broken.graphml")
    expect(tab.headline).to_contain_text("440 arcs")

    tab.press("Traffic")
    tab.click_map(0.0275, 0.018)
    expect(tab.page.locator(".gl-tooltip")).to_contain_text(MARKUP)
    tab.press("Fleet")
    rows = "".join(f"{MARKUP} {n};0,0{n % 4}1;0,0{n % 5}2;30\n" for n in range(8))
    tab.upload("Stops as", write("stops.csv", ("Name;Lat;Lng;Qty\n" + rows).encode("cp1252")))
    expect(tab.page.get_by_role("button", name="Use 8 stops")).to_be_disabled()
    tab.ask("At the centre of the stops")
    tab.press("Use 8 stops")
    expect(tab.headline).to_contain_text("Planning with the traffic")
    figures = tab.cards.all_inner_texts()

    tab.press("Export")
    with tab.page.expect_download() as download:
        tab.press("CSV")
    assert f"{MARKUP} 0" in set(pd.read_csv(download.value.path())["stop"])
    tab.page.keyboard.press("Escape")
    bundle = write("bundle.zip", tab.saved_scenario())
    assert int(engine.load_scenario(bundle).settings.traffic.congestion[0].to) % 2 == 1

    other = open_tab()
    other.press("Scenario")
    other.upload("Open a scenario", bundle)
    other.page.keyboard.press("Escape")
    other.press("Fleet")
    expect(other.headline).to_have_text(tab.headline.inner_text())
    assert other.cards.all_inner_texts() == figures


def test_openstreetmap_by_name_and_by_the_area_in_view(open_tab, tmp_path):
    with mock_osm(tmp_path) as osm, driver.serving("grid", **osm.environment) as server:
        tab = open_tab(server.url)
        tab.press("Network")
        tab.press("OpenStreetMap")
        tab.page.get_by_label("Town or district").fill("Atlantis")
        tab.press("Download")
        expect(tab.page.locator(".gl-note.error")).to_contain_text("knows no place")
        tab.page.get_by_role("button", name="Download the area in view").click()
        expect(tab.headline).to_contain_text("6 arcs")
