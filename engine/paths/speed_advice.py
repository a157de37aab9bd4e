"""The greenest path when the driver may go slower than the traffic, or leave later (Yıldırım 2014, chapter 4)."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.emissions import EmissionCurve, cleanest_kmh
from engine.paths.bounds import least_co2_to_go
from engine.paths.compare import Greenest, ThreePaths, query_to_beat, tighten
from engine.paths.departures import leaving_at
from engine.paths.driving import Conditions, drive
from engine.paths.greenest import TOLERANCE

_MOST_WAITS = 30
_LEAST_PROOF_LABELS = 2_000


@dataclass(frozen=True)
class SpeedChoices:
    """What the driver may choose.

    Attributes:
        min_kmh: The lowest speed to choose. The traffic can still force a vehicle below it.
        max_kmh: The highest.
        step_kmh: The step between the speeds that are tried.
        max_wait_s: How much later than planned the driver may leave.
    """

    min_kmh: float
    max_kmh: float
    step_kmh: float
    max_wait_s: float

    def caps_kmh(self, curve: EmissionCurve) -> Floats:
        """The speeds to try, highest first: the limits, the steps between them, and the cleanest speed."""
        steps = np.arange(self.min_kmh, self.max_kmh, self.step_kmh)
        cleanest = np.clip(cleanest_kmh(curve), self.min_kmh, self.max_kmh)
        rising = np.unique(np.r_[steps, self.max_kmh, cleanest])
        return rising[::-1].copy()

    def waits_s(self) -> Floats:
        """The waits above zero to try, shortest first: some whole minutes at even steps, and the longest allowed."""
        every_s = 60 * np.ceil(max(self.max_wait_s, 1) / 60 / _MOST_WAITS)
        waits_s: Floats = np.unique(np.r_[np.arange(0, self.max_wait_s, every_s), self.max_wait_s])
        return waits_s[1:]


def advise(conditions: Conditions, paths: ThreePaths, choices: SpeedChoices, proof_labels: int) -> Greenest:
    """The greenest choice of departure, path and speeds. The departures share the budget of `proof_labels`.

    Waiting at the origin emits nothing. Of equally green departures, the first is taken.
    """
    later_s = paths.trip.depart_s + choices.waits_s()
    departures = [paths, *leaving_at(conditions, paths, later_s.tolist())]
    caps_kmh = choices.caps_kmh(conditions.curve)
    labels_each = max(proof_labels // len(departures), _LEAST_PROOF_LABELS)
    results = [_advise_one(conditions, leaving, caps_kmh, labels_each) for leaving in departures]
    least_g = min(result.path.co2_g for result in results)
    return Greenest(
        path=next(result.path for result in results if result.path.co2_g <= least_g * (1 + TOLERANCE)),
        at_least_g=min(result.at_least_g for result in results),
        labels=sum(result.labels for result in results),
    )


def _advise_one(conditions: Conditions, paths: ThreePaths, caps_kmh: Floats, proof_labels: int) -> Greenest:
    """The greenest path and speeds for one departure. It has to beat each known path under each single cap."""
    trip = paths.trip
    under_one_cap = (
        drive(conditions, trip.origin, path.edges, trip.depart_s, np.full(len(path.edges), cap_kmh))
        for path in (paths.greenest, paths.shortest, paths.fastest)
        for cap_kmh in caps_kmh
    )
    to_beat = min(under_one_cap, key=lambda path: path.co2_g)
    to_go_g = least_co2_to_go(conditions, trip._replace(beat_g=to_beat.co2_g, slowest_kmh=float(caps_kmh[-1])))
    query = query_to_beat(to_beat, trip, to_go_g)._replace(caps_kmh=caps_kmh)
    return tighten(conditions, query, to_beat, proof_labels)
