import re
from pathlib import Path

import pytest

import engine
from engine.fleet.methods.catalogue import METHODS

DOCS = Path(__file__).parents[1] / "docs"


def first_block(page, language):
    return re.search(f"```{language}\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)[1]


def test_the_python_example_runs(capsys):
    exec(first_block("interfaces.md", "python"), {})
    assert "Stop" in capsys.readouterr().out


def test_the_scenario_example_plans(write):
    scenario = engine.load_scenario(write("example.json", first_block("scenario.md", "json")))
    assert engine.compare_plans(scenario).fixed.routes[0].stops[0].name == "Bakery"


@pytest.mark.parametrize("page", [DOCS.parent / "README.md", *sorted(DOCS.glob("*.md"))], ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE) if anchor else [""]
        assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_every_method_and_parameter_is_documented():
    text = (DOCS / "methods.md").read_text(encoding="utf-8")
    assert all(f"`{name}`" in text for method in METHODS.values() for name in (method.name, *method.parameters))
