"""Every arc's speed at every time of day."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.clock import DAY_S
from engine.compiled import lean_kernel
from engine.network.network import Network
from engine.traffic.congestion import Jam

# Keeps a speed above zero, and so every drive finite, when the scenario sets no minimum speed.
_LEAST_MULTIPLIER = 1e-6


class SpeedField(NamedTuple):
    """Stepwise speeds over a day that repeats.

    Arc a keeps multiplier[profile[a], bin] of its free-flow speed. Arcs that slow alike share a profile,
    and profile 0 never slows.
    """

    free_flow_kmh: Floats
    profile: Ints
    multiplier: Floats
    bin_s: float
    min_speed_kmh: float
    top_speed_kmh: float

    def bin_at(self, time_s: float) -> int:
        return int(time_s % DAY_S // self.bin_s)

    def midpoints_s(self) -> Floats:
        return _midpoints_s(self.bin_s)

    def at(self, time_s: float) -> Floats:
        """Each arc's speed in km/h at a time in seconds after midnight."""
        return self.floored(self.free_flow_kmh, self.multiplier[self.profile, self.bin_at(time_s)])

    def over_day(self, arcs: Ints) -> Floats:
        """(arcs, bins) of km/h."""
        return self.floored(self.free_flow_kmh[arcs, None], self.multiplier[self.profile[arcs]])

    def floored(self, free_flow_kmh: Floats, multiplier: Floats) -> Floats:
        return np.maximum(free_flow_kmh * multiplier, np.minimum(free_flow_kmh, self.min_speed_kmh))


def build_speeds(
    network: Network, jams: Sequence[Jam] = (), *, bin_s: float = 300.0, min_speed_kmh: float = 5.0
) -> SpeedField:
    """Overlapping jams multiply, and each bin takes the value at its midpoint."""
    midpoints_s = _midpoints_s(bin_s)
    reaches = [jam.rings(network.graph) for jam in jams]
    profile = _shared_profiles(network.arc_count, reaches)
    multiplier = np.ones((profile.max() + 1, len(midpoints_s)))
    for jam, (arcs, rings) in zip(jams, reaches, strict=True):
        profiles, example = np.unique(profile[arcs], return_index=True)
        _slow(multiplier, profiles, jam.multipliers(midpoints_s), rings[example])
    limits_kmh = float(min_speed_kmh), float(network.free_flow_kmh.max())
    return SpeedField(network.free_flow_kmh, profile, multiplier, float(bin_s), *limits_kmh)


@lean_kernel
def _slow(multiplier: Floats, profiles: Ints, by_ring: Floats, rings: Ints) -> None:
    for index in range(len(profiles)):
        row, shares = multiplier[profiles[index]], by_ring[rings[index]]
        for column in range(len(row)):
            row[column] = max(row[column] * shares[column], _LEAST_MULTIPLIER)


def _midpoints_s(bin_s: float) -> Floats:
    return (np.arange(round(DAY_S / bin_s)) + 0.5) * bin_s


def _shared_profiles(arc_count: int, reaches: Sequence[tuple[Ints, Ints]]) -> Ints:
    """Number the arcs so that two share a number only if every jam has them at the same ring."""
    group = np.zeros(arc_count, np.int64)
    group_count = 1
    for arcs, rings in reaches:
        kinds, kind = np.unique(group[arcs] * (rings.max() + 1) + rings, return_inverse=True)
        group[arcs] = group_count + kind
        group_count += len(kinds)
    in_use = np.bincount(group, minlength=group_count) > 0
    in_use[0] = True
    profile: Ints = (np.cumsum(in_use) - 1).astype(np.int32)[group]
    return profile
