"""The names of things, and figures as text in the units that `dashboard.display` is showing."""

import re
from collections.abc import Callable

import numpy as np

from dashboard.display import units
from engine.analysis.fleet import fuel_of
from engine.analysis.verdict import NEGLIGIBLE
from engine.arrays import Floats
from engine.emissions import fuel
from engine.fleet.planner import FIXED_STAGE
from engine.fleet.plans import Plan
from engine.network.naming import streets_at
from engine.network.network import Network
from engine.paths.driving import Drive, Objective
from engine.scenario.scenario import Scenario
from engine.traffic.summary import BANDS
from engine.wording import duration

# What each path and plan is called on the page.
LABELS = {
    "shortest": "Shortest",
    "fastest": "Fastest",
    "greenest": "Greenest",
    "within": "Compromise",
    "advised": "Advised",
    "reactive": "Reacting",
    "foreseeing": "Foreseeing",
    "best_departure": "Greenest departure",
    "latest_shortest": "Latest shortest",
    "latest_fastest": "Latest fastest",
    "latest_greenest": "Latest greenest",
    "time_only": "Knowing only when",
    "place_only": "Knowing only where",
    "fixed": "Fixed",
    "rerouted": "Rerouted",
    "time_dependent": "Time-dependent",
}
EMISSION_MODELS = {
    "meet-van": "Van",
    "copert-van": "Modern diesel van",
    "cmem-truck": "Truck",
    "custom": "My own curve",
}
EMISSION_SOURCES = {
    "meet-van": "The van’s curve is from a European study of transport emissions, Hickman et al. 1999.",
    "copert-van": "The diesel van’s curve is from the European emission inventory guidebook of 2013.",
    "cmem-truck": "The truck’s curve adds up its engine’s friction, its rolling and its air drag (Demir et al. 2012).",
}
PATH_METHODS = {
    "default": "Greenlane’s own",
    "gpa": "Labels with bounds",
    "heuristic2": "Labels without bounds",
    "dot": "Decreasing order of time (DOT)",
    "ip": "Integer program",
}
MEASURES = {Objective.DISTANCE: "distance", Objective.TIME: "time", Objective.CO2: "CO₂", Objective.COST: "cost"}
HEADINGS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
# Each band of speed lost, such as "20–40%".
BAND_LABELS = tuple(f"{100 * low:.0f}–{high:.0%}" for low, high in zip(BANDS, (*BANDS[1:], 1), strict=True))

# From here on, a number would be rounded to 1000, and the larger unit takes over.
_ROUNDS_TO_A_THOUSAND = 999.5
_LONGEST_FILE_STEM = 60
# How a figure starts that is too small to print, but is not nothing.
_UNDER = "under "


def distance(metres: float) -> str:
    """Return a distance as text, such as "850 m", "12.3 km" or "146 km"."""
    unit = units()
    in_short_units = metres / unit.short_m
    if 0 < in_short_units <= 0.5:
        return f"{_UNDER}1 {unit.short}"
    if in_short_units < _ROUNDS_TO_A_THOUSAND:
        return f"{in_short_units:.0f} {unit.short}"
    in_long_units = unit.of_metres(metres)
    decimals = 1 if in_long_units < 100 else 0
    return f"{in_long_units:,.{decimals}f} {unit.long}"


def speed(kmh: float) -> str:
    """Return a speed as text, such as "50 km/h"."""
    in_units = units().of_km(kmh)
    if 0 < in_units <= 0.5:
        return f"{_UNDER}1 {units().speed}"
    return f"{in_units:.0f} {units().speed}"


def mass(grams: float) -> str:
    """Return a mass as text, such as "365 g", "1.07 kg" or "268.3 kg"."""
    if 0 < grams <= 0.5:
        return f"{_UNDER}1 g"
    if grams < _ROUNDS_TO_A_THOUSAND:
        return f"{grams:.0f} g"
    kilograms = grams / 1000
    decimals = 2 if kilograms < 100 else 1
    return f"{kilograms:,.{decimals}f} kg"


def milliseconds(seconds: float) -> str:
    """Return the time that a search took as text, such as "12 ms"."""
    return f"{1000 * seconds:,.0f} ms" if seconds > 0.0005 else f"{_UNDER}1 ms"


def fuel_text(model: str, result: Drive | Plan) -> str:
    """Return the fuel that a path or a plan burns. It is empty for a model that says nothing of fuel."""
    burnt = fuel_of(result) if isinstance(result, Plan) else fuel(model, result.co2_g)
    if not burnt:
        return ""
    if "fuel_l" in burnt:
        return f"{burnt['fuel_l']:.2f} L"
    return mass(burnt["fuel_g"])


def amount(value: float, objective: Objective) -> str:
    """Return an objective's value as text. The value is in metres, seconds, grams or money."""
    if objective == Objective.DISTANCE:
        return distance(value)
    if objective == Objective.TIME:
        return duration(value)
    if objective == Objective.CO2:
        return mass(value)
    return f"{value:,.2f}"


def percent(share: float) -> str:
    """Return a share as a percentage, with a decimal if it is under 10%. Only none is 0%, and only all 100%."""
    if share == 0:
        return "0%"
    if 0 < share < NEGLIGIBLE:
        return f"{_UNDER}0.1%"
    if 0.995 <= share < 1:
        return f"{min(share, 0.999):.1%}"
    if share >= 0.0995:
        return f"{share:,.0%}"
    return f"{share:.1%}"


def signed(value: float, text: Callable[[float], str]) -> str:
    """Write a value's size with `text`, after a minus sign if it is negative and does not round to zero."""
    size = text(abs(value))
    if value >= 0 or size == text(0):
        return size
    return f"about {text(0)}" if size.startswith(_UNDER) else f"−{size}"


def symbol_note(symbol: str) -> str:
    """Return the sentence that ties a setting to its paper. It follows the words that say what the setting is."""
    return f"The paper’s symbol for this is {symbol}."


def file_stem(name: str) -> str:
    """Return a name in a form that is safe for a file, such as "morning-peak"."""
    stem = re.sub(r"\W+", "-", name.lower()).strip("-")
    return stem[:_LONGEST_FILE_STEM] or "scenario"


def heading_index(first: Floats, last: Floats) -> Floats:
    """For rows of longitude and latitude, return the place in HEADINGS of the way from first to last."""
    east_degrees, north_degrees = (last - first).T
    _, latitude = first.T
    # A degree of longitude shrinks towards the poles.
    bearing = np.arctan2(east_degrees * np.cos(np.radians(latitude)), north_degrees)
    index: Floats = np.round(bearing / (np.pi / 4)) % len(HEADINGS)
    return index


def describe_arc(network: Network, arc: int, *, brief: bool = False) -> str:
    """Return an arc in words, such as "Broadway, heading south between West 43rd Street and West 42nd Street".

    Its length stands in for no name. The streets at its ends are left out if it is to be `brief`, or if it has none.
    """
    line = network.shapes.line(arc)
    heading = HEADINGS[int(heading_index(line[:1], line[-1:])[0])]
    name = network.name[arc]
    what = name or f"{distance(network.length_m[arc])} of road"
    road = f"{what}, heading {heading}"
    if brief:
        return road
    start = next((street for street in streets_at(network, network.graph.tail[arc]) if street != name), "")
    end = next((street for street in streets_at(network, network.graph.head[arc]) if street not in (name, start)), "")
    if start and end:
        return f"{road} between {start} and {end}"
    if start:
        return f"{road} from {start}"
    return f"{road} to {end}" if end else road


def describe_node(network: Network, node: int) -> str:
    """Return a node in words, such as "Broadway at West 42nd Street". Its id stands in where no street has a name."""
    return " at ".join(streets_at(network, node)[:2]) or f"node {network.node_ids[node]}"


def progress(scenario: Scenario, stage: str, best_cost: float) -> str:
    """Return the name of the planner's stage, with the best cost so far if there is one."""
    fleet = scenario.settings.fleet
    if not fleet or not np.isfinite(best_cost):
        return stage
    objective = Objective[fleet.objective.upper()]
    if stage == FIXED_STAGE and fleet.baseline == "distance":
        objective = Objective.DISTANCE
    return f"{stage}. Best so far: {amount(best_cost, objective)}"
