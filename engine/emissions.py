"""How much CO2 a vehicle emits at each speed.

Every model becomes one table of grams a second, so one kernel serves them all, standing still included.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.compiled import inline_kernel

STEPS_PER_KMH = 20
# The speed of each row of a table, from standing still to 250 km/h.
TABLE_KMH = np.arange(250 * STEPS_PER_KMH + 1) / STEPS_PER_KMH
# The columns of `EmissionCurve.lines_below`.
PER_SECOND = 0
PER_METRE = 1

_CO2_PER_FUEL_G = 3.169
_CO2_G_PER_LITRE = 2670.0
# Each line below a curve charges one of these shares of the curve's lowest rate for a second.
_LINE_SHARES = (1.0, 0.8, 0.6, 0.3)


class EmissionCurve(NamedTuple):
    """A vehicle's emissions. The last three fields serve lower bounds.

    Attributes:
        g_per_s: (speeds,) Grams of CO2 a second at each speed in TABLE_KMH. The first is the idle rate.
        payload_g_per_kg_m: The further grams a metre for each kilogram carried.
        least_at_or_below: (speeds,) The least grams a metre at this speed or any lower one.
        least_at_or_above: (speeds,) The least grams a metre at this speed or any higher one.
        lines_below: (lines, 2) Grams PER_SECOND and PER_METRE. By each line, any drive emits at least the first
            times its seconds plus the second times its metres.
    """

    g_per_s: Floats
    payload_g_per_kg_m: float
    least_at_or_below: Floats
    least_at_or_above: Floats
    lines_below: Floats

    @classmethod
    def of(cls, g_per_s: Floats, payload_g_per_kg_m: float = 0.0) -> "EmissionCurve":
        """The curve with these grams a second at the speeds in TABLE_KMH."""
        metres_per_s = TABLE_KMH[1:] / 3.6
        g_per_m = np.r_[np.inf, g_per_s[1:] / metres_per_s]
        below = np.minimum.accumulate(g_per_m)
        above = np.minimum.accumulate(g_per_m[::-1])[::-1].copy()
        # Each line is as steep as it can be without crossing the curve.
        per_second = g_per_s.min() * np.array(_LINE_SHARES)
        per_metre = ((g_per_s[1:] - per_second[:, None]) / metres_per_s).min(axis=1)
        return cls(g_per_s, payload_g_per_kg_m, below, above, np.column_stack([per_second, per_metre]))


@inline_kernel
def rate_g_per_s(curve: EmissionCurve, speed_kmh: float) -> float:
    """The grams of CO2 a second of an empty vehicle, interpolated between two rows of the table."""
    position = speed_kmh * STEPS_PER_KMH
    row = min(int(position), len(curve.g_per_s) - 2)
    rate: float = curve.g_per_s[row] + (position - row) * (curve.g_per_s[row + 1] - curve.g_per_s[row])
    return rate


def _from_g_per_km(grams_at: Callable[[Floats], Floats], valid_from_kmh: float) -> EmissionCurve:
    """Below the lowest valid speed, grams per hour stay constant; that is also the idle rate."""
    kmh = np.maximum(TABLE_KMH, valid_from_kmh)
    return EmissionCurve.of(grams_at(kmh) * kmh / 3600)


def _meet_van() -> EmissionCurve:
    """Hickman et al. 1999, as Yıldırım 2014 gives it."""
    return _from_g_per_km(lambda kmh: 0.0617 * kmh**2 - 7.8227 * kmh + 429.51, valid_from_kmh=5)


def _copert_van() -> EmissionCurve:
    """A Euro 6 diesel van (EMEP/EEA 2013)."""
    return _from_g_per_km(
        lambda kmh: _CO2_PER_FUEL_G * (0.00126454 * kmh**2.188497 + 378.5609 * kmh**-0.496520), valid_from_kmh=10
    )


def _cmem_truck() -> EmissionCurve:
    """Engine friction, rolling and air drag of a 6,350 kg truck on the flat (Demir et al. 2012)."""
    kerb_weight_kg = 6350
    engine_friction_kw = 33.0
    rolling_n_per_kg = 9.81 * 0.01
    drag_coefficient = 0.7
    air_kg_per_m3 = 1.2041
    frontal_area_m2 = 3.912
    joules_at_wheel_per_kj = 360.0
    diesel_kj_per_g = 44
    diesel_g_per_litre = 737

    metres_per_s = TABLE_KMH / 3.6
    drag_n = 0.5 * drag_coefficient * air_kg_per_m3 * frontal_area_m2 * metres_per_s**2
    traction_kw = (kerb_weight_kg * rolling_n_per_kg + drag_n) * metres_per_s / joules_at_wheel_per_kj
    co2_g_per_kj = _CO2_G_PER_LITRE / (diesel_kj_per_g * diesel_g_per_litre)
    return EmissionCurve.of(
        g_per_s=(engine_friction_kw + traction_kw) * co2_g_per_kj,
        payload_g_per_kg_m=rolling_n_per_kg / joules_at_wheel_per_kj * co2_g_per_kj,
    )


MODELS = {"meet-van": _meet_van, "copert-van": _copert_van, "cmem-truck": _cmem_truck}


@lru_cache(maxsize=32)
def emission_curve(model: str, points: tuple[tuple[float, float], ...] | None = None) -> EmissionCurve:
    """The curve of one of MODELS, or of the model "custom".

    A custom curve runs through `points` of km/h and g/km, and holds the last g/km beyond them.
    """
    if model in MODELS:
        return MODELS[model]()
    speeds_kmh, grams = np.array(sorted(points or ())).T
    return _from_g_per_km(lambda kmh: np.interp(kmh, speeds_kmh, grams), valid_from_kmh=speeds_kmh[0])


def g_per_km(curve: EmissionCurve, speeds_kmh: Floats) -> Floats:
    """The grams of CO2 a kilometre of an empty vehicle, at each of some speeds above zero."""
    grams: Floats = np.interp(speeds_kmh, TABLE_KMH, curve.g_per_s) * 3600 / speeds_kmh
    return grams


def cleanest_kmh(curve: EmissionCurve) -> float:
    """The lowest speed at which grams a kilometre are least."""
    least_g_per_m = curve.least_at_or_below[-1]
    reaches_least = curve.least_at_or_below <= least_g_per_m * (1 + 1e-12)
    return float(TABLE_KMH[np.argmax(reaches_least)])


def fuel(model: str, co2_g: float) -> dict[str, float]:
    """The fuel behind some CO2, in the unit that the model itself works in. It is empty if the model has none."""
    if model == "copert-van":
        return {"fuel_g": co2_g / _CO2_PER_FUEL_G}
    if model == "cmem-truck":
        return {"fuel_l": co2_g / _CO2_G_PER_LITRE}
    return {}
