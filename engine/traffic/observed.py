"""Measured speeds, which replace free flow and the background wherever they have data."""

from dataclasses import dataclass, field

import numpy as np

from engine.arrays import Floats, Ints
from engine.clock import DAY_S
from engine.network.network import Network
from engine.traffic.field import Effect, check_cells


@dataclass(frozen=True, eq=False)
class Observed:
    """Parallel arrays: an arc had a speed from a start until an end, at most a day later. Speed 0 is a closure."""

    arcs: Ints
    start_s: Floats
    end_s: Floats
    speed_kmh: Floats
    warnings: tuple[str, ...] = field(default=(), compare=False)

    def binned_kmh(self, bin_count: int) -> tuple[Ints, Floats]:
        """The observed arcs, and (arcs, bins) of the mean speed at each bin's midpoint, NaN where there is none."""
        arcs, row = np.unique(self.arcs, return_inverse=True)
        check_cells(2 * len(arcs), bin_count)
        first, last = (np.ceil(time_s * bin_count / DAY_S - 0.5).astype(int) for time_s in (self.start_s, self.end_s))
        # Two days of running totals take the stretches that cross midnight.
        totals = np.zeros((2, len(arcs), 2 * bin_count + 1))
        for layer, values in zip(totals, (self.speed_kmh, np.ones(len(row))), strict=True):
            np.add.at(layer, (row, first), values)
            np.subtract.at(layer, (row, last), values)
        kmh, count = totals.cumsum(axis=2)[..., :-1].reshape(2, len(arcs), 2, bin_count).sum(axis=2)
        return arcs, np.divide(kmh.round(9), count, out=np.full_like(kmh, np.nan), where=count > 0)

    def over(self, background: Effect, network: Network) -> Effect:
        arcs, kmh = self.binned_kmh(background.multiplier.shape[1])
        usual = np.vstack([background.multiplier, np.ones(kmh.shape[1])])
        row = np.full(network.arc_count, len(usual) - 1, np.int32)
        row[background.arcs] = background.row
        shares = np.where(np.isnan(kmh), usual[row[arcs]], kmh / network.free_flow_kmh[arcs, None])
        # Rows that are alike, such as all those at free flow, share a profile.
        as_bytes = np.ascontiguousarray(shares.round(9)).view(f"V{8 * shares.shape[1]}").ravel()
        _, example, kind = np.unique(as_bytes, return_index=True, return_inverse=True)
        row[arcs] = len(usual) + kind
        multiplier = np.vstack([usual, shares[example]])
        changed = np.flatnonzero((np.abs(multiplier - 1) > 1e-9).any(axis=1)[row]).astype(np.int32)
        return Effect(changed, row[changed], multiplier)
