"""The manual's examples work, and its links lead somewhere."""

import json
import re
import shlex
import textwrap
from pathlib import Path
from typing import NamedTuple

import pytest

import engine
from engine.fleet.methods.catalogue import METHODS
from greenlane.cli.parser import build_parser

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = [*sorted(ROOT.glob("*.md")), *sorted(DOCS.rglob("*.md"))]

FENCED_BLOCK = re.compile(r"^ *```(?P<language>\w*)(?P<options>[^\n]*)\n(?P<code>.*?)^ *```$", re.MULTILINE | re.DOTALL)
LOCAL_LINK = re.compile(r"\]\((?!https?:)(?P<path>[^)#]*)#?(?P<anchor>[^)]*)\)")
# Where the shell takes over from a command's own arguments.
SHELL_OPERATORS = {"|", ">", ">>", "&&", "&"}


class Block(NamedTuple):
    """A fenced block. One with `title="stops.csv"` after its language shows a file of that name."""

    language: str
    file_name: str | None
    code: str


def text_of(page):
    return page.read_text(encoding="utf-8")


def blocks_of(page):
    blocks = []
    for match in FENCED_BLOCK.finditer(text_of(page)):
        title = re.search(r'title="(.*?)"', match["options"])
        blocks.append(Block(match["language"], title[1] if title else None, textwrap.dedent(match["code"])))
    return blocks


def code_of(page, language):
    return [block.code for block in blocks_of(page) if block.language == language]


def python_of(page):
    return code_of(page, "python")


def scenarios_of(page):
    """The JSON blocks that are whole scenarios, and not a part of one or a command's output."""
    return [code for code in code_of(page, "json") if '"format"' in code and '"network"' in code]


def commands_of(page):
    """The arguments of each `greenlane` line in the page's shell blocks."""
    commands = []
    for code in code_of(page, "sh"):
        for line in code.replace("\\\n", " ").splitlines():
            if re.match(r"greenlane(\s|$)", line):
                words = shlex.split(line, comments=True)
                end = next((index for index, word in enumerate(words) if word in SHELL_OPERATORS), len(words))
                commands.append(words[1:end])
    return commands


def prose_of(page):
    return FENCED_BLOCK.sub("", text_of(page))


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def for_each_page_with(find):
    pages = [page for page in PAGES if find(page)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.relative_to(ROOT).as_posix())


@pytest.fixture
def folder(page, tmp_path, monkeypatch):
    """A temporary working folder that holds the files which the page shows."""
    for block in blocks_of(page):
        if block.file_name:
            (tmp_path / block.file_name).write_text(block.code, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@for_each_page_with(python_of)
def test_the_python_blocks_run_one_after_another(page, folder):
    namespace = {"__name__": "__main__"}
    for number, code in enumerate(python_of(page), start=1):
        exec(compile(code, f"{page.name}, Python block {number}", "exec"), namespace)


@for_each_page_with(scenarios_of)
def test_every_whole_scenario_loads(page, folder):
    path = folder / "example.json"
    for code in scenarios_of(page):
        path.write_text(code, encoding="utf-8")
        assert engine.load_scenario(path).settings.name == json.loads(code).get("name", "")


@for_each_page_with(commands_of)
def test_every_command_parses(page):
    for words in commands_of(page):
        names_no_command = not words or (words[0].startswith("--") and words[0] not in ("--help", "--version"))
        try:
            build_parser().parse_args(["serve", *words] if names_no_command else words)
        except SystemExit as stopped:
            # --help and --version exit too, but with 0.
            assert stopped.code == 0, f"greenlane {shlex.join(words)}"


@for_each_page_with(prose_of)
def test_every_link_leads_somewhere(page):
    for link in LOCAL_LINK.finditer(prose_of(page)):
        linked = page.parent / link["path"] if link["path"] else page
        assert linked.exists(), link[0]
        if link["anchor"]:
            assert link["anchor"] in anchors_of(linked), link[0]


def test_the_engine_example_prints_the_stops_of_a_route(capsys):
    exec(python_of(DOCS / "interfaces.md")[0], {})
    assert "Stop" in capsys.readouterr().out


def test_the_scenario_example_plans_its_one_stop(write):
    scenario = engine.load_scenario(write("example.json", code_of(DOCS / "scenario.md", "json")[0]))
    assert engine.compare_plans(scenario).fixed.routes[0].stops[0].name == "Bakery"


def test_every_method_and_parameter_is_documented():
    text = text_of(DOCS / "methods.md")
    for method in METHODS.values():
        for name in (method.name, *method.parameters):
            assert f"`{name}`" in text
