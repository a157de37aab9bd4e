"""Assigning the columns of an uploaded table, and its other columns on their way to an export."""

import pandas as pd
from playwright.sync_api import expect


def test_unknown_headers_are_assigned_and_the_rest_reaches_the_schedule(open_tab, write):
    tab = open_tab()
    tab.press("Fleet")
    tab.ask("Upload or scatter stops")
    tab.upload("Stops as", write("stops.csv", "Name;Breite;Länge;Telefon\nAnna;0,01;0,02;030 1\n"))
    expect(tab.page.locator(".gl-note.error")).to_contain_text("Breite")
    # A list that is open closes when the sidebar scrolls.
    tab.page.get_by_text("Read again").scroll_into_view_if_needed()
    tab.settle()
    tab.choose("Latitude", "Breite")
    tab.choose("Longitude", "Länge")
    tab.press("Read again")
    expect(tab.page.locator(".gl-note.warning").first).to_contain_text("Read 1 stop.")

    tab.press("Export")
    with tab.page.expect_download() as download:
        tab.press("CSV")
    assert "030 1" in set(pd.read_csv(download.value.path())["Telefon"])
