"""From a spreadsheet of addresses to the pages that the drivers take with them."""

import re

import numpy as np
import pandas as pd
from playwright.sync_api import expect

import engine

ADDRESSES = [f"{number} Test Street" for number in range(1, 31)]
WAREHOUSE = [-73.99, 40.75]


def thirty_addresses(write):
    """Stops up the middle of Manhattan, of which the first has a window. A row for the warehouse comes last."""
    table = pd.DataFrame(
        {
            "Customer": [f"Shop {number}" for number in range(1, 31)],
            "Address": ADDRESSES,
            "Latitude": np.linspace(40.73, 40.77, 30).round(5),
            "Longitude": np.linspace(-74.0, -73.96, 30).round(5),
            "Parcels": 20,
            "Time slot": ["08:00-11:00", *[""] * 29],
        }
    )
    lon, lat = WAREHOUSE
    return write("orders.csv", table.to_csv(index=False) + f"Warehouse,1 Dock Road,{lat},{lon},,\n")


def upload(tab, path):
    tab.press("Fleet")
    tab.ask("Upload or scatter stops")
    tab.upload("Stops as", path)


def saved_scenario(tab, write):
    return engine.load_scenario(write("saved.json", tab.saved_scenario()))


def test_upload_stops_with_parcels_and_address(tab, write):
    upload(tab, thirty_addresses(write))
    dialog = tab.page.get_by_role("dialog")
    expect(dialog).to_contain_text(ADDRESSES[0])
    expect(dialog.get_by_role("combobox", name="Role of Parcels")).to_have_value("Demand")
    expect(dialog.get_by_role("combobox", name="Role of Address")).to_have_value("Address")
    expect(dialog.get_by_role("combobox", name="The depot’s row")).to_have_value("31: Warehouse")
    expect(dialog).to_contain_text("the stops need 600 in all, and the fleet carries 480")
    tab.press("Use 30 stops")

    expect(tab.page.get_by_text("The depot is at Warehouse.")).to_be_visible()
    scenario = saved_scenario(tab, write)
    fleet = scenario.settings.fleet
    assert [(stop.extra["Address"], stop.demand) for stop in fleet.stops] == [(address, 20) for address in ADDRESSES]
    assert scenario.lonlat(fleet.depots[0]) == WAREHOUSE
    assert fleet.vehicles[0].count * fleet.vehicles[0].capacity >= 600


def test_an_upload_can_be_dropped_and_its_depot_placed_by_a_click(tab, write):
    path = write("two.csv", "lat,lon\n40.75,-73.99\n40.76,-73.98\n")
    upload(tab, path)
    tab.press("Cancel")
    expect(tab.page.get_by_role("dialog")).to_have_count(0)
    expect(tab.page.get_by_role("button", name="Undo")).to_be_disabled()

    tab.upload("Stops as", path)
    tab.ask("Where I click the map next")
    tab.press("Use 2 stops")
    expect(tab.page.get_by_role("dialog")).to_have_count(0)
    expect(tab.page.get_by_text("Click the map where the vehicles start.")).to_be_visible()
    tab.click_map(-73.985, 40.745)
    scenario = saved_scenario(tab, write)
    [depot] = scenario.settings.fleet.depots
    assert np.allclose(scenario.lonlat(depot), [-73.985, 40.745], atol=0.001)
    assert scenario.settings.stop_count == 2


def test_give_a_driver_a_list(tab, write):
    upload(tab, thirty_addresses(write))
    tab.press("Use 30 stops")
    tab.press("Drivers’ sheets")
    sheets = tab.download("Sheets to print")
    schedule = pd.read_csv(tab.download("CSV"))
    assert "<trk>" in tab.download("GPX").read_text("utf-8")
    assert set(schedule["plan"]) == {"time_dependent"}
    assert schedule["distance_m"].dtype == int

    page = tab.page.context.new_page()
    page.goto(sheets.as_uri())
    expect(page.get_by_role("button", name="Print")).to_be_visible()
    by_vehicle = schedule.dropna(subset="Address").groupby("vehicle")["Address"]
    for vehicle, addresses in by_vehicle:
        sheet = page.locator("section", has=page.get_by_role("heading", name=vehicle))
        assert sheet.locator(".stop .place span").all_inner_texts() == addresses.tolist()
        expect(sheet.get_by_role("img")).to_be_visible()
    assert sorted(page.locator(".stop .place span").all_inner_texts()) == sorted(ADDRESSES)
    expect(page.locator("tbody", has=page.get_by_text("Shop 1", exact=True))).to_contain_text("08:00–11:00")
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) == len(by_vehicle)
    page.close()


def test_export_during_a_search(tab):
    tab.press("Fleet")
    tab.page.get_by_role("button", name="Search longer").click()
    progress = tab.page.get_by_role("progressbar")
    expect(progress).to_be_visible()

    # The pointer presses whatever lies on top, as a user's does.
    box = tab.page.get_by_role("button", name="Export").bounding_box()
    tab.page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    assert "Van 1" in tab.download("Sheets to print").read_text("utf-8")

    # A frozen bar would stay for ever.
    expect(tab.page.get_by_role("button", name="Search longer")).to_be_visible(timeout=120_000)
    expect(progress).to_have_count(0)
