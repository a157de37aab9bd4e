"""The traffic as it looks to someone who knows only half of it (Liu et al. 2021's patterns T and S)."""

import numpy as np

from engine.arrays import Floats, Ints
from engine.clock import DAY_S
from engine.traffic.field import SpeedField

_LEAST_SHARE = 0.01


def _with_profiles(
    speeds: SpeedField, multiplier: Floats, floor_kmh: Floats, profile: Ints, bin_s: float
) -> SpeedField:
    """The speeds with other profiles. Averaging neither opens a road that is closed all day nor closes any other."""
    free_flow = np.ones_like(multiplier[:1])
    never_open = np.zeros_like(multiplier[:1])
    multiplier = np.vstack([free_flow, np.maximum(multiplier, _LEAST_SHARE), never_open])
    never_open_row = len(multiplier) - 1
    return speeds._replace(
        profile=np.where(speeds.passable[speeds.profile], profile + 1, never_open_row).astype(np.int32),
        multiplier=multiplier,
        passable=multiplier[:, 0] > 0,
        floor_kmh=np.r_[0.0, floor_kmh, 0.0],
        bin_s=bin_s,
        top_speed_kmh=float(speeds.free_flow_kmh.max() * multiplier.max()),
    )


def by_time_only(speeds: SpeedField, length_m: Floats) -> SpeedField:
    """At each time, every road keeps the whole network's mean share of its speed."""
    # The small addition gives a network of zero-length arcs a mean too.
    weights = np.bincount(speeds.profile, length_m + 1e-9, len(speeds.multiplier))
    mean = np.average(speeds.multiplier, axis=0, weights=weights)
    return _with_profiles(speeds, mean[None], speeds.floor_kmh[:1], np.zeros_like(speeds.profile), speeds.bin_s)


def by_place_only(speeds: SpeedField, from_s: float, until_s: float) -> SpeedField:
    """All day, each road keeps its own mean speed between two times, such as those of the working day."""
    bins_past = np.arange(from_s // speeds.bin_s, until_s // speeds.bin_s + 1).astype(int)
    bins = bins_past % speeds.multiplier.shape[1]
    mean = speeds.multiplier[:, bins].mean(axis=1, keepdims=True)
    return _with_profiles(speeds, mean, speeds.floor_kmh, speeds.profile, float(DAY_S))
