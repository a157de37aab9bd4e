"""What the traffic amounts to, in figures a person can read. A closed road has lost all its speed."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from engine.arrays import Floats, Ints
from engine.compiled import lean_kernel
from engine.network.network import Network
from engine.traffic.field import SpeedField, speed_kmh

# A road is in band i once it has lost more than BANDS[i] of its free-flow speed.
BANDS = (0.001, 0.2, 0.4, 0.6, 0.8)


@dataclass(frozen=True)
class DaySummary:
    """A day's traffic. Its peak is the bin in which most road is slowed; of equals, the one that loses most speed.

    Attributes:
        slowed_km: (bands, bins) The road in each of BANDS.
        peak_s: When the peak's bin starts.
        peak_km: The road that is slowed at the peak, closed road included.
        closed_km: The part of that which is closed.
        slowest_kmh: The lowest speed at the peak on a slowed road that is open. None if there is no such road.
        worst: The start of the bin with the day's lowest such speed, and that speed. None if there is none.
        extra_time_share: How much longer than at free flow it takes to drive those open roads at the peak.
        slowed_for_s: For how much of the day any road is slowed.
        lost_km_h: Each road's kilometres, times the share of its speed that it loses, times the hours that this lasts.
            A kilometre that is closed for an hour gives 1, and so do two at half speed.
    """

    slowed_km: Floats
    peak_s: float
    peak_km: float
    closed_km: float
    slowest_kmh: float | None
    worst: tuple[float, float] | None
    extra_time_share: float
    slowed_for_s: float
    lost_km_h: float


@dataclass(frozen=True)
class JamSummary:
    """One jam. `ring_kmh` is (rings, bins): each ring's mean speed by length, with all other traffic."""

    rings: Ints
    ring_kmh: Floats
    affected_km: float
    peak_kmh: float


class _Tally(NamedTuple):
    """Sums over the slowed roads, with a column for each bin. The hours are those of driving the open ones."""

    slowed_km: Floats
    closed_km: Floats
    lost_km: Floats
    free_flow_h: Floats
    extra_h: Floats
    slowest_kmh: Floats


def summarise_day(network: Network, speeds: SpeedField) -> DaySummary:
    """Add up how much road is slowed through the day, and how badly."""
    # Arcs of one profile and one free-flow speed behave alike, and such groups are few.
    slowed = np.flatnonzero(speeds.profile)
    group, groups = pd.factorize(speeds.profile[slowed] + 1j * speeds.free_flow_kmh[slowed])
    group_km = np.bincount(group, network.length_m[slowed], len(groups)).astype(float) / 1000

    bins = speeds.multiplier.shape[1]
    tally = _Tally(
        slowed_km=np.zeros((len(BANDS), bins)),
        closed_km=np.zeros(bins),
        lost_km=np.zeros(bins),
        free_flow_h=np.zeros(bins),
        extra_h=np.zeros(bins),
        slowest_kmh=np.full(bins, np.inf),
    )
    _add_up(speeds, groups.real.astype(np.int32), groups.imag.copy(), group_km, tally)

    total_km = tally.slowed_km.sum(axis=0)
    widest = np.isclose(total_km, total_km.max(), rtol=1e-9, atol=0)
    peak = int(np.argmax(np.where(widest, tally.lost_km.round(9), -1)))
    worst = int(tally.slowest_kmh.argmin())
    has_open_road = tally.free_flow_h[peak] > 0
    return DaySummary(
        slowed_km=tally.slowed_km,
        peak_s=peak * speeds.bin_s,
        peak_km=float(total_km[peak]),
        closed_km=float(tally.closed_km[peak]),
        slowest_kmh=float(tally.slowest_kmh[peak]) if has_open_road else None,
        worst=(worst * speeds.bin_s, float(tally.slowest_kmh[worst])) if tally.free_flow_h.any() else None,
        extra_time_share=float(tally.extra_h[peak] / tally.free_flow_h[peak]) if has_open_road else 0.0,
        slowed_for_s=float(np.count_nonzero(total_km) * speeds.bin_s),
        lost_km_h=float(tally.lost_km.sum() * speeds.bin_s / 3600),
    )


@lean_kernel
def _add_up(speeds: SpeedField, profile: Ints, free_kmh: Floats, km: Floats, tally: _Tally) -> None:
    """Add each group of arcs, given by its profile, free-flow speed and length, to the tally."""
    for group in range(len(km)):
        for time_bin in range(len(tally.closed_km)):
            kmh = speed_kmh(speeds, profile[group], free_kmh[group], speeds.multiplier[profile[group], time_bin])
            lost_share = 1 - kmh / free_kmh[group]
            band = -1
            for band_start in BANDS:
                band += lost_share > band_start
            if band < 0:
                continue
            tally.slowed_km[band, time_bin] += km[group]
            tally.lost_km[time_bin] += km[group] * lost_share
            if kmh == 0:
                tally.closed_km[time_bin] += km[group]
            else:
                tally.free_flow_h[time_bin] += km[group] / free_kmh[group]
                tally.extra_h[time_bin] += km[group] * (1 / kmh - 1 / free_kmh[group])
                tally.slowest_kmh[time_bin] = min(tally.slowest_kmh[time_bin], kmh)


def summarise_jam(network: Network, speeds: SpeedField, arcs: Ints, rings: Ints) -> JamSummary:
    """Sum up the arcs that one jam reaches, given the ring of each."""
    numbers = np.unique(rings)
    # The small addition gives a ring of zero-length arcs a mean too.
    weight = network.length_m[arcs] + 1e-9
    ring_kmh = np.array(
        [np.average(speeds.over_day(arcs[rings == ring]), axis=0, weights=weight[rings == ring]) for ring in numbers]
    )
    return JamSummary(numbers, ring_kmh, float(network.length_m[arcs].sum() / 1000), float(ring_kmh[0].min()))
