import re
from html import unescape
from pathlib import Path

import pytest

import engine
from tests.towns import example, trip

SAVED = Path(__file__).parents[1] / "saved"


def text_of(path):
    return unescape(re.sub(r"<(script|style).*?</\1>|<[^>]*>", " ", path.read_text("utf-8"), flags=re.DOTALL))


@pytest.fixture
def report(greenlane, tmp_path):
    def report(source, *flags):
        assert greenlane("report", source, "--out", tmp_path / "report.html", *flags)[0] == 0
        return tmp_path / "report.html"

    return report


def test_a_report_states_the_engines_figures_and_reopens(report):
    scenario, path = engine.load_scenario("helsinki"), report("helsinki")
    text = text_of(path)
    assert f"{engine.compare_paths(scenario).greenest.co2_g:.0f} g" in text
    assert f"{engine.compare_plans(scenario).time_dependent.co2_g / 1000:.2f} kg" in text
    assert all(part in text for part in ("Assumptions", "Limits of the model", "© OpenStreetMap", "250 working days"))
    assert engine.load_scenario(path).settings == scenario.settings


@pytest.mark.parametrize("name", ["format-1.zip", "format-1-every-field.json"])
def test_a_report_carries_its_own_network_and_every_setting(report, name):
    scenario, reopened = (
        engine.load_scenario(SAVED / name),
        engine.load_scenario(report(SAVED / name, "--iterations", 200)),
    )
    assert reopened.settings == scenario.settings
    assert engine.speeds_at(reopened, "08:00").equals(engine.speeds_at(scenario, "08:00"))


def test_a_saved_report_opens():
    assert (
        engine.load_scenario(SAVED / "report-1.html").settings == engine.load_scenario(SAVED / "format-1.json").settings
    )


@pytest.mark.parametrize(
    ("parts", "sections"),
    [
        ({}, ["Traffic"]),
        ({"trip": trip("1", "5", reactive=True)}, ["Trip", "Trip"]),
        ({"fleet": example()["fleet"]}, ["Fleet"]),
    ],
)
def test_a_report_covers_the_parts_that_the_scenario_has(report, write, parts, sections):
    path = report(write("some.json", {"format": 1, "network": "grid", **parts}), "--miles")
    assert re.findall(r'<section id="part-\d+"><p class="kicker">(\w+)', path.read_text("utf-8")) == sections
    assert " mi of road" in text_of(path)


def test_a_page_that_is_no_report_is_refused(greenlane, write, tmp_path):
    assert "holds no scenario" in greenlane("paths", write("page.html", "<!doctype html><p>Hello"))[2]
    assert "End the name in one of: .html" in greenlane("report", "grid", "--out", tmp_path / "report.pdf")[2]
