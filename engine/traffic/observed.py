"""Measured speeds, which replace free flow and the background wherever they have data."""

from dataclasses import dataclass, field

import numpy as np

from engine.arrays import Floats, Ints
from engine.clock import DAY_S
from engine.network.network import Network
from engine.traffic.field import Effect, check_cells


@dataclass(frozen=True, eq=False)
class Observed:
    """Parallel arrays, with an entry for each measurement.

    Attributes:
        arcs: The arc that was measured.
        start_s: From when the speed held, in seconds after midnight.
        end_s: Until when, at most a day later.
        speed_kmh: The speed. 0 is a closure.
        warnings: What the user should know about how the measurements were read.
    """

    arcs: Ints
    start_s: Floats
    end_s: Floats
    speed_kmh: Floats
    warnings: tuple[str, ...] = field(default=(), compare=False)

    def binned_kmh(self, bin_count: int) -> tuple[Ints, Floats]:
        """The observed arcs, and (arcs, bins) of the mean speed at each bin's midpoint, NaN where there is none."""
        arcs, row = np.unique(self.arcs, return_inverse=True)
        check_cells(2 * len(arcs), bin_count)
        # The first bin whose midpoint a measurement covers, and the one after its last.
        first = np.ceil(self.start_s * bin_count / DAY_S - 0.5).astype(int)
        end = np.ceil(self.end_s * bin_count / DAY_S - 0.5).astype(int)

        def sum_by_bin(values: Floats) -> Floats:
            # Two days of running totals take the measurements that cross midnight.
            changes = np.zeros((len(arcs), 2 * bin_count + 1))
            np.add.at(changes, (row, first), values)
            np.subtract.at(changes, (row, end), values)
            two_days = changes.cumsum(axis=1)[:, :-1]
            one_day: Floats = two_days[:, :bin_count] + two_days[:, bin_count:]
            return one_day

        # Rounding clears what the running totals leave over, so that a closure is exactly 0.
        total_kmh = sum_by_bin(self.speed_kmh).round(9)
        count = sum_by_bin(np.ones(len(row)))
        return arcs, np.divide(total_kmh, count, out=np.full_like(total_kmh, np.nan), where=count > 0)

    def over(self, background: Effect, network: Network) -> Effect:
        """The background, with the measured speeds in its place wherever there are any."""
        bin_count = background.multiplier.shape[1]
        arcs, kmh = self.binned_kmh(bin_count)
        # A last row of free flow serves the arcs that the background leaves alone.
        usual = np.vstack([background.multiplier, np.ones(bin_count)])
        row = np.full(network.arc_count, len(usual) - 1, np.int32)
        row[background.arcs] = background.row
        shares = np.where(np.isnan(kmh), usual[row[arcs]], kmh / network.free_flow_kmh[arcs, None])

        # Arcs whose shares are alike, such as all those at free flow, get one row. Rows compare fastest as bytes.
        as_bytes = np.ascontiguousarray(shares.round(9)).view(f"V{shares.itemsize * bin_count}").ravel()
        _, example, group = np.unique(as_bytes, return_index=True, return_inverse=True)
        row[arcs] = len(usual) + group
        multiplier = np.vstack([usual, shares[example]])

        is_changed = (np.abs(multiplier - 1) > 1e-9).any(axis=1)
        changed = np.flatnonzero(is_changed[row]).astype(np.int32)
        return Effect(changed, row[changed], multiplier)
