"""Checks that a problem suits a method.

A check raises an InputError whose message is a sentence without its subject. `Method.check` puts the method's name
in front of it.
"""

from collections.abc import Callable

import numpy as np

from engine.errors import InputError
from engine.fleet.problem import Problem

Need = Callable[[Problem], None]

# The kind of vehicle in a problem that has passed `one_kind`.
ONLY_KIND = 0


def at_most_stops(limit: int) -> Need:
    """Make a check that refuses more stops than the limit."""

    def need(problem: Problem) -> None:
        if problem.stop_count > limit:
            raise InputError(f"takes up to {limit:,} stops, and here are {problem.stop_count:,}.")

    return need


def one_kind(problem: Problem) -> None:
    """Refuse a fleet with several kinds of vehicle, or with several depots."""
    if len(problem.kinds) > 1:
        raise InputError(f"plans for one kind of vehicle at one depot, and here are {len(problem.kinds)}.")


def one_vehicle(problem: Problem) -> None:
    """Refuse a demand that one vehicle cannot carry, and any limit on dissatisfaction or distance."""
    one_kind(problem)
    vehicle = problem.kinds[ONLY_KIND]
    demand = problem.demand.sum()
    capacity = vehicle["capacity"]
    if demand > capacity:
        raise InputError(f"plans a single round, and the demand of {demand:g} is over the capacity of {capacity:g}.")
    if problem.terms.dissatisfaction_allowed < np.inf or vehicle["most_m"] < np.inf:
        raise InputError("minds only the time, and cannot keep to a least satisfaction or a longest distance.")
