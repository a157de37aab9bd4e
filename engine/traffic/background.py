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
_SHARE_RANGE = (0.05, 1.2)
# Beyond this many arcs, they share this many random draws, which keeps the speed field small.
_OWN_DRAWS, _SHARED_DRAWS = 512, 48


def _liu_profile() -> Profile:
    """Liu et al. 2021 give the shape but no constants: here a sine dips to half speed at 08:00 and 18:00."""
    hours = np.clip(np.arange(24 * 60) / 60 + 1 / 120, 3, 23)
    share = 0.75 + 0.25 * np.cos(2 * np.pi * (hours - 3) / 10)
    return [(hour * _HOUR_S, float(mean)) for hour, mean in enumerate(share.reshape(24, 60).mean(axis=1))]


PRESETS: dict[str, Profile] = {
    # Zheng 2020, Table 2: 50, 40 and 30 km/h.
    "zheng": [
        (hour * _HOUR_S, share) for hour, share in ((7.5, 0.6), (9, 0.8), (11.5, 0.6), (13, 0.8), (17, 0.6), (19, 1.0))
    ],
    "liu": _liu_profile(),
}


def shares_at(profile: Profile, times_s: Floats) -> Floats:
    starts_s, shares = np.array(sorted((start_s % DAY_S, share) for start_s, share in profile) or [(0, 1.0)]).T
    found: Floats = shares[np.searchsorted(starts_s, times_s, side="right") - 1]
    return found


@dataclass(frozen=True)
class Background:
    """`spread_kmh` is Liu's standard deviation between arcs in an hour; `drift_kmh` is Xu and Li's most a minute."""

    profile: Profile = ()
    by_class: Mapping[str, Profile] = field(default_factory=dict)
    spread_kmh: float = 0.0
    drift_kmh: float = 0.0
    seed: int = 0

    def effect(self, network: Network, midpoints_s: Floats) -> Effect:
        profiles = [self.profile, *self.by_class.values()]
        places = {name: index for index, name in enumerate(self.by_class, start=1)}
        row = np.array([places.get(name, 0) for name in network.road_class.categories], np.int32)[
            network.road_class.codes
        ]
        shares = np.array([shares_at(profile, midpoints_s) for profile in profiles])
        if self.spread_kmh or self.drift_kmh:
            row, shares = self._varied(network, row, shares, midpoints_s)
        arcs = np.flatnonzero((shares != 1).any(axis=1)[row]).astype(np.int32)
        return Effect(arcs, row[arcs], shares)

    def _varied(self, network: Network, row: Ints, shares: Floats, midpoints_s: Floats) -> tuple[Ints, Floats]:
        random = np.random.default_rng(self.seed)
        draws = network.arc_count if network.arc_count <= _OWN_DRAWS else _SHARED_DRAWS
        draw = random.permutation(network.arc_count) % draws
        # Kilometres an hour become shares of the road's own speed, rounded up so that roads can share rows.
        fives = np.ceil(network.free_flow_kmh / 5).astype(np.int64)
        _, example, kind = np.unique((fives * draws + draw) * len(shares) + row, return_index=True, return_inverse=True)
        check_cells(len(example), len(midpoints_s))
        draw, free_kmh, shares = draw[example], 5.0 * fives[example, None], shares[row[example]]
        spread_kmh = self.spread_kmh * random.standard_normal((draws, 24))[:, (midpoints_s // _HOUR_S).astype(int)]
        shares = np.clip(shares + spread_kmh[draw] / free_kmh, *_SHARE_RANGE)
        walk_kmh = (
            self.drift_kmh * random.uniform(-1, 1, (draws, 1440)).cumsum(axis=1)[:, (midpoints_s // 60).astype(int)]
        )
        # The walk starts at full speed, and turns back there and at a crawl.
        room = 1 - _SHARE_RANGE[0]
        lost = room - np.abs(np.abs(walk_kmh[draw] / free_kmh) % (2 * room) - room)
        return kind.astype(np.int32), shares * (1 - lost)
