"""A path or a whole plan as one journey, whose driving is sorted by speed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from engine.arrays import Floats
from engine.emissions import EmissionCurve, emission_curve
from engine.fleet.plans import Plan
from engine.paths.driving import Drive
from engine.scenario.settings import Settings

# A piece of a drive that is shorter than this is standing still.
_STILL_M = 1e-6
# Keeps a speed on the edge of a band, such as a limit of 50 km/h, from being rounded into two bands.
_EDGE = 1e-6


class Stretch(NamedTuple):
    """The totals of some pieces of a drive, which need not follow each other."""

    metres: float
    seconds: float
    grams: float

    @classmethod
    def of(cls, pieces: Floats) -> Self:
        """Add up rows of metres, seconds and grams."""
        return cls(*pieces.sum(axis=0).tolist())

    @property
    def kmh(self) -> float:
        """The average speed."""
        return 3.6 * self.metres / self.seconds

    @property
    def g_per_km(self) -> float:
        """The average CO₂ of a kilometre."""
        return 1000 * self.grams / self.metres


@dataclass(frozen=True)
class Journey:
    """Some drives under one name.

    Attributes:
        name: What the page calls it, such as "Shortest".
        line: The result whose colour it has, such as "shortest".
        legs: The drives.
        curves: The emission curves of its vehicles, by the names of their models.
    """

    name: str
    line: str
    legs: Sequence[Drive]
    curves: Mapping[str, EmissionCurve]

    @classmethod
    def of_path(cls, name: str, line: str, path: Drive, settings: Settings) -> Self:
        """The journey of one trip."""
        model = settings.emission_model
        return cls(name, line, [path], {model: emission_curve(model, settings.emission_curve)})

    @classmethod
    def of_plan(cls, name: str, line: str, plan: Plan) -> Self:
        """All the driving of a fleet."""
        legs = [leg for route in plan.routes for leg in route.legs]
        return cls(name, line, legs, {route.kind.model: route.kind.curve for route in plan.routes})

    @cached_property
    def _pieces(self) -> Floats:
        """Rows of metres, seconds and grams, each at one steady speed."""
        return np.vstack([np.empty((0, 3)), *(np.diff(leg.trace, axis=0) for leg in self.legs)])

    @property
    def whole(self) -> Stretch:
        """All of it, with its standing at closures and junctions, but without the time at stops."""
        return Stretch.of(self._pieces)

    @property
    def standing(self) -> Stretch:
        """The idling at closures and junctions."""
        metres, _, _ = self._pieces.T
        return Stretch.of(self._pieces[metres < _STILL_M])

    def by_speed(self, band_kmh: float) -> dict[int, Stretch]:
        """The driving in each band of speed that has any. Band 0 ends at `band_kmh`, and band 1 at twice that."""
        metres, seconds, _ = self._pieces.T
        moving = self._pieces[(metres >= _STILL_M) & (seconds > 0)]
        metres, seconds, _ = moving.T
        bands = (3.6 * metres / seconds / band_kmh - _EDGE).astype(int)
        return {band: Stretch.of(moving[bands == band]) for band in np.unique(bands).tolist()}
