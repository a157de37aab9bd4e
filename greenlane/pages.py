"""Results as web pages that need no network: a whole report, or one map for a notebook."""

import os
from collections.abc import Callable
from html import escape
from pathlib import Path
from typing import Any, Literal

from dashboard.findings import comparison, fleet, traffic, trip
from dashboard.findings.finding import Finding
from dashboard.report.document import write_report
from dashboard.report.embedded import map_page
from engine.analysis.comparison import Comparison, Side, Subject
from engine.analysis.fleet import PlanComparison
from engine.errors import InputError, suggest
from engine.files import writing
from engine.formats.exports import check_format
from engine.scenario.scenario import Scenario
from greenlane import results
from greenlane.comparing import planner, sides
from greenlane.scenarios import ScenarioLike, as_scenario

_FORMATS = (".html", ".htm")


class MapView:
    """A finding with its animated map. A notebook draws it when it is the last value of a cell, or is displayed.

    Get one from `show`.

    Attributes:
        headline: The sentence above the map.
        html: The whole page.
    """

    def __init__(self, headline: str, html: str, height: int) -> None:
        self.headline = headline
        self.html = html
        self._height = height

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the page to an HTML file, which any browser opens."""
        check_format(Path(path), _FORMATS)
        with writing(Path(path)) as target:
            target.write_text(self.html, "utf-8")

    def _repr_html_(self) -> str:
        # In a frame of its own, the map shares no styles and no names with the notebook.
        size = f"width: 100%; height: {self._height}px; border: 0"
        return f'<iframe title="{escape(self.headline)}" style="{size}" srcdoc="{escape(self.html)}"></iframe>'

    def __repr__(self) -> str:
        """The headline, for a terminal, which cannot draw the map."""
        return f"<Map: {self.headline}>"


def report(
    scenario: ScenarioLike,
    path: str | os.PathLike[str],
    *,
    against: ScenarioLike | None = None,
    miles: bool = False,
    **search: Any,
) -> None:
    """Write a report: one HTML file with the maps, findings and assumptions. It opens offline, and as a scenario too.

    Args:
        scenario: A scenario, or anything that `load_scenario` reads.
        path: The file to write. Its name ends in `.html`.
        against: An earlier scenario. The report then opens with the comparison.
        miles: Whether to show miles and mph.
        **search: How fleets are planned, as for `compare_plans`: `iterations`, `seed` and so on.

    Raises:
        InputError: If a scenario cannot be read or planned, or the file cannot be written.
    """
    check_format(Path(path), _FORMATS)
    earlier = None if against is None else as_scenario(against)
    write(as_scenario(scenario), earlier, Path(path), planner(search), miles=miles)


def write(
    scenario: Scenario, against: Scenario | None, path: Path, plan: Callable[[Scenario], PlanComparison], *, miles: bool
) -> None:
    """Write a report, with `plan` for whichever fleets it needs."""
    earlier, own = sides(against, scenario, plan) if against else (None, Side(scenario.settings.name, scenario))
    if scenario.settings.stop_count and not own.plans:
        own = Side(own.name, scenario, plan(scenario))
    write_report(own, path, against=earlier, miles=miles)


def show(
    subject: ScenarioLike | results.PathComparison | results.PlanComparison,
    view: Literal["traffic", "trip", "fleet"] = "traffic",
    *,
    against: ScenarioLike | None = None,
    height: int = 640,
) -> MapView:
    """The dashboard's animated map, with its headline and cards, for a notebook. It needs no server and no internet.

    Args:
        subject: A scenario, or anything that `load_scenario` reads. Or paths or plans that were already found.
        view: What to show of a scenario: its traffic, its trip's paths, or its fleet's plans.
        against: An earlier scenario, to show beside this one.
        height: In pixels.

    Raises:
        InputError: If the scenario lacks the trip or the fleet that is asked for.
    """
    if view not in set(Subject):
        raise InputError(f'there is no view "{view}". {suggest(view, Subject)}')
    shown = Subject(view)
    if isinstance(subject, results.PathComparison | results.PlanComparison):
        scenario = subject.scenario
        shown = Subject.TRIP if isinstance(subject, results.PathComparison) else Subject.FLEET
    else:
        scenario = as_scenario(subject)

    if against is not None:
        finding = _compared(as_scenario(against), scenario, shown)
    elif shown is Subject.TRIP:
        paths = subject if isinstance(subject, results.PathComparison) else results.compare_paths(scenario)
        finding = trip.finding(scenario, paths)
    elif shown is Subject.FLEET:
        plans = subject if isinstance(subject, results.PlanComparison) else results.compare_plans(scenario)
        finding = fleet.finding(scenario, plans)
    else:
        finding = traffic.finding(scenario)
    return MapView(finding.headline, map_page(scenario, finding), height)


def _compared(before: Scenario, after: Scenario, subject: Subject) -> Finding:
    old, new = sides(before, after, planner({}) if subject is Subject.FLEET else None)
    return comparison.finding(Comparison([old, new]), old, new, subject, after.settings)
