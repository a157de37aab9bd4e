"""Every arc's speed at every time of day.

The day is cut into bins of equal length, and a speed holds for a whole bin. Each cause of slow traffic is an
`Effect`: the share of their free-flow speed that some arcs keep in each bin. Effects multiply into a `SpeedField`.
"""

from collections.abc import Collection, Sequence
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
    """Arc `arcs[i]` keeps `multiplier[row[i], bin]` of its speed. A multiplier of 0 closes it."""

    arcs: Ints
    row: Ints
    multiplier: Floats


class SpeedField(NamedTuple):
    """Stepwise speeds over a day that repeats. Arcs that slow alike share a profile, and profile 0 never slows.

    Attributes:
        free_flow_kmh: (arcs,) The speed on an empty road.
        profile: (arcs,) Each arc's row in the three arrays below.
        multiplier: (profiles, bins) The share of the free-flow speed that is left. It is 0 while the road is closed.
        passable: (profiles,) False for a road that is closed all day.
        floor_kmh: (profiles,) An open road is never slower than this, or than its own free-flow speed.
        bin_s: The length of a bin.
        top_speed_kmh: No arc is ever faster.
    """

    free_flow_kmh: Floats
    profile: Ints
    multiplier: Floats
    passable: Flags
    floor_kmh: Floats
    bin_s: float
    top_speed_kmh: float

    def bin_at(self, time_s: float) -> int:
        """The bin of a time in seconds after midnight, on any day."""
        return int(time_s % DAY_S // self.bin_s)

    def at(self, time_s: float) -> Floats:
        """Each arc's speed in km/h at a time in seconds after midnight."""
        multiplier = self.multiplier[self.profile, self.bin_at(time_s)]
        return _speeds_kmh(self.free_flow_kmh, multiplier, self.floor_kmh[self.profile])

    def over_day(self, arcs: Ints) -> Floats:
        """The speeds of some arcs in km/h, as (arcs, bins)."""
        profile = self.profile[arcs]
        return _speeds_kmh(self.free_flow_kmh[arcs, None], self.multiplier[profile], self.floor_kmh[profile, None])

    def without_traffic(self) -> "SpeedField":
        """Free flow everywhere, but for the roads that never open."""
        return self._replace(profile=np.where(self.passable[self.profile], np.int32(0), self.profile))

    def closures_only(self) -> "SpeedField":
        """Free flow on every road for as long as it is open."""
        return self._replace(multiplier=(self.multiplier > 0).astype(float))

    def free_flow_avoiding(self, arcs: Collection[int]) -> "SpeedField":
        """As `without_traffic`, and these arcs never open either."""
        shut = ~self.passable[self.profile]
        shut[list(arcs)] = True
        return self._replace(
            profile=shut.astype(np.int32),
            multiplier=np.array([[1.0], [0.0]]),
            passable=np.array([True, False]),
            floor_kmh=np.zeros(2),
            bin_s=float(DAY_S),
        )

    def frozen_at(self, time_s: float) -> "SpeedField":
        """The speeds as they look to someone who takes the present ones to last."""
        now = self.multiplier[:, [self.bin_at(time_s)]].copy(order="C")
        return self._replace(multiplier=now, passable=now[:, 0] > 0, bin_s=float(DAY_S))

    @property
    def has_timed_closures(self) -> bool:
        """Whether any road is closed for only a part of the day."""
        return bool((self.passable & (self.multiplier.min(axis=1) == 0)).any())


def _speeds_kmh(free_flow_kmh: Floats, multiplier: Floats, floor_kmh: Floats) -> Floats:
    lowest_kmh = np.minimum(free_flow_kmh, floor_kmh) * (multiplier > 0)
    kmh: Floats = np.maximum(free_flow_kmh * multiplier, lowest_kmh)
    return kmh


@inline_kernel
def speed_kmh(speeds: SpeedField, profile: int, free_flow_kmh: float, multiplier: float) -> float:
    """The speed that one of a profile's multipliers leaves. A closure is exempt from the floor."""
    if multiplier == 0:
        return 0.0
    lowest_kmh: float = min(free_flow_kmh, speeds.floor_kmh[profile])
    return max(free_flow_kmh * multiplier, lowest_kmh)


@inline_kernel
def bin_of_day(speeds: SpeedField, bins_past: int) -> int:
    """The bin that comes `bins_past` bins after the first midnight."""
    count: int = speeds.multiplier.shape[1]
    # Nearly all times are on the first day, and are spared the slow division.
    return bins_past if 0 <= bins_past < count else bins_past % count


def bin_midpoints_s(bin_s: float) -> Floats:
    """The middle of each bin of the day. A bin takes the speed of that moment."""
    return (np.arange(round(DAY_S / bin_s)) + 0.5) * bin_s


def during(start_s: float, end_s: float, times_s: Floats) -> Flags:
    """Which times of day lie in [start, end), which may cross midnight."""
    inside: Flags = (times_s - start_s) % DAY_S < end_s - start_s
    return inside


def check_cells(rows: int, bins: int) -> None:
    """Refuse a table of multipliers that is too large to hold."""
    if rows * bins > _MOST_CELLS:
        raise InputError(
            f"the traffic needs {rows:,} speed profiles of {bins:,} bins, too many to hold. Raise traffic.bin_minutes."
        )


def build_speeds(
    network: Network,
    incidents: Sequence[Effect] = (),
    usual: Effect | None = None,
    *,
    bin_s: float = 300.0,
    min_speed_kmh: float = 5.0,
) -> SpeedField:
    """Multiply the effects into one speed field.

    Args:
        network: The roads.
        incidents: Jams and closures.
        usual: The traffic of an ordinary day, whether modelled or observed.
        bin_s: The length of the effects' bins.
        min_speed_kmh: No jam slows a road below this. A road whose usual speed is lower still keeps that speed.
    """
    effects = [effect for effect in (*incidents, usual) if effect and len(effect.arcs)]
    groupings = [(effect.arcs, effect.row) for effect in effects]
    crawling = _crawling(network, usual, min_speed_kmh)
    if crawling:
        groupings.append((crawling.arcs, _crawling_groups(network, crawling.arcs, incidents)))
    profile = _shared_profiles(network.arc_count, groupings)

    profile_count = int(profile.max()) + 1
    bin_count = round(DAY_S / bin_s)
    check_cells(profile_count, bin_count)
    multiplier = np.ones((profile_count, bin_count))
    for effect in effects:
        row_of_profile = np.full(profile_count, -1, np.int32)
        row_of_profile[profile[effect.arcs]] = effect.row
        _multiply(multiplier, row_of_profile, np.ascontiguousarray(effect.multiplier, float))

    floor_kmh = np.full(profile_count, float(min_speed_kmh))
    if crawling:
        # The floor of these roads changes through the day, so it is worked into their multipliers instead.
        profiles, example = np.unique(profile[crawling.arcs], return_index=True)
        usual_share = crawling.multiplier[crawling.row[example]]
        floor_share = min_speed_kmh / network.free_flow_kmh[crawling.arcs[example], None]
        is_open = multiplier[profiles] > 0
        multiplier[profiles] = np.maximum(multiplier[profiles], np.minimum(usual_share, floor_share)) * is_open
        floor_kmh[profiles] = 0.0

    highest = multiplier.max(axis=1)
    top_kmh = float((network.free_flow_kmh * np.maximum(highest, 1)[profile]).max())
    return SpeedField(network.free_flow_kmh, profile, multiplier, highest > 0, floor_kmh, float(bin_s), top_kmh)


def _crawling(network: Network, usual: Effect | None, min_speed_kmh: float) -> Effect | None:
    """The usual traffic of the arcs that it takes below the minimum speed at some time, if there are any."""
    if usual is None:
        return None
    lowest_share = usual.multiplier.min(axis=1, where=usual.multiplier > 0, initial=1.0)[usual.row]
    crawls = (lowest_share < 1) & (lowest_share * network.free_flow_kmh[usual.arcs] < min_speed_kmh)
    return Effect(usual.arcs[crawls], usual.row[crawls], usual.multiplier) if crawls.any() else None


def _crawling_groups(network: Network, arcs: Ints, incidents: Sequence[Effect]) -> Ints:
    """Under a jam, crawling arcs can share a profile only if they also share a free-flow speed."""
    jammed = np.zeros(network.arc_count, np.bool_)
    for incident in incidents:
        jammed[incident.arcs] = True
    _, group = np.unique(network.free_flow_kmh[arcs] * jammed[arcs], return_inverse=True)
    return group.astype(np.int32)


@lean_kernel
def _multiply(multiplier: Floats, row_of_profile: Ints, rows: Floats) -> None:
    """Multiply each profile, in place, by its row of an effect. A row of -1 leaves the profile alone."""
    for profile in range(len(multiplier)):
        if row_of_profile[profile] < 0:
            continue
        kept = multiplier[profile]
        shares = rows[row_of_profile[profile]]
        for time_bin in range(len(kept)):
            product = kept[time_bin] * shares[time_bin]
            kept[time_bin] = max(product, _LEAST_MULTIPLIER) if product > 0 else 0.0


def _shared_profiles(arc_count: int, groupings: Sequence[tuple[Ints, Ints]]) -> Ints:
    """Number the arcs so that two share a number only if every grouping, of (arcs, their groups), has them together."""
    group = np.zeros(arc_count, np.int64)
    group_count = 1
    for arcs, row in groupings:
        pairs, pair = np.unique(group[arcs] * (int(row.max()) + 1) + row, return_inverse=True)
        group[arcs] = group_count + pair
        group_count += len(pairs)
    in_use = np.bincount(group, minlength=group_count) > 0
    in_use[0] = True
    profile: Ints = (np.cumsum(in_use) - 1).astype(np.int32)[group]
    return profile
