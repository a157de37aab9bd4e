"""Assigning the columns of an uploaded table, and its other columns on their way to an export."""

import pandas as pd
import pytest
from playwright.sync_api import expect

import engine


def test_unknown_headers_are_assigned_and_the_rest_reaches_the_schedule(open_tab, write):
    tab = open_tab()
    tab.press("Fleet")
    tab.ask("Upload or scatter stops")
    tab.upload("Stops as", write("stops.csv", "Name;Breite;Länge;Telefon\nAnna;40,75;-73,99;030 1\n"))
    expect(tab.page.locator(".gl-note.error")).to_contain_text("Choose Latitude and Longitude")
    tab.choose("Role of Breite", "Latitude")
    tab.choose("Role of Länge", "Longitude")
    tab.press("Use 1 stop")
    expect(tab.page.locator(".gl-note.warning").first).to_contain_text("Read 1 stop from stops.csv.")

    tab.press("Export")
    with tab.page.expect_download() as download:
        tab.press("CSV")
    assert "030 1" in set(pd.read_csv(download.value.path())["Telefon"])


def test_observed_speeds_are_previewed_and_their_unit_can_be_changed(tab, write):
    tab.ask("City-wide traffic")
    tab.upload("Observed speeds", write("speeds.csv", "from,to,time,speed\n42430324,42430329,08:00,10\n"))
    tab.choose("Role of speed", "Speed (mph)")
    tab.press("Use 1 value")
    expect(tab.page.get_by_role("dialog")).to_have_count(0)
    saved = engine.load_scenario(write("saved.zip", tab.saved_scenario()))
    assert saved.observed.speed_kmh == pytest.approx([16.09344])
