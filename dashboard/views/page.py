"""What a view hands to the app."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from dashboard.findings.finding import Finding
from dashboard.findings.traffic import jam_markers
from dashboard.session.edits.clicks import Click
from dashboard.session.session import Session
from dashboard.session.work import Work
from engine.scenario.scenario import Scenario


@dataclass(frozen=True)
class Page:
    """The parts of a view, which the app draws in its own order.

    Attributes:
        finding: The headline, the cards, the map's scene and the charts.
        controls: Draws the sidebar.
        click: What a click on the map does.
        pick: What a click on a point of a chart beside the map does. It gets the point's custom data.
        details: Draws what follows the finding's exhibits.
        late_note: Works out a slow note, once all else is drawn. It calls its argument between its steps.
        work: The work whose progress the page shows. The page is drawn again when that ends.
        live: Whether the page is also drawn again all along, to show the work's results so far.
        scenario: The scenario whose roads and speeds the map shows, if not the session's.
    """

    finding: Finding
    controls: Callable[[], None]
    click: Callable[[Session, Click], None] | None = None
    pick: Callable[[Any], None] | None = None
    details: Callable[[], None] | None = None
    late_note: Callable[[Callable[[], object]], str] | None = None
    work: Work | None = None
    live: bool = False
    scenario: Scenario | None = None


def with_scene(finding: Finding, **changes: Any) -> Finding:
    """A finding with some fields of its scene changed, such as the `hint` that says what a click does."""
    return replace(finding, scene=replace(finding.scene, **changes))


def with_jams(finding: Finding, scenario: Scenario) -> Finding:
    """A finding with a small sign on each jam, under its own markers, so that jams can be moved in its view too."""
    signs = [marker | {"quiet": True} for marker in jam_markers(scenario)]
    return with_scene(finding, markers=[*signs, *finding.scene.markers])
