"""Reports and embedded maps: what they say, what they pack, and that a report reopens as its scenario."""

import re
from dataclasses import replace
from html import unescape
from pathlib import Path

import pytest

import engine
from dashboard.findings import traffic
from dashboard.map.scene import Switch
from dashboard.report.embedded import map_page
from tests.towns import example, trip

SAVED = Path(__file__).parents[1] / "saved"


def visible_text(html):
    return unescape(re.sub(r"<(script|style).*?</\1>|<[^>]*>", " ", html, flags=re.DOTALL))


def packed_blocks(html):
    return set(re.findall(r'<script type="application/gzip" id="([\w-]+)">', html))


@pytest.fixture
def report(greenlane, tmp_path):
    """Runs `greenlane report`, and returns the file that it wrote."""

    def write_report(source, *flags):
        path = tmp_path / "report.html"
        status, _, _ = greenlane("report", source, "--out", path, *flags)
        assert status == 0
        return path

    return write_report


@pytest.mark.slow
def test_a_report_states_the_engines_figures_and_reopens(report):
    scenario = engine.load_scenario("helsinki")
    greenest_g = engine.compare_paths(scenario).greenest.co2_g
    plan_kg = engine.compare_plans(scenario).time_dependent.co2_g / 1000

    path = report("helsinki")

    text = visible_text(path.read_text("utf-8"))
    assert f"{greenest_g:.0f} g" in text
    assert f"{plan_kg:.2f} kg" in text
    for part in ("Assumptions", "Limits of the model", "© OpenStreetMap", "250 working days"):
        assert part in text
    assert engine.load_scenario(path).settings == scenario.settings


@pytest.mark.slow
@pytest.mark.parametrize("name", ["format-1.zip", "format-1-every-field.json"])
def test_a_report_carries_its_own_network_and_every_setting(report, name):
    scenario = engine.load_scenario(SAVED / name)

    reopened = engine.load_scenario(report(SAVED / name, "--iterations", 200))

    assert reopened.settings == scenario.settings
    assert engine.speeds_at(reopened, "08:00").equals(engine.speeds_at(scenario, "08:00"))


def test_a_saved_report_opens_as_the_scenario_it_was_made_from():
    from_report = engine.load_scenario(SAVED / "report-1.html")
    original = engine.load_scenario(SAVED / "format-1.json")
    assert from_report.settings == original.settings


@pytest.mark.parametrize(
    ("parts", "sections"),
    [
        ({}, ["Traffic"]),
        # One section for the greenest route, and one for the forecast that `reactive` asks about.
        ({"trip": trip("1", "5", reactive=True)}, ["Trip", "Trip"]),
        ({"fleet": example()["fleet"]}, ["Fleet"]),
    ],
)
def test_a_report_covers_the_parts_that_the_scenario_has(report, write, parts, sections):
    source = write("some.json", {"format": 1, "network": "grid", **parts})

    html = report(source, "--miles").read_text("utf-8")

    assert re.findall(r'<section id="part-\d+"><p class="kicker">(\w+)', html) == sections
    assert " mi of road" in visible_text(html)


def test_a_page_that_is_no_report_is_refused(greenlane, write):
    _, _, errors = greenlane("paths", write("page.html", "<!doctype html><p>Hello"))
    assert "holds no scenario" in errors


def test_a_report_is_only_written_as_html(greenlane, tmp_path):
    _, _, errors = greenlane("report", "grid", "--out", tmp_path / "report.pdf")
    assert "End the name in one of: .html" in errors


def test_an_embedded_map_has_the_headline_and_needs_neither_plotly_nor_a_network():
    scenario = engine.load_scenario("grid")
    finding = traffic.finding(scenario)

    html = map_page(scenario, finding)

    assert finding.headline in visible_text(html)
    assert packed_blocks(html) == {"findings", "roads", "speeds", "deck-code"}
    assert "default-src 'none'" in html


def test_an_embedded_comparison_carries_the_other_scenarios_speeds():
    scenario = engine.load_scenario("grid")
    finding = traffic.finding(scenario)
    scene = replace(finding.scene, switch=Switch("Before", "After", before_speeds=scenario.speeds))

    assert "otherSpeeds" in packed_blocks(map_page(scenario, replace(finding, scene=scene)))
