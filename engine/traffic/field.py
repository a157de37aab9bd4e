"""Every arc's speed at every time of day."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.arrays import Flags, Floats, Ints
from engine.clock import DAY_S
from engine.compiled import inline_kernel, lean_kernel
from engine.errors import InputError
from engine.network.network import Network

# Keeps a speed above zero, and so every drive finite, when the scenario sets no minimum speed.
_LEAST_MULTIPLIER = 1e-6
_MOST_CELLS = 60_000_000


class Effect(NamedTuple):
    """Arc arcs[i] keeps multiplier[row[i], bin] of its speed. A multiplier of 0 closes it."""

    arcs: Ints
    row: Ints
    multiplier: Floats


class SpeedField(NamedTuple):
    """Stepwise speeds over a day that repeats.

    Arc a keeps multiplier[profile[a], bin] of its free-flow speed. Arcs that slow alike share a profile,
    and profile 0 never slows. A profile is `passable` unless it is closed all day.
    """

    free_flow_kmh: Floats
    profile: Ints
    multiplier: Floats
    passable: Flags
    bin_s: float
    min_speed_kmh: float
    top_speed_kmh: float

    def bin_at(self, time_s: float) -> int:
        return int(time_s % DAY_S // self.bin_s)

    def at(self, time_s: float) -> Floats:
        """Each arc's speed in km/h at a time in seconds after midnight."""
        return self.floored(self.free_flow_kmh, self.multiplier[self.profile, self.bin_at(time_s)])

    def over_day(self, arcs: Ints) -> Floats:
        """(arcs, bins) of km/h."""
        return self.floored(self.free_flow_kmh[arcs, None], self.multiplier[self.profile[arcs]])

    def floored(self, free_flow_kmh: Floats, multiplier: Floats) -> Floats:
        floor_kmh = np.minimum(free_flow_kmh, self.min_speed_kmh) * (multiplier > 0)
        kmh: Floats = np.maximum(free_flow_kmh * multiplier, floor_kmh)
        return kmh

    def without_traffic(self) -> "SpeedField":
        """Free flow everywhere, but for the roads that never open."""
        return self._replace(profile=np.where(self.passable[self.profile], np.int32(0), self.profile))

    def frozen_at(self, time_s: float) -> "SpeedField":
        """As it looks to someone who takes the present speeds to last."""
        now = self.multiplier[:, [self.bin_at(time_s)]].copy(order="C")
        return self._replace(multiplier=now, passable=now[:, 0] > 0, bin_s=float(DAY_S))


@inline_kernel
def floored_kmh(speeds: SpeedField, free_flow_kmh: float, multiplier: float) -> float:
    """`SpeedField.floored` for one value. A closure is exempt from the floor."""
    return max(free_flow_kmh * multiplier, min(free_flow_kmh, speeds.min_speed_kmh)) if multiplier > 0 else 0.0


@inline_kernel
def bin_of_day(speeds: SpeedField, bins_past: int) -> int:
    """Nearly all times are on the first day, and are spared the slow division."""
    count: int = speeds.multiplier.shape[1]
    return bins_past if 0 <= bins_past < count else bins_past % count


def bin_midpoints_s(bin_s: float) -> Floats:
    return (np.arange(round(DAY_S / bin_s)) + 0.5) * bin_s


def during(start_s: float, end_s: float, times_s: Floats) -> Flags:
    """Which times of day lie in [start, end), which may cross midnight."""
    inside: Flags = (times_s - start_s) % DAY_S < end_s - start_s
    return inside


def check_cells(rows: int, bins: int) -> None:
    if rows * bins > _MOST_CELLS:
        raise InputError(
            f"the traffic needs {rows:,} speed profiles of {bins:,} bins, too many to hold. Raise traffic.bin_minutes."
        )


def build_speeds(
    network: Network, effects: Sequence[Effect] = (), *, bin_s: float = 300.0, min_speed_kmh: float = 5.0
) -> SpeedField:
    """Overlapping effects multiply."""
    effects = [effect for effect in effects if len(effect.arcs)]
    profile = _shared_profiles(network.arc_count, effects)
    check_cells(*(shape := (int(profile.max()) + 1, round(DAY_S / bin_s))))
    multiplier = np.ones(shape)
    for effect in effects:
        row_of_profile = np.full(len(multiplier), -1, np.int32)
        row_of_profile[profile[effect.arcs]] = effect.row
        _apply(multiplier, row_of_profile, np.ascontiguousarray(effect.multiplier, float))
    highest = multiplier.max(axis=1)
    top_kmh = float((network.free_flow_kmh * np.maximum(highest, 1)[profile]).max())
    return SpeedField(
        network.free_flow_kmh, profile, multiplier, highest > 0, float(bin_s), float(min_speed_kmh), top_kmh
    )


@lean_kernel
def _apply(multiplier: Floats, row_of_profile: Ints, rows: Floats) -> None:
    for profile in range(len(multiplier)):
        if row_of_profile[profile] >= 0:
            kept, shares = multiplier[profile], rows[row_of_profile[profile]]
            for column in range(len(kept)):
                product = kept[column] * shares[column]
                kept[column] = max(product, _LEAST_MULTIPLIER) if product > 0 else 0.0


def _shared_profiles(arc_count: int, effects: Sequence[Effect]) -> Ints:
    """Number the arcs so that two share a number only if every effect treats them alike."""
    group = np.zeros(arc_count, np.int64)
    group_count = 1
    for arcs, row, multiplier in effects:
        kinds, kind = np.unique(group[arcs] * len(multiplier) + row, return_inverse=True)
        group[arcs] = group_count + kind
        group_count += len(kinds)
    in_use = np.bincount(group, minlength=group_count) > 0
    in_use[0] = True
    profile: Ints = (np.cumsum(in_use) - 1).astype(np.int32)[group]
    return profile
