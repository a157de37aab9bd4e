"""What the traffic amounts to, in figures a person can read."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.network.network import Network
from engine.traffic.congestion import Jam
from engine.traffic.field import SpeedField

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

    ring_kmh: Floats
    affected_km: float
    peak_kmh: float


def summarise_day(network: Network, speeds: SpeedField) -> DaySummary:
    # Arcs of one profile and one free-flow speed behave alike, and such kinds are few.
    slowed = np.flatnonzero(speeds.profile)
    kinds, kind = np.unique(speeds.profile[slowed] + 1j * speeds.free_flow_kmh[slowed], return_inverse=True)
    km = np.bincount(kind, network.length_m[slowed], len(kinds)) / 1000
    free_kmh = kinds.imag[:, None]
    kmh = speeds.floored(free_kmh, speeds.multiplier[kinds.real.astype(int)])
    band = np.searchsorted(BANDS, 1 - kmh / free_kmh) - 1
    slowed_km = np.array([km @ (band == index) for index in range(len(BANDS))])
    extra_h = km @ (1 / kmh - 1 / free_kmh)
    peak = int(np.argmax(extra_h.round(9)))
    at_peak = band[:, peak] >= 0
    free_h = km[at_peak] @ (1 / free_kmh[at_peak, 0])
    return DaySummary(
        slowed_km=slowed_km,
        peak_s=peak * speeds.bin_s,
        peak_km=float(slowed_km[:, peak].sum()),
        slowest_kmh=float(kmh[at_peak, peak].min(initial=np.inf)),
        extra_time_share=float(extra_h[peak] / free_h) if free_h else 0.0,
        slowed_for_s=float(np.count_nonzero(slowed_km.sum(axis=0)) * speeds.bin_s),
    )


def summarise_jam(network: Network, speeds: SpeedField, jam: Jam) -> JamSummary:
    arcs, rings = jam.rings(network.graph)
    # The small addition gives a ring of zero-length arcs a mean too.
    weight = network.length_m[arcs] + 1e-9
    ring_kmh = np.array(
        [
            np.average(speeds.over_day(arcs[rings == ring]), axis=0, weights=weight[rings == ring])
            for ring in range(rings.max() + 1)
        ]
    )
    return JamSummary(ring_kmh, float(network.length_m[arcs].sum() / 1000), float(ring_kmh[0].min()))
