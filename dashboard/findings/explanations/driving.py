"""How driving becomes CO₂ and time: the passages that trips, fleets and comparisons share."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from dashboard import wording
from dashboard.display import units
from dashboard.findings import verdict_wording as words
from dashboard.findings.charts.curve import speeds_on_curve
from dashboard.findings.explanations.journeys import Journey, Stretch
from dashboard.findings.finding import Chart, Equation, Passage, Table, Worked
from engine.analysis.verdict import Measure, Verdict
from engine.emissions import EmissionCurve, cleanest_kmh, g_per_km
from engine.wording import duration

# The table of speeds has about this many rows at most.
_MOST_BANDS = 6
# Each model's grams a kilometre at v km/h, and the lowest speed at which that holds. The truck's is the sum of its
# forces (docs/models.md), multiplied out. test_explanations.py checks each against the engine.
_FORMULAS = {
    "meet-van": ("0.0617 × {v}^(2) − 7.8227 × {v} + 429.51", 5),
    "copert-van": ("0.004007 × {v}^(2.1885) + 1199.66 × {v}^(−0.49652)", 10),
    "cmem-truck": ("9781.5 ÷ {v} + 142.47 + 0.029094 × {v}^(2)", 0),
}


def length(metres: float) -> str:
    """Return a distance with the digits that a sum needs, such as "4.20 km"."""
    in_units = units().of_metres(metres)
    decimals = 3 if in_units < 1 else 2
    return f"{in_units:,.{decimals}f} {units().long}"


def pace(kmh: float) -> str:
    """Return a speed with the digits that a sum needs, such as "14.2 km/h"."""
    in_units = units().of_km(kmh)
    digits = ".1f" if in_units >= 1 else ".2g"
    return f"{in_units:{digits}} {units().speed}"


def rate(grams_a_km: float) -> str:
    """Return the CO₂ of a kilometre or a mile, such as "357 g/km"."""
    return f"{grams_a_km / units().of_km(1.0):,.0f} g/{units().long}"


def co2_equation(journeys: Sequence[Journey]) -> Equation:
    """Return each journey's CO₂ as its length times its CO₂ for each kilometre."""
    cases = [
        Worked(
            journey.name,
            f"{length(journey.whole.metres)} × {rate(journey.whole.g_per_km)}",
            wording.mass(journey.whole.grams),
        )
        for journey in journeys
    ]
    return Equation(f"CO₂ = length × average CO₂ per {units().long}", cases)


def time_equation(journeys: Sequence[Journey]) -> Equation:
    """Return each journey's time as its length over its speed."""
    cases = [
        Worked(
            journey.name,
            f"{length(journey.whole.metres)} ÷ {pace(journey.whole.kmh)}",
            duration(journey.whole.seconds),
        )
        for journey in journeys
    ]
    return Equation("time = length ÷ average speed", cases)


def change(verdict: Verdict, measure: Measure) -> list[Equation]:
    """Return the sum behind a headline's percentage, or nothing if the verdict quotes none."""
    moved = verdict.changes[measure]
    if not verdict.totals_compare or moved.is_negligible or moved.share_saved is None:
        return []
    gap = words.figure(measure, abs(moved.saved))
    label = f"{'Less' if moved.saved > 0 else 'More'} {words.noun(measure)}"
    case = Worked(label, f"{gap} ÷ {words.figure(measure, moved.before)}", words.size(moved, measure))
    return [Equation("change = difference ÷ first figure", [case])]


def curve_chart(journeys: Sequence[Journey]) -> list[str | Chart]:
    """Return the emission curve with the journeys' speeds on it, and how to read it."""
    reading = (
        "The curve is what an empty vehicle emits at a steady speed. "
        "Each circle is a speed that was driven, and is larger for more of the way."
    )
    if len(journeys) > 1:
        reading += f" The hollow circles belong to “{journeys[0].name}”."
    return [Chart("The emission curve, and the speeds driven", speeds_on_curve(journeys)), reading]


def stretch_by_stretch(journeys: Sequence[Journey]) -> Passage:
    """Return the sum that makes each journey's CO₂, with its pieces gathered by speed."""
    text = (
        "The speed changes from road to road, and as the traffic does. Each piece of the way emits its length times "
        "the curve’s value at its speed, and the pieces are added up. Here they are gathered by speed."
    )
    return Passage("The sum, speed by speed", [text, Table("", _by_speed(journeys))])


def _by_speed(journeys: Sequence[Journey]) -> pd.DataFrame:
    unit = units()
    kmh_per_unit = 1 / unit.of_km(1.0)
    tens = max(band for journey in journeys for band in journey.by_speed(10 * kmh_per_unit)) + 1
    width = 10 if tens <= _MOST_BANDS else 20
    stretches = [journey.by_speed(width * kmh_per_unit) for journey in journeys]

    rows = []
    if any(journey.standing.grams for journey in journeys):
        rows.append(["Standing", *(_idling(journey.standing) for journey in journeys)])
    for band in sorted(set().union(*stretches)):
        speeds = f"{band * width}–{(band + 1) * width}"
        rows.append([speeds, *(_emitted(driven[band]) if band in driven else "—" for driven in stretches)])
    rows.append(["In all", *(wording.mass(journey.whole.grams) for journey in journeys)])
    return pd.DataFrame(rows, columns=[unit.speed, *(journey.name for journey in journeys)])


def _emitted(stretch: Stretch) -> str:
    return f"{wording.distance(stretch.metres)}: {wording.mass(stretch.grams)}"


def _idling(stretch: Stretch) -> str:
    return f"{duration(stretch.seconds)}: {wording.mass(stretch.grams)}" if stretch.grams else "—"


def the_curves(journeys: Sequence[Journey]) -> Passage:
    """Return the equation of each emission model in use, worked out at the journeys' average speeds."""
    curves = {model: curve for journey in journeys for model, curve in journey.curves.items()}
    parts: list[str | Equation] = []
    for model, curve in curves.items():
        speeds_kmh = {journey.name: journey.whole.kmh for journey in journeys if model in journey.curves}
        parts += _one_curve(model, curve, speeds_kmh)
    parts.append("A mix of speeds emits another amount than its average speed would, so the sum goes piece by piece.")
    parts.append("The curve knows nothing of hills, or of braking and speeding up.")
    return Passage("Where the curve comes from", parts)


def _one_curve(model: str, curve: EmissionCurve, speeds_kmh: dict[str, float]) -> list[str | Equation]:
    cleanest = f"It is cleanest at {wording.speed(cleanest_kmh(curve))}."
    if model not in _FORMULAS:
        return [f"Your own curve joins the points that you gave with straight lines. {cleanest}"]
    formula, least_kmh = _FORMULAS[model]
    cases = []
    for name, kmh in speeds_kmh.items():
        shown_kmh = max(round(kmh, 1), least_kmh, 0.1)
        grams = g_per_km(curve, np.array([shown_kmh]))[0]
        cases.append(Worked(name, formula.format(v=f"{shown_kmh:g}"), f"{grams:,.0f} g/km"))
    text = words.sentences(
        wording.EMISSION_SOURCES[model],
        cleanest,
        f"Below {least_kmh} km/h, and while idling, it emits as much an hour as at that speed." if least_kmh else "",
        f"Each tonne on board adds {rate(1e6 * curve.payload_g_per_kg_m)}." if curve.payload_g_per_kg_m else "",
    )
    return [text, Equation(f"g/km at v km/h = {formula.format(v='v')}", cases)]
