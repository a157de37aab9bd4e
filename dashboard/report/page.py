"""A page that carries its own maps and charts, and may not reach the network.

Its HTML leaves an empty slot for each map and chart. When the page opens, report.js fills the slots from the
data that is packed at its end.
"""

from html import escape
from typing import Any

from dashboard.findings import markup
from dashboard.findings.finding import Chart, Finding
from dashboard.map.packets import roads_packet, scene_packet, speeds_packet
from dashboard.report import assets
from engine.scenario.scenario import Scenario
from engine.traffic.field import SpeedField

_NO_NETWORK = (
    "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval' data:; style-src 'unsafe-inline'; img-src data: blob:"
)


class Page:
    """Hands out slots for one scenario's maps and charts, and then packs what fills them."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._scenes: list[dict[str, Any]] = []
        self._figures: list[dict[str, Any]] = []
        self._other_speeds: SpeedField | None = None

    def map_slot(self, finding: Finding, view: str) -> str:
        """Return the element that becomes a finding's map. `view` goes into the names of files saved from it.

        A page holds the speeds of at most one other scenario, so only one of its maps can be a comparison.
        """
        switch = finding.scene.switch
        if switch and isinstance(switch.before_speeds, SpeedField):
            self._other_speeds = switch.before_speeds
        number = len(self._scenes)
        self._scenes.append(scene_packet(self._scenario, finding.scene, finding.headline, view))
        return f'<div data-scene="{number}">The map needs JavaScript.</div>'

    def chart_slot(self, chart: Chart) -> str:
        """Return the element that becomes a chart."""
        number = len(self._figures)
        self._figures.append(chart.figure.to_plotly_json())
        return f'<div data-figure="{number}" role="img" aria-label="{escape(chart.title)}"></div>'

    def html(self, title: str, body: str, style_sheet: str) -> str:
        """Return the whole page.

        Args:
            title: The page's title, as plain text.
            body: HTML that holds every slot that was handed out.
            style_sheet: The name of the file in this package that lays the body out.
        """
        styles = markup.styles() + assets.styles("page.css", style_sheet)
        findings = {"scenes": self._scenes, "figures": self._figures}
        scripts = assets.scripts(findings, self._packets(), with_plotly=bool(self._figures))
        return (
            '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
            '<meta name="viewport" content="width=device-width, initial-scale=1">'
            f'<meta http-equiv="Content-Security-Policy" content="{_NO_NETWORK}">'
            f"<title>{escape(title)}</title><style>{styles}</style></head>\n"
            f"<body>{body}\n{scripts}</body></html>\n"
        )

    def _packets(self) -> dict[str, bytes]:
        network = self._scenario.network
        packets = {"roads": roads_packet(network).content, "speeds": speeds_packet(network, self._scenario.speeds)}
        if self._other_speeds is not None:
            packets["otherSpeeds"] = speeds_packet(network, self._other_speeds, "otherSpeeds")
        return packets
