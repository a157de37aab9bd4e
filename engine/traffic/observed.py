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
        as_times: Whether they were measured as travel times, and so are averaged as times rather than as speeds.
    """

    arcs: Ints
    start_s: Floats
    end_s: Floats
    speed_kmh: Floats
    warnings: tuple[str, ...] = field(default=(), compare=False)
    as_times: bool = False

    def binned_kmh(self, bin_count: int) -> tuple[Ints, Floats]:
        """The observed arcs, and (arcs, bins) of the mean speed in each bin, NaN where there is none.

        A measurement counts in each bin whose midpoint it covers, and one that covers none in the bin where it lies.
        A closure outweighs any other measurement.
        """
        arcs, row = np.unique(self.arcs, return_inverse=True)
        check_cells(2 * len(arcs), bin_count)
        # The first bin whose midpoint a measurement covers, and the one after its last.
        first = np.ceil(self.start_s * bin_count / DAY_S - 0.5).astype(int)
        end = np.ceil(self.end_s * bin_count / DAY_S - 0.5).astype(int)
        is_brief = first == end
        first[is_brief] = (self.start_s + self.end_s)[is_brief] / 2 * bin_count // DAY_S
        end[is_brief] = first[is_brief] + 1
        # Whole seconds, so that their running totals are exact.
        weight = np.ceil(np.minimum(self.end_s - self.start_s, DAY_S / bin_count))

        def sum_by_bin(values: Floats) -> Floats:
            # Two days of running totals take the measurements that cross midnight.
            changes = np.zeros((len(arcs), 2 * bin_count + 1))
            np.add.at(changes, (row, first), values)
            np.subtract.at(changes, (row, end), values)
            two_days = changes.cumsum(axis=1)[:, :-1]
            one_day: Floats = two_days[:, :bin_count] + two_days[:, bin_count:]
            return one_day

        is_closed = self.speed_kmh == 0
        # An arc's travel time is in proportion to one over its speed.
        values = 1 / np.where(is_closed, 1, self.speed_kmh) if self.as_times else self.speed_kmh
        total_weight = sum_by_bin(weight)
        total_weight[total_weight == 0] = np.nan
        mean = sum_by_bin(weight * values) / total_weight
        # Rounding clears what the running totals leave over.
        kmh = (1 / mean if self.as_times else mean).round(9)
        kmh[sum_by_bin(is_closed.astype(float)) > 0] = 0
        return arcs, kmh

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
