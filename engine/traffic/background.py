"""Traffic that is everywhere: a daily profile, differences between roads, and random drift."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from engine.arrays import Floats, Ints
from engine.clock import DAY_S
from engine.network.network import Network
from engine.traffic.field import Effect, check_cells

# Steps of (from this time, this share of free flow). The last step runs on past midnight.
Profile = Sequence[tuple[float, float]]

_HOUR_S = 3600
_LEAST_SHARE = 0.05
_MOST_SHARE = 1.2
# Up to this many arcs, each has a random draw of its own. More arcs share a few, which keeps the speed field small.
_MOST_OWN_DRAWS = 512
_SHARED_DRAWS = 48
# Free-flow speeds are rounded up to a multiple of this, so that roads can share rows.
_SPEED_STEP_KMH = 5.0


def _liu_profile() -> Profile:
    """Liu et al. 2021 give the shape but no constants: here a sine dips to half speed at 08:00 and 18:00."""
    # The middle of each minute. From 23:00 to 03:00 the sine stays at its top.
    hours = np.clip(np.arange(24 * 60) / 60 + 1 / 120, 3, 23)
    share = 0.75 + 0.25 * np.cos(2 * np.pi * (hours - 3) / 10)
    hourly_means = share.reshape(24, 60).mean(axis=1)
    return [(hour * _HOUR_S, float(mean)) for hour, mean in enumerate(hourly_means)]


PRESETS: dict[str, Profile] = {
    # Zheng 2020, Table 2: 50, 40 and 30 km/h.
    "zheng": [
        (hour * _HOUR_S, share) for hour, share in ((7.5, 0.6), (9, 0.8), (11.5, 0.6), (13, 0.8), (17, 0.6), (19, 1.0))
    ],
    "liu": _liu_profile(),
}


def shares_at(profile: Profile, times_s: Floats) -> Floats:
    """A profile's share of free flow at each time of day. An empty profile is free flow."""
    if not profile:
        return np.ones(np.shape(times_s))
    steps = sorted((start_s % DAY_S, share) for start_s, share in profile)
    starts_s, shares = np.array(steps).T
    # A time before the first step gets the index -1, which is the last step of the day before.
    found: Floats = shares[np.searchsorted(starts_s, times_s, side="right") - 1]
    return found


@dataclass(frozen=True)
class Background:
    """The traffic of an ordinary day.

    Attributes:
        profile: The shares of free flow through the day.
        by_class: Other profiles for some classes of road.
        spread_kmh: The standard deviation of the speed between arcs, drawn anew each hour (Liu et al. 2021).
        drift_kmh: The most that a speed wanders in a minute (Xu and Li 2020).
        seed: Fixes the spread and the drift.
    """

    profile: Profile = ()
    by_class: Mapping[str, Profile] = field(default_factory=dict)
    spread_kmh: float = 0.0
    drift_kmh: float = 0.0
    seed: int = 0

    def effect(self, network: Network, midpoints_s: Floats) -> Effect:
        """How this traffic changes the network's speeds, in the bins with these midpoints."""
        # Row 0 is the general profile, and each class with its own has a row after it.
        shares = np.array([shares_at(profile, midpoints_s) for profile in (self.profile, *self.by_class.values())])
        own_rows = {name: index for index, name in enumerate(self.by_class, start=1)}
        row_of_class = np.array([own_rows.get(name, 0) for name in network.road_class.categories], np.int32)
        row = row_of_class[network.road_class.codes]
        if self.spread_kmh or self.drift_kmh:
            row, shares = self._varied(network, row, shares, midpoints_s)
        is_changed = (shares != 1).any(axis=1)
        arcs = np.flatnonzero(is_changed[row]).astype(np.int32)
        return Effect(arcs, row[arcs], shares)

    def _varied(self, network: Network, row: Ints, shares: Floats, midpoints_s: Floats) -> tuple[Ints, Floats]:
        """Each arc's new row, and the new rows of shares, with the spread and the drift worked in."""
        random = np.random.default_rng(self.seed)
        draws = network.arc_count if network.arc_count <= _MOST_OWN_DRAWS else _SHARED_DRAWS
        draw_of_arc = random.permutation(network.arc_count) % draws

        # Arcs with the same rounded speed, draw and profile make a group, which gets one row.
        speed_steps = np.ceil(network.free_flow_kmh / _SPEED_STEP_KMH).astype(np.int64)
        group_key = (speed_steps * draws + draw_of_arc) * len(shares) + row
        _, example, group = np.unique(group_key, return_index=True, return_inverse=True)
        check_cells(len(example), len(midpoints_s))
        draw = draw_of_arc[example]
        free_kmh = _SPEED_STEP_KMH * speed_steps[example, None]

        hour = (midpoints_s // _HOUR_S).astype(int)
        spread_kmh = self.spread_kmh * random.standard_normal((draws, 24))[:, hour]
        spread_shares = np.clip(shares[row[example]] + spread_kmh[draw] / free_kmh, _LEAST_SHARE, _MOST_SHARE)

        minute = (midpoints_s // 60).astype(int)
        walk_kmh = self.drift_kmh * random.uniform(-1, 1, (draws, 24 * 60)).cumsum(axis=1)[:, minute]
        # The walk starts at full speed, and turns back there and at a crawl.
        most_lost = 1 - _LEAST_SHARE
        lost = most_lost - np.abs(np.abs(walk_kmh[draw] / free_kmh) % (2 * most_lost) - most_lost)
        return group.astype(np.int32), spread_shares * (1 - lost)
