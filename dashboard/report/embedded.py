"""One finding and its animated map, as a page for an iframe in a notebook."""

from dashboard.findings import markup
from dashboard.findings.finding import Finding
from dashboard.report.page import Page
from engine.scenario.scenario import Scenario


def map_page(scenario: Scenario, finding: Finding) -> str:
    """Return a standalone HTML page: a finding's headline, cards and note, over a map that fills the rest of the frame.

    Like a report, the page needs neither a server nor a network. It has no charts, and so it leaves Plotly out.
    Its colours and units are those that `dashboard.display` is showing.

    Args:
        scenario: The scenario whose roads and speeds the map draws. For a comparison, it is the later one.
        finding: What to say and show.
    """
    page = Page(scenario)
    body = markup.lead(finding)
    if not finding.scene.hidden:
        body += page.map_slot(finding, "map")
    return page.html(scenario.settings.name or "Scenario", body, "embedded.css")
