"""The three kinds of study in the Studies view."""

import pandas as pd
from playwright.sync_api import expect


def run(tab, headline):
    tab.page.get_by_role("button", name="Run", exact=True).click()
    expect(tab.headline).to_contain_text(headline, timeout=120_000)


def test_each_study_runs_and_one_is_stopped(tab):
    tab.open_example("grid")
    tab.press("Studies")
    run(tab, "Over 7 cases")
    expect(tab.page.locator(".st-key-map_row .js-plotly-plot")).to_have_count(2)
    tab.settle()
    expect(tab.page.locator(".gl-table tbody tr")).to_have_count(7)
    assert len(pd.read_csv(tab.download("All rows as CSV"))) == 7

    tab.ask("Weak points")
    run(tab, "weakest point")
    tab.press("Stop")
    tried = len(pd.read_csv(tab.download("All rows as CSV")))
    # A whole run has a row for each of 30 roads, and one for no added jam, which gets no dot.
    assert tried < 31
    assert len(tab.scene()["dots"][0]["points"]) == tried - 1

    tab.ask("Robustness")
    run(tab, "of 200 draws")
    expect(tab.cards).to_have_count(4)
