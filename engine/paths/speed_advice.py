"""The greenest path when the driver may go slower than the traffic, or leave later (Yıldırım 2014, chapter 4)."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.emissions import EmissionCurve, cleanest_kmh
from engine.paths.bounds import least_co2_to_go
from engine.paths.compare import Greenest, ThreePaths, first_interval_s, tighten
from engine.paths.departures import leaving_at
from engine.paths.driving import Conditions, drive
from engine.paths.greenest import Query

_MOST_WAITS = 30


@dataclass(frozen=True)
class SpeedChoices:
    """The traffic can force a vehicle below `min_kmh`; the driver never chooses that."""

    min_kmh: float
    max_kmh: float
    step_kmh: float
    max_wait_s: float

    def caps_kmh(self, curve: EmissionCurve) -> Floats:
        """Highest first: the limits, the steps between them, and the cleanest speed."""
        extras = [self.max_kmh, np.clip(cleanest_kmh(curve), self.min_kmh, self.max_kmh)]
        return np.unique(np.r_[np.arange(self.min_kmh, self.max_kmh, self.step_kmh), extras])[::-1].copy()


def advise(conditions: Conditions, paths: ThreePaths, choices: SpeedChoices, proof_labels: int) -> Greenest:
    """Waiting at the origin emits nothing. Of equally green departures, the first is taken."""
    every_s = 60 * np.ceil(max(choices.max_wait_s, 1) / 60 / _MOST_WAITS)
    waits_s = np.unique(np.r_[np.arange(0, choices.max_wait_s, every_s), choices.max_wait_s])[1:]
    departures = [paths, *leaving_at(conditions, paths, (paths.trip.depart_s + waits_s).tolist())]
    caps_kmh = choices.caps_kmh(conditions.curve)
    results = [_advise_one(conditions, leaving, caps_kmh, proof_labels // len(departures)) for leaving in departures]
    least_g = min(result.path.co2_g for result in results)
    best = next(result.path for result in results if result.path.co2_g <= least_g * (1 + 1e-9))
    return Greenest(best, min(result.at_least_g for result in results), sum(result.labels for result in results))


def _advise_one(conditions: Conditions, paths: ThreePaths, caps_kmh: Floats, proof_labels: int) -> Greenest:
    trip = paths.trip
    steady = (
        drive(conditions, trip.origin, path.arcs, trip.depart_s, np.full(len(path.arcs), cap_kmh))
        for path in (paths.greenest, paths.shortest, paths.fastest)
        for cap_kmh in caps_kmh
    )
    start = min(steady, key=lambda path: path.co2_g)
    to_go_g = least_co2_to_go(conditions, trip._replace(beat_g=start.co2_g, slowest_kmh=float(caps_kmh[-1])))
    query = Query(trip.origin, trip.destination, trip.depart_s, to_go_g, start.co2_g, first_interval_s(start), caps_kmh)
    return tighten(conditions, query, start, max(proof_labels, 2_000))
