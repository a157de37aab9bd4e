"""MathAnt (Yıldırım 2014, chapters 7 and 8): the time-based ant system, with an integer program as one more ant.

Every route that any ant finds goes into a pool. Now and then the cheapest combination of pooled routes is
solved for, and lays pheromone as a very heavy elite ant.
"""

from collections import Counter

import numpy as np

from engine.errors import InputError
from engine.fleet.methods.shared.method import Method, Parameter, Run, at_most_stops
from engine.fleet.methods.shared.working_solution import WorkingSolution, copy_member, put_away, take_out, value
from engine.fleet.methods.tbas import BEST, GUEST, MOST_STOPS, PARAMETERS, Colony
from engine.fleet.problem import Problem, Tour
from engine.fleet.search.pool import Effort, Pool, recombine, remember_all
from engine.fleet.search.solve import price

_MOST_KINDS = 20
_POOL_BYTES = 2e8
# Under a time budget: the share for all the calls on the way, and for the two at the end.
_CALLS_SHARE, _FINAL_SHARE = 0.25, 0.2


def homogeneous(problem: Problem, kind: int) -> Problem:
    """Section 8.3: one kind of vehicle at one depot, as many as needed, for the stops that it can serve."""
    kinds = problem.kinds.copy()
    kinds["count"] = (np.arange(len(kinds)) == kind) * problem.stop_count
    return problem._replace(kinds=kinds)


def visited_once(problem: Problem, tours: list[Tour]) -> list[Tour]:
    """Set covering may serve a stop twice. Each time, the visit that costs most goes."""
    tours = list(tours)
    for stop, visits in Counter(stop for tour in tours for stop in tour.stops).items():
        for _ in range(visits - 1):
            shorter = {
                index: tour._replace(stops=tuple(other for other in tour.stops if other != stop))
                for index, tour in enumerate(tours)
                if stop in tour.stops
            }
            saved = {i: price(problem, [tours[i]]).cost - price(problem, [tour]).cost for i, tour in shorter.items()}
            dearest = max(saved, key=saved.__getitem__)
            tours[dearest] = shorter[dearest]
    return [tour for tour in tours if tour.stops]


class _Colonies:
    """One for the whole problem and, in a mixed fleet, one for each kind of vehicle at each depot."""

    def __init__(self, problem: Problem, run: Run) -> None:
        self.problem, self.run, self.pools, self.colonies = problem, run, list[Pool](), list[Colony]()
        kinds, ants = len(problem.kinds), run.settings["ants"]
        parts = [homogeneous(problem, kind) for kind in range(kinds)] * (kinds > 1)
        for part, seed in zip([problem, *parts], run.seeds(1 + len(parts)), strict=True):
            self._found(part, seed, ants if part is problem else max(4, ants // kinds))
        self.whole = self.colonies[0]

    def _found(self, part: Problem, seed: np.random.SeedSequence, ants: int) -> None:
        # The parts' solutions serve other stops, so their worth must not compete with the whole's.
        pools, handicap = list[Pool](), 0.0 if part is self.problem else 1e15

        def pool_routes(group: int, working: WorkingSolution) -> None:
            remember_all(pools[group], working.routes, value(part, working) + handicap)

        self.colonies.append(colony := Colony(part, self.run, seed, ants, pool_routes))
        routes = colony.workings[0].routes
        room = _POOL_BYTES / len(colony.workings) / (len(part.kinds) + 1) / (routes.sites[0].nbytes + 24)
        pools += [Pool.empty(part, routes, min(1 << 15, 1 << int(np.log2(room)))) for _ in colony.workings]
        self.pools += pools

    def combine(self, share: float, *, cover: bool = False) -> None:
        """The integer program's ant takes the guest's place in the whole problem's colony."""
        problem, run, whole = self.problem, self.run, self.whole
        seconds = run.budget.seconds and share * run.budget.seconds
        effort = Effort(considered=10**6, columns=run.settings["columns"], seconds=seconds)
        tours = recombine(problem, self.pools, run.found[0], effort, cover=cover)
        run.offer(problem, visited_once(problem, tours or []))
        whole.kept.put(problem, GUEST, run.found[0].tours)
        take_out(problem, whole.workings[0], whole.kept, GUEST)
        put_away(problem, whole.workings[0], whole.kept, GUEST)
        whole.on_ant(0, whole.workings[0])
        copy_member(whole.kept, GUEST, whole.kept, BEST)


def _run(problem: Problem, run: Run) -> None:
    colonies, settings, made = _Colonies(problem, run), run.settings, 0
    # Set partitioning knows nothing of a floor on the mean satisfaction, but the evaluator turns down what misses it.
    for iteration in run.iterations(until=1 - _FINAL_SHARE):
        for colony in colonies.colonies:
            colony.forage(parallel=run.budget.workers > 1)
            colony.reinforce()
        colonies.whole.report()
        if iteration and not run.stopped and made + 1 <= run.share * settings["calls"] < settings["calls"]:
            colonies.combine(_CALLS_SHARE / settings["calls"])
            colonies.whole.lay(colonies.whole.kept, GUEST, settings["weight"] * settings["elite"])
            made += 1
    for cover in (False, True):
        run.going()
        if not run.stopped:
            colonies.combine(_FINAL_SHARE / 2, cover=cover)


def _few_kinds(problem: Problem) -> None:
    if (kinds := len(problem.kinds)) > _MOST_KINDS:
        raise InputError(f"takes up to {_MOST_KINDS} kinds of vehicle, counting each depot's, and here are {kinds}.")


MATHANT = Method(
    "mathant",
    "MathAnt",
    "Yıldırım 2014",
    _run,
    100,
    PARAMETERS
    | {
        "calls": Parameter("Integer programs in a run", 5, 1, 100),
        "weight": Parameter("Their ant’s weight (δ)", 5.0, 0, 100),
        "columns": Parameter("Routes in each", 1500, 50, 50_000),
    },
    [at_most_stops(MOST_STOPS), _few_kinds],
)
