"""How figures and findings are put into words."""

import re
from collections.abc import Callable

import numpy as np

from dashboard.display import units
from engine.analysis.fleet import fuel_of
from engine.arrays import Floats
from engine.emissions import fuel
from engine.fleet.plans import Plan
from engine.network.network import Network
from engine.paths.driving import Drive, Objective
from engine.scenario.scenario import Scenario
from engine.traffic.summary import BANDS
from engine.wording import duration

LABELS = {
    "shortest": "Shortest",
    "fastest": "Fastest",
    "greenest": "Greenest",
    "within": "Compromise",
    "advised": "Advised",
    "reactive": "Reacting",
    "foreseeing": "Foreseeing",
    "best_departure": "Greenest departure",
    **{f"latest_{name}": f"Latest {name}" for name in ("shortest", "fastest", "greenest")},
    "time_only": "Knowing only when",
    "place_only": "Knowing only where",
    "fixed": "Fixed",
    "rerouted": "Rerouted",
    "time_dependent": "Time-dependent",
}
EMISSION_MODELS = {
    "meet-van": "Van (MEET)",
    "copert-van": "Diesel van (COPERT)",
    "cmem-truck": "Truck (CMEM)",
    "custom": "My own curve",
}
PATH_METHODS = {
    "default": "Greenlane’s own",
    "gpa": "GPA (Yıldırım)",
    "heuristic2": "Heuristic 2 (Wen et al.)",
    "dot": "DOT (Chabini)",
    "ip": "Integer program",
}
MEASURES = {Objective.DISTANCE: "distance", Objective.TIME: "time", Objective.CO2: "CO₂", Objective.COST: "cost"}
HEADINGS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
BAND_LABELS = tuple(f"{100 * low:.0f}–{high:.0%}" for low, high in zip(BANDS, (*BANDS[1:], 1), strict=True))


def distance(metres: float) -> str:
    unit = units()
    if metres / unit.short_m < 999.5:
        return f"{metres / unit.short_m:.0f} {unit.short}"
    return f"{unit.of_metres(metres):,.{int(unit.of_metres(metres) < 100)}f} {unit.long}"


def speed(kmh: float) -> str:
    return f"{units().of_km(kmh):.0f} {units().speed}"


def mass(grams: float) -> str:
    if 0 < grams <= 0.5:
        return "under 1 g"
    return f"{grams:.0f} g" if grams < 999.5 else f"{grams / 1000:,.{2 if grams < 1e5 else 1}f} kg"


def fuel_text(model: str, result: Drive | Plan) -> str:
    """Empty for a model that says nothing of fuel."""
    burnt = fuel_of(result) if isinstance(result, Plan) else fuel(model, result.co2_g)
    return f"{burnt['fuel_l']:.2f} L" if "fuel_l" in burnt else mass(burnt["fuel_g"]) if burnt else ""


def amount(value: float, objective: Objective) -> str:
    return (distance, duration, mass, "{:,.2f}".format)[objective](value)


def percent(share: float) -> str:
    """Nearly all is never rounded to 100%."""
    if 0.995 <= share < 1:
        return f"{min(share, 0.999):.1%}"
    return f"{share:,.0%}" if share >= 0.0995 else f"{share:.1%}"


def signed(value: float, text: Callable[[float], str]) -> str:
    is_a_loss = value < 0 and text(-value) != text(0)
    return f"−{text(-value)}" if is_a_loss else text(abs(value))


def file_stem(name: str) -> str:
    return re.sub(r"\W+", "-", name.lower()).strip("-")[:60] or "scenario"


def heading_index(first: Floats, last: Floats) -> Floats:
    """For rows of longitude and latitude, the place in HEADINGS of the way from first to last."""
    east, north = (last - first).T
    eighths: Floats = np.round(np.arctan2(east * np.cos(np.radians(first[:, 1])), north) / (np.pi / 4)) % 8
    return eighths


def describe_arc(network: Network, arc: int) -> str:
    line = network.shapes.line(arc)
    heading = HEADINGS[int(heading_index(line[:1], line[-1:])[0])]
    return f"{network.name[arc] or distance(network.length_m[arc]) + ' of road'}, heading {heading}"


def progress(scenario: Scenario, stage: str, best_cost: float) -> str:
    fleet = scenario.settings.fleet
    if not fleet or not np.isfinite(best_cost):
        return stage
    by_distance = fleet.baseline == "distance" and "fixed" in stage
    return (
        f"{stage}. Best so far: {amount(best_cost, Objective['DISTANCE' if by_distance else fleet.objective.upper()])}"
    )
