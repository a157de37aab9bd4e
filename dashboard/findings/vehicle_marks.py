"""What tells a fleet's vehicles apart, on the map, in the charts and tables, and on the drivers' sheets."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from dashboard.display import palette
from dashboard.palette import text_on
from engine.analysis.fleet import PlanComparison
from engine.fleet.plans import Route

# A dash and a gap, in line widths. Each time that the colours run out, they start again with the next of these.
_DASHES = ((), (3, 1), (1, 1), (7, 2))
_MOST_LETTERS = 3


@dataclass(frozen=True)
class Mark:
    """How one vehicle is shown.

    Attributes:
        label: A short name that no other vehicle has, such as "V2". Its letters set it apart from a stop's number.
        colour: The colour of its line and its badge, in the theme being shown.
        text: The colour of text on that colour.
        dash: The lengths of a dash and a gap in its line, in line widths. A solid line has neither.
    """

    label: str
    colour: str
    text: str
    dash: tuple[int, ...]


def vehicle_marks(plans: PlanComparison) -> dict[str, Mark]:
    """Return the mark of each vehicle that drives in any of the plans, by its name, such as "Van 2".

    A vehicle has the same mark in all the plans.
    """
    return marks_of(route for plan in plans.plans.values() for route in plan.routes)


def marks_of(routes: Iterable[Route]) -> dict[str, Mark]:
    """Return the marks of some routes' vehicles by name, in the order of their kinds and then of their numbers."""
    by_row = sorted(routes, key=lambda route: route.kind.row)
    kinds = list(dict.fromkeys(route.kind.name for route in by_row))
    letters = _letters(kinds)
    in_order = sorted(by_row, key=lambda route: (kinds.index(route.kind.name), route.number))
    labels = {route.vehicle: f"{letters[route.kind.name]}{route.number}" for route in in_order}

    colours = palette().vehicles
    marks = {}
    for place, (vehicle, label) in enumerate(labels.items()):
        lap, turn = divmod(place, len(colours))
        marks[vehicle] = Mark(label, colours[turn], text_on(colours[turn]), _DASHES[lap % len(_DASHES)])
    return marks


def _letters(kinds: Sequence[str]) -> dict[str, str]:
    """Return letters for each kind of vehicle: the shortest starts of their names that differ, or else A, B, C."""
    names = ["".join(filter(str.isalpha, kind)) for kind in kinds]
    for length in range(1, _MOST_LETTERS + 1):
        starts = [name[:length].capitalize() for name in names]
        if all(starts) and len(set(starts)) == len(kinds):
            return dict(zip(kinds, starts, strict=True))
    return {kind: _column_name(place) for place, kind in enumerate(kinds)}


def _column_name(place: int) -> str:
    """Count from 0 as a spreadsheet names its columns: A to Z, and then AA, AB and so on."""
    laps, letter = divmod(place, 26)
    start = _column_name(laps - 1) if laps else ""
    return start + chr(ord("A") + letter)
