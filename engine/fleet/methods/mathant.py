"""MathAnt (Yıldırım 2014, chapters 7 and 8): the time-based ant system, with an integer program as one more ant.

A poor solution may still hold a good route. So:

1. Run the time-based ant system, and put every route that any ant finds into a pool.
2. A few times in a run, solve for the cheapest set of pooled routes that serves each stop once (set partitioning).
   That solution lays pheromone as a very heavy elite ant.
3. At the end, solve it once more, and then again with a stop allowed in several routes (set covering).

In a mixed fleet, each kind of vehicle at each depot also has a colony of its own, to fill the pool (section 8.3).

Where this departs from the thesis: of routes with the same kind and stops, the pool keeps the cheapest order. The
integer program gets only `columns` of the routes and a short search, where the thesis gives CPLEX all of them and
300 s. Its solution also becomes the best ant. One colony always works on the whole problem, so that a mixed fleet
has a feasible plan too.
"""

from collections import Counter

import numpy as np

from engine.errors import InputError
from engine.fleet.methods.shared.method import Method, Parameter, Run
from engine.fleet.methods.shared.needs import at_most_stops
from engine.fleet.methods.shared.population import ONLY_MEMBER, restore, store
from engine.fleet.methods.shared.working_solution import value_of
from engine.fleet.methods.tbas import MOST_STOPS, PARAMETERS, Colony
from engine.fleet.problem import Problem, Tour
from engine.fleet.search.pool import Effort, Pool, recombine, remember_all
from engine.fleet.search.solve import price

_MOST_KINDS = 20
_LEAST_ANTS = 4
# The memory for all pools together, and what a pooled route takes beside its sites: a key, a cost and a worth.
_POOL_BYTES = 2e8
_BYTES_BESIDE_SITES = 24
_MOST_ROUTES_IN_POOL = 2**15
# The most pooled routes that the columns are chosen from.
_ROUTES_CONSIDERED = 10**6
# A solution for one kind of vehicle may serve fewer stops, so its routes rank after those of whole solutions.
_ONE_KIND_HANDICAP = 1e15
# The shares of a budget of seconds for all the integer programs on the way, and for the two at the end.
_CALLS_SHARE = 0.25
_FINAL_SHARE = 0.2


def homogeneous(problem: Problem, kind: int) -> Problem:
    """Section 8.3: the problem with only one kind of vehicle at one depot, and as many of them as there are stops."""
    kinds = problem.kinds.copy()
    kinds["count"] = 0
    kinds["count"][kind] = problem.stop_count
    return problem._replace(kinds=kinds)


def _without(tour: Tour, stop: int) -> Tour:
    return tour._replace(stops=tuple(other for other in tour.stops if other != stop))


def _dearest_visit(problem: Problem, tours: list[Tour], stop: int) -> int:
    """The index of the tour that would save most without a stop."""

    def saving(index: int) -> float:
        return price(problem, [tours[index]]).cost - price(problem, [_without(tours[index], stop)]).cost

    visiting = [index for index, tour in enumerate(tours) if stop in tour.stops]
    return max(visiting, key=saving)


def visited_once(problem: Problem, tours: list[Tour]) -> list[Tour]:
    """Repair the tours of set covering: while a stop has several visits, the dearest is dropped."""
    tours = list(tours)
    visit_counts = Counter(stop for tour in tours for stop in tour.stops)
    for stop, visits in visit_counts.items():
        for _ in range(visits - 1):
            dearest = _dearest_visit(problem, tours, stop)
            tours[dearest] = _without(tours[dearest], stop)
    return [tour for tour in tours if tour.stops]


class _PoolingColony(Colony):
    """A colony that pools every ant's routes. Each group has a pool of its own, so that threads share none.

    A pooled route is ranked by the value of its solution, plus `handicap`.
    """

    def __init__(
        self, problem: Problem, run: Run, seed: np.random.SeedSequence, ant_count: int, handicap: float
    ) -> None:
        super().__init__(problem, run, seed, ant_count)
        self.handicap = handicap
        places = self._places_in_pool()
        self.pools = [Pool.empty(problem, working.routes, places) for working in self.group_solutions]

    def _places_in_pool(self) -> int:
        """The largest power of two with which all colonies' pools fit their memory."""
        most_colonies = len(self.problem.kinds) + 1
        route_bytes = self.working.routes.sites[0].nbytes + _BYTES_BESIDE_SITES
        room = _POOL_BYTES / len(self.group_solutions) / most_colonies / route_bytes
        return min(_MOST_ROUTES_IN_POOL, 1 << int(np.log2(room)))

    def ant_finished(self, group: int) -> None:
        working = self.group_solutions[group]
        remember_all(self.pools[group], working.routes, value_of(self.problem, working) + self.handicap)

    def adopt(self, tours: tuple[Tour, ...]) -> None:
        """Make these tours the best ant, and pool them."""
        self.best.set_tours(self.problem, ONLY_MEMBER, tours)
        # Passing through the working solution gives them their value.
        restore(self.problem, self.working, self.best, ONLY_MEMBER)
        store(self.problem, self.working, self.best, ONLY_MEMBER)
        self.ant_finished(group=0)


def _colonies(problem: Problem, run: Run) -> list[_PoolingColony]:
    """A colony for the whole problem and then, in a mixed fleet, one for each kind of vehicle at each depot."""
    kind_count = len(problem.kinds)
    whole_seed, *kind_seeds = run.seeds(1 + kind_count)
    colonies = [_PoolingColony(problem, run, whole_seed, run.settings["ants"], handicap=0.0)]
    if kind_count > 1:
        ant_count = max(_LEAST_ANTS, run.settings["ants"] // kind_count)
        for kind, seed in enumerate(kind_seeds):
            colonies.append(_PoolingColony(homogeneous(problem, kind), run, seed, ant_count, _ONE_KIND_HANDICAP))
    return colonies


def _combine_routes(problem: Problem, run: Run, pools: list[Pool], share: float, *, cover: bool) -> None:
    """Offer the run the cheapest combination of pooled routes that is found in a share of any budget of seconds."""
    seconds = share * run.budget.seconds if run.budget.seconds else None
    effort = Effort(considered=_ROUTES_CONSIDERED, columns=run.settings["columns"], seconds=seconds)
    tours = recombine(problem, pools, run.found[0], effort, cover=cover)
    # The integer program knows nothing of a least satisfaction, but the evaluator counts any shortfall against it.
    run.offer(problem, visited_once(problem, tours or []))


def _call_is_due(run: Run, calls_made: int) -> bool:
    """The calls on the way are evenly spaced over the budget, and the last is left for the end."""
    if run.iteration == 0 or run.stopped:
        return False
    calls: int = run.settings["calls"]
    return calls_made + 1 <= run.share * calls < calls


def _mathant(problem: Problem, run: Run) -> None:
    settings = run.settings
    colonies = _colonies(problem, run)
    whole = colonies[0]
    pools = [pool for colony in colonies for pool in colony.pools]
    calls_made = 0
    for _ in run.iterations(until=1 - _FINAL_SHARE):
        for colony in colonies:
            colony.send_ants(parallel=run.budget.workers > 1)
            colony.update_pheromone()
        whole.report()
        if _call_is_due(run, calls_made):
            _combine_routes(problem, run, pools, _CALLS_SHARE / settings["calls"], cover=False)
            whole.adopt(run.found[0].tours)
            whole.lay(whole.best, ONLY_MEMBER, weight=settings["weight"] * settings["elite"])
            calls_made += 1
    for cover in (False, True):
        run.report_progress()
        if not run.stopped:
            _combine_routes(problem, run, pools, _FINAL_SHARE / 2, cover=cover)
            whole.adopt(run.found[0].tours)


def _few_kinds(problem: Problem) -> None:
    kinds = len(problem.kinds)
    if kinds > _MOST_KINDS:
        raise InputError(f"takes up to {_MOST_KINDS} kinds of vehicle, counting each depot's, and here are {kinds}.")


MATHANT = Method(
    name="mathant",
    title="MathAnt",
    source="Yıldırım 2014",
    search=_mathant,
    iterations=100,
    parameters={
        **PARAMETERS,
        "calls": Parameter("Integer programs in a run", default=5, least=1, most=100),
        "weight": Parameter("Their ant’s weight (δ)", default=5.0, least=0, most=100),
        "columns": Parameter("Routes in each", default=1500, least=50, most=50_000),
    },
    needs=[at_most_stops(MOST_STOPS), _few_kinds],
)
