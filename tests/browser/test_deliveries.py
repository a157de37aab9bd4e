"""Time windows, depots and vehicles in the Fleet view."""

from playwright.sync_api import expect

import engine
from dashboard import wording
from engine.clock import format_time
from tests.towns import example


def tight_windows():
    """Manhattan's example, with windows that close just after the free-flow plan gets there."""
    document = example("manhattan")
    scenario = engine.load_scenario("manhattan")
    quiet = scenario.with_settings(scenario.settings.model_copy(update={"traffic": type(scenario.settings.traffic)()}))
    arrivals = {stop.name: visit.arrive_s for stop, visit in engine.compare_plans(quiet).fixed.visits}
    for stop in document["fleet"]["stops"][::3]:
        stop["windows"] = [[format_time(arrivals[stop["name"]] - 1800), format_time(arrivals[stop["name"]] + 60)]]
    return document


def test_late_stops_lead_and_the_search_can_go_on_and_be_stopped(tab, write):
    path = write("tight.json", tight_windows())
    plans = engine.compare_plans(engine.load_scenario(path))
    assert plans.fixed.late_stops
    assert not plans.time_dependent.late_stops
    tab.press("Scenario")
    tab.upload("Open a scenario", path)
    tab.page.keyboard.press("Escape")
    tab.press("Fleet")
    expect(tab.headline).to_contain_text(f"Fixed routes reach {len(plans.fixed.late_stops)} stop")
    expect(tab.cards.last).to_contain_text(wording.mass(plans.time_dependent.co2_g))
    stops = [marker["inMode"] for marker in tab.scene()["markers"] if marker["kind"] == "stop"]
    assert sum(stop["before"]["late"] for stop in stops) == len(plans.fixed.late_stops)
    assert not any(stop["after"]["late"] for stop in stops)

    tab.settle()
    cursor = tab.page.locator(".gl-cursor").first
    tab.page.get_by_label("Time of day").click(position={"x": 100, "y": 17})
    expect(cursor).to_be_visible()
    early = cursor.bounding_box()["x"]
    tab.page.get_by_label("Time of day").click(position={"x": 500, "y": 17})
    tab.settle()
    assert cursor.bounding_box()["x"] > early + 200

    tab.page.get_by_role("button", name="Search longer").click()
    expect(tab.page.get_by_text("Best so far")).to_be_visible()
    tab.press("Stop")
    expect(tab.page.get_by_role("button", name="Search longer")).to_be_visible()
    expect(tab.cards.last).not_to_contain_text("late")


def test_a_depot_is_added_by_click_and_a_vehicle_renamed(tab, write):
    tab.press("Fleet")
    expect(tab.headline).to_contain_text("saves")
    [depot] = [marker for marker in tab.scene()["markers"] if marker["kind"] == "depot"]
    tab.click_map(*depot["at"])
    tab.press("Add a depot")
    tab.click_map(-74.0020, 40.7450)
    tab.ask("More about this kind")
    tab.page.locator(".st-key-vehicle-0").get_by_label("Name").fill("Bike")
    tab.page.keyboard.press("Enter")
    tab.settle()
    fleet = engine.load_scenario(write("saved.json", tab.saved_scenario())).settings.fleet
    assert [depot.name for depot in fleet.depots] == ["Depot", "Depot 2"]
    assert fleet.vehicles[0].name == "Bike"
