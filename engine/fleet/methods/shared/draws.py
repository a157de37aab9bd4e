"""Random choices inside kernels. Each draws on the working solution's own random numbers, so a seed repeats."""

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import inline_kernel, lean_kernel
from engine.fleet.methods.shared.working_solution import WorkingSolution
from engine.fleet.problem import Problem, count_stops
from engine.fleet.search.routes import uniform


@inline_kernel
def random_below(working: WorkingSolution, count: int) -> int:
    """A whole number from 0 up to, but without, `count`."""
    return int(uniform(working.workspace) * count)


@inline_kernel
def random_stretch(working: WorkingSolution, length: int) -> tuple[int, int]:
    """The bounds of a slice of an order of this length. The slice holds at least one item."""
    one = random_below(working, length)
    other = random_below(working, length)
    return min(one, other), max(one, other) + 1


@lean_kernel
def roulette(working: WorkingSolution, weights: Floats, count: int) -> int:
    """An index below `count`, drawn in proportion to its weight.

    If the weights sum to 0 or to no finite number, every index is as likely as any other.
    """
    total = 0.0
    for index in range(count):
        total += weights[index]
    if not 0 < total < np.inf:
        return random_below(working, count)
    left = uniform(working.workspace) * total
    for index in range(count - 1):
        left -= weights[index]
        if left < 0:
            return index
    return count - 1


@lean_kernel
def shuffle_stops(problem: Problem, working: WorkingSolution, order: Ints) -> None:
    """Overwrite `order` (stops,) with the sites of all stops in random order, by the Fisher–Yates shuffle."""
    for index in range(count_stops(problem)):
        other = random_below(working, index + 1)
        order[index] = order[other]
        order[other] = problem.first_stop + index
