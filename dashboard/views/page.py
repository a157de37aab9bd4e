"""What a view hands to the app."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from dashboard.findings.finding import Finding
from dashboard.session.edits.scenario import Click
from dashboard.session.session import Session
from dashboard.session.work import Work
from engine.scenario.scenario import Scenario

COMPILING = "Compiling the engine, on this first start only. Results will appear here by themselves."


@dataclass(frozen=True)
class Page:
    finding: Finding
    controls: Callable[[], None]
    # What a click on the map does, and one on a point of a chart beside it.
    click: Callable[[Session, Click], None] | None = None
    pick: Callable[[Any], None] | None = None
    # What follows the finding's exhibits.
    details: Callable[[], None] | None = None
    # A note that takes a while, and so is added once all else is drawn. It calls its argument between its steps.
    late_note: Callable[[Callable[[], object]], str] | None = None
    # The page shows this work's progress. It is drawn again when that ends, or all along if it is `live`.
    work: Work | None = None
    live: bool = False
    # Whose roads and speeds the map shows, if not the session's.
    scenario: Scenario | None = None


def hinted(finding: Finding, hint: str, **scene: Any) -> Finding:
    """`hint` says what a click on the map does."""
    return replace(finding, scene=replace(finding.scene, hint=hint, **scene))
