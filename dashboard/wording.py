"""How figures and findings are put into words."""

import re
from collections.abc import Callable

import numpy as np

from dashboard.display import units
from engine.arrays import Floats
from engine.clock import format_time
from engine.emissions import fuel
from engine.fleet.plans import Plan
from engine.network.network import Network
from engine.paths.driving import Drive, Objective
from engine.scenario.fleet import PlanComparison, fuel_of
from engine.scenario.scenario import Scenario
from engine.traffic.summary import BANDS, DaySummary
from engine.wording import counted

LABELS = {
    "shortest": "Shortest",
    "fastest": "Fastest",
    "greenest": "Greenest",
    "within": "Compromise",
    "advised": "Advised",
    "reactive": "Reacting",
    "foreseeing": "Foreseeing",
    "best_departure": "Best departure",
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
MEASURES = {Objective.DISTANCE: "distance", Objective.TIME: "time", Objective.CO2: "CO₂", Objective.COST: "cost"}
HEADINGS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
BAND_LABELS = tuple(f"{100 * low:.0f}–{high:.0%}" for low, high in zip(BANDS, (*BANDS[1:], 1), strict=True))
# Below this share, a difference would print as 0.0%.
NO_GAIN = 0.0005


def distance(metres: float) -> str:
    unit = units()
    if metres / unit.short_m < 999.5:
        return f"{metres / unit.short_m:.0f} {unit.short}"
    return f"{unit.of_metres(metres):,.{int(unit.of_metres(metres) < 100)}f} {unit.long}"


def speed(kmh: float) -> str:
    return f"{units().of_km(kmh):.0f} {units().speed}"


def duration(seconds: float) -> str:
    if seconds < 59.5:
        return f"{seconds:.0f} s"
    if seconds < 3597:
        return f"{seconds / 60:.1f}".removesuffix(".0") + " min"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes:02d} min" if minutes and hours < 100 else f"{round(seconds / 3600):,} h"


def mass(grams: float) -> str:
    return f"{grams:.0f} g" if grams < 999.5 else f"{grams / 1000:,.{2 if grams < 1e5 else 1}f} kg"


def fuel_text(model: str, result: Drive | Plan) -> str:
    """Empty for a model that says nothing of fuel."""
    burnt = fuel_of(result) if isinstance(result, Plan) else fuel(model, result.co2_g)
    return f"{burnt['fuel_l']:.2f} L" if "fuel_l" in burnt else mass(burnt["fuel_g"]) if burnt else ""


def amount(value: float, objective: Objective) -> str:
    return (distance, duration, mass, "{:,.2f}".format)[objective](value)


def percent(share: float) -> str:
    if 0.995 <= share < 1:
        return f"{min(share, 0.999):.1%}"
    return f"{share:.0%}" if share >= 0.0995 else f"{share:.1%}"


def saving(before: float, after: float) -> float:
    return 1 - after / before if before else 0.0


def change(before: float, after: float) -> str:
    """Such as "−3.1%", or nothing if there is none to speak of."""
    gain = saving(before, after)
    return "" if abs(gain) < NO_GAIN else f"{'−' if gain > 0 else '+'}{percent(abs(gain))}"


def signed(value: float, text: Callable[[float], str]) -> str:
    return "−" * (value < 0 and text(-value) != text(0)) + text(abs(value))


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


def traffic_headline(scenario: Scenario, day: DaySummary) -> str:
    jams, closures, traffic = len(scenario.jams), len(scenario.closures), scenario.settings.traffic
    closed = f"{counted(closures, 'road')} {'is' if closures == 1 else 'are'} closed"
    if not day.peak_km:
        return f"{closed}, and the rest flow freely." if closures else "Traffic flows freely all day."
    cause = (
        "traffic slows" if traffic.background or traffic.observed else f"{counted(jams, 'jam')} slow{'s' * (jams == 1)}"
    )
    slowed = f"At {format_time(day.peak_s)}, {cause} {distance(day.peak_km * 1000)} of road"
    return f"{slowed}, down to {speed(day.slowest_kmh)} at the worst." + f" {closed}." * bool(closures)


def progress(scenario: Scenario, stage: str, best_cost: float) -> str:
    fleet = scenario.settings.fleet
    if not fleet or not np.isfinite(best_cost):
        return stage
    by_distance = fleet.baseline == "distance" and "fixed" in stage
    return (
        f"{stage}. Best so far: {amount(best_cost, Objective['DISTANCE' if by_distance else fleet.objective.upper()])}"
    )


def fleet_headline(plans: PlanComparison, objective: Objective) -> str:
    fixed, timed = plans.fixed, plans.time_dependent
    if not timed.routes:
        return "No stop can be served."
    if (more := len(fixed.unserved) - len(timed.unserved)) > 0:
        return f"Planning with the traffic serves {counted(more, 'more stop')} than the fixed routes."
    before, after = fixed.cost(objective), timed.cost(objective)
    change = f"{percent(abs(saving(before, after)))} {'more' if after > before else 'less'} {MEASURES[objective]}"
    if fixed.late_s > timed.late_s:
        late = f"Fixed routes reach {counted(len(fixed.late_stops), 'stop')} late"
        return f"{late}. Planned with the traffic: {len(timed.late_stops) or 'none'}, for {change}."
    if fixed.breach(plans.deliveries) > timed.breach(plans.deliveries):
        fault = f"run {duration(fixed.overtime_s)} over time" if fixed.overtime_s else "miss a limit in traffic"
        if not fixed.overtime_s and fixed.satisfaction is not None and timed.satisfaction is not None:
            fault = f"satisfy only {percent(fixed.satisfaction)}"
        return f"Fixed routes {fault}. Planning with the traffic does better, for {change}."
    if (gain := saving(before, after)) < NO_GAIN:
        return f"Planning with the traffic saves no {MEASURES[objective]} here: the fixed routes do as well."
    return (
        f"Planning with the traffic saves {percent(gain)} of the fleet’s {MEASURES[objective]}, "
        f"or {amount(before - after, objective)}."
    )
