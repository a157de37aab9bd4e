"""How a kind of vehicle weighs roads for a goal, and the path searches that follow from that.

A path search can minimise metres, seconds, or the total of a curve that gives a rate at each speed. That curve is
usually grams of CO₂ a second. Money a second has the same form, so to find the cheapest roads the search is given a
curve of money, and then its "grams" are money. That goes no further than this module, which hands out only arcs and
costs in the goal's own unit.
"""

from collections.abc import Hashable
from functools import lru_cache

import numpy as np

from engine.arrays import Floats, Ints
from engine.emissions import TABLE_KMH, EmissionCurve
from engine.fleet.deliveries import Kind
from engine.paths.compare import best_drive
from engine.paths.dijkstra import best_path, search
from engine.paths.driving import Conditions, Objective

# The figures of a measured leg.
FIGURES = 3
METRES, SECONDS, COST = range(FIGURES)
# Each figure of a leg that no roads serve.
NO_WAY = 1e9

# What a path search calls the total of its curve, whatever the curve measures.
_CURVE_TOTAL = Objective.CO2


@lru_cache(maxsize=256)
def _money_curve(kind: Kind, per_g: float) -> EmissionCurve:
    """Money a second at each speed, and money for a kilogram carried a metre."""
    per_s = kind.per_s + kind.per_m * TABLE_KMH / 3.6 + per_g * kind.curve.g_per_s
    # Even if nothing has a price, driving must not be quite free, or any detour would do.
    return EmissionCurve.of(per_s + 1e-12, per_g * kind.curve.payload_g_per_kg_m)


class Weighing:
    """Finds the roads that are best for a goal, for one kind of vehicle in some conditions."""

    def __init__(self, conditions: Conditions, kind: Kind, goal: Objective, price_per_g: float) -> None:
        if goal is Objective.COST:
            self._conditions = conditions._replace(curve=_money_curve(kind, price_per_g))
            self._measure = _CURVE_TOTAL
        else:
            self._conditions = conditions._replace(curve=kind.curve)
            self._measure = goal

    @property
    def key(self) -> Hashable:
        """Kinds of vehicle with the same key have the same best roads and costs when they are empty."""
        if self._measure is _CURVE_TOTAL:
            return self._measure, self._conditions.curve.g_per_s.tobytes()
        return self._measure

    @property
    def cost_per_kg_m(self) -> float:
        """What carrying a kilogram for a metre adds, in the goal's unit."""
        if self._measure is _CURVE_TOTAL:
            return self._conditions.curve.payload_g_per_kg_m
        return 0.0

    def payload_key(self, payload_kg: float) -> Hashable:
        """Payloads with the same key have the same best roads."""
        return payload_kg * self._conditions.curve.payload_g_per_kg_m

    def best_arcs(self, start: int, end: int, depart_s: float, payload_kg: float) -> Ints | None:
        """The best roads for the goal from one node to another, if any lead there."""
        found = best_drive(self._conditions.carrying(payload_kg), self._measure, start, end, depart_s)
        return found.edges if found else None

    def arcs_by(self, measure: Objective, start: int, end: int, depart_s: float, payload_kg: float) -> Ints | None:
        """The shortest or the fastest roads instead."""
        found = best_path(self._conditions.carrying(payload_kg), measure, start, end, depart_s)
        return found.path.edges if found else None

    def measure_legs(self, starts: Ints, ends: Ints, depart_s: float, roads: Objective | None) -> Floats:
        """(figures, starts, ends) The METRES, SECONDS and COST of an empty vehicle between nodes.

        Each leg takes the best roads for the goal, or with `roads` the shortest or the fastest.
        """
        chosen_by = self._measure if roads is None else roads
        figures = np.empty((FIGURES, len(starts), len(ends)))
        for row, start in enumerate(starts.tolist()):
            tree = search(self._conditions, chosen_by, start, depart_s, ends)
            totals = tree.totals[ends]
            # The tree holds the time of arrival.
            totals[:, Objective.TIME] -= depart_s
            totals[tree.cost[ends] == np.inf] = NO_WAY
            figures[METRES, row] = totals[:, Objective.DISTANCE]
            figures[SECONDS, row] = totals[:, Objective.TIME]
            figures[COST, row] = totals[:, self._measure]
        return figures
