import re
from pathlib import Path

import engine

DOCS = Path(__file__).parents[1] / "docs"


def first_block(page, language):
    return re.search(f"```{language}\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)[1]


def test_the_python_example_runs(capsys):
    exec(first_block("interfaces.md", "python"), {})
    assert "Stop" in capsys.readouterr().out


def test_the_scenario_example_plans(write):
    scenario = engine.load_scenario(write("example.json", first_block("scenario.md", "json")))
    assert engine.compare_plans(scenario).fixed.routes[0].stops[0].name == "Bakery"
