"""What the traffic amounts to, in figures a person can read."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.arrays import Floats, Ints
from engine.compiled import lean_kernel
from engine.network.network import Network
from engine.traffic.field import SpeedField, floored_kmh

# A road is in band i once it has lost more than BANDS[i] of its free-flow speed.
BANDS = (0.001, 0.2, 0.4, 0.6, 0.8)


@dataclass(frozen=True)
class DaySummary:
    """`slowed_km` is (bands, bins). The peak is the first bin in which driving every road takes longest."""

    slowed_km: Floats
    peak_s: float
    peak_km: float
    slowest_kmh: float
    extra_time_share: float
    slowed_for_s: float


@dataclass(frozen=True)
class JamSummary:
    """`ring_kmh` is (rings, bins): each ring's mean speed by length, with all other traffic."""

    rings: Ints
    ring_kmh: Floats
    affected_km: float
    peak_kmh: float


def summarise_day(network: Network, speeds: SpeedField) -> DaySummary:
    """Closed roads are left out: they are not slow, and have no driving time."""
    # Arcs of one profile and one free-flow speed behave alike, and such kinds are few.
    slowed = np.flatnonzero(speeds.profile)
    kind, kinds = pd.factorize(speeds.profile[slowed] + 1j * speeds.free_flow_kmh[slowed])
    km = np.bincount(kind, network.length_m[slowed], len(kinds)).astype(float) / 1000
    bins = speeds.multiplier.shape[1]
    slowed_km, hours, slowest_kmh = np.zeros((len(BANDS), bins)), np.zeros((2, bins)), np.full(bins, np.inf)
    _tally(speeds, kinds.real.astype(np.int32), kinds.imag.copy(), km, slowed_km, hours, slowest_kmh)
    free_h, extra_h = hours
    peak = int(np.argmax(extra_h.round(9)))
    return DaySummary(
        slowed_km=slowed_km,
        peak_s=peak * speeds.bin_s,
        peak_km=float(slowed_km[:, peak].sum()),
        slowest_kmh=float(slowest_kmh[peak]),
        extra_time_share=float(extra_h[peak] / free_h[peak]) if free_h[peak] else 0.0,
        slowed_for_s=float(np.count_nonzero(slowed_km.sum(axis=0)) * speeds.bin_s),
    )


@lean_kernel
def _tally(
    speeds: SpeedField,
    profile: Ints,
    free_kmh: Floats,
    km: Floats,
    slowed_km: Floats,
    hours: Floats,
    slowest_kmh: Floats,
) -> None:
    for kind in range(len(km)):
        for column in range(len(slowest_kmh)):
            multiplier = speeds.multiplier[profile[kind], column]
            kmh = floored_kmh(speeds, free_kmh[kind], multiplier)
            band = -1
            for start in BANDS:
                band += 1 - kmh / free_kmh[kind] > start
            if band >= 0 and multiplier > 0:
                slowed_km[band, column] += km[kind]
                hours[0, column] += km[kind] / free_kmh[kind]
                hours[1, column] += km[kind] * (1 / kmh - 1 / free_kmh[kind])
                slowest_kmh[column] = min(slowest_kmh[column], kmh)


def summarise_jam(network: Network, speeds: SpeedField, arcs: Ints, rings: Ints) -> JamSummary:
    numbers = np.unique(rings)
    # The small addition gives a ring of zero-length arcs a mean too.
    weight = network.length_m[arcs] + 1e-9
    ring_kmh = np.array(
        [np.average(speeds.over_day(arcs[rings == ring]), axis=0, weights=weight[rings == ring]) for ring in numbers]
    )
    return JamSummary(numbers, ring_kmh, float(network.length_m[arcs].sum() / 1000), float(ring_kmh[0].min()))
