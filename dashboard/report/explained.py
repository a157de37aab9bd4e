"""“How it works” in a report, where it is folded under each finding."""

from dataclasses import replace

from dashboard.findings import markup
from dashboard.findings.finding import Chart, Finding
from dashboard.report.page import Page


def explained_html(page: Page, finding: Finding, view: str) -> str:
    """Return a finding's explanation, or nothing if it has none. One that speaks of rings gets a map of them."""
    if finding.explain is None:
        return ""

    def chart_html(chart: Chart) -> str:
        return markup.heading(chart.title, "h4") + page.chart_slot(chart)

    explanation = finding.explain()
    parts = [markup.passage(passage, chart_html) for passage in explanation.passages]
    if explanation.rings:
        numbered = replace(finding.scene, rings=explanation.rings, switch=None)
        parts.insert(1, page.map_slot(replace(finding, scene=numbered), f"{view} rings"))
    return f'<details class="gl-explained"><summary>How it works</summary><div>{"".join(parts)}</div></details>'
