"""The example notebook runs, and its maps draw without a network."""

from pathlib import Path

import nbformat
from nbclient import NotebookClient

NOTEBOOK = Path(__file__).parents[2] / "docs" / "example.ipynb"


def test_the_notebook_runs_and_its_first_map_plays_offline(browser, tmp_path):
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output.data for cell in notebook.cells for output in cell.get("outputs", ()) if "data" in output]
    frames = [data["text/html"] for data in outputs if data.get("text/html", "").startswith("<iframe")]
    assert len(frames) == 2

    with browser.new_context(offline=True) as context:
        page, errors = context.new_page(), []
        page.on("pageerror", errors.append)
        page.set_content(frames[0])
        frame = page.frames[1]
        frame.wait_for_function("() => document.querySelector('.gl-map')?.roadMap.scene")
        assert "3 jams slow" in frame.locator(".gl-headline").inner_text()
        frame.get_by_label("Play", exact=True).click()
        frame.wait_for_function("() => document.querySelector('.gl-map').roadMap.clock.timeS > 8.5 * 3600")
        assert not errors
