"""Plans for the same stops, made with more or less knowledge of the traffic, and all driven through it.

The fixed plan is made at free flow. The rerouted plan keeps its order of stops on the best roads for the real
traffic. The time-dependent plan is made with the traffic. Two rules keep the comparison fair. An order that is found
with the traffic, and is better at free flow too, becomes the fixed plan, so extra search never passes for a saving.
And the time-dependent plan is set against every good fixed plan, so luck does not pass for one either.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cache, cached_property

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.fleet.deliveries import Deliveries
from engine.fleet.evaluation import price_tour
from engine.fleet.free_flow import FreeFlowSearch
from engine.fleet.good_plans import FixedRoutes, good_fixed_plans, nearer_end_first
from engine.fleet.methods.shared.method import Method, Run
from engine.fleet.plans import Plan, Route
from engine.fleet.problem import Problem, Solution, Tour
from engine.fleet.reasons import Reasons
from engine.fleet.road_problem import Measurer, Slots, departures_s, outline, road_problem
from engine.fleet.router import Router
from engine.fleet.search.solve import Budget, price
from engine.fleet.transfer import numbered_like, tours_in
from engine.paths.compare import best_drive
from engine.paths.driving import Conditions, Objective
from engine.traffic.averages import by_place_only, by_time_only

# Gets what is being done, the share of the whole job that is done, and the running search's best cost, if any.
# Returning True stops the work, which keeps the best plans so far.
Reporter = Callable[[str, float, float | None], bool]

# The safety margin of each search in traffic. A later one runs, on the fastest roads' times, only if the plan as
# driven still breaks a rule.
_MARGINS_S = (5.0, 30.0, 180.0)
_ANY_TIME = np.zeros(1)
_FREE_FLOW = "free flow"


class Cause(StrEnum):
    """What a part of the saving on the fixed plan is owed to."""

    OBJECTIVE = "objective"
    ROADS = "roads"
    DEPARTURE = "departure"
    ORDER = "order"


@dataclass(frozen=True)
class Memory:
    """What the planning of a job learnt that is still of use in other traffic.

    Attributes:
        free_flow: The search at free flow. Whoever goes on with it takes a copy.
        fixed_routes: The roads that its tours take.
        met_in_traffic: The good solutions that the search in traffic came across.
    """

    free_flow: FreeFlowSearch
    fixed_routes: FixedRoutes
    met_in_traffic: Sequence[Solution] = ()


@dataclass(frozen=True)
class ThreePlans:
    """The three plans, and what the saving of the last on the first rests on.

    Attributes:
        fixed: Order and roads planned at free flow.
        rerouted: The fixed order on the best roads.
        time_dependent: Order, roads and departures planned with the traffic.
        good_fixed: The fixed plan, and the others found that are as good at free flow, each driven in the traffic.
        credit: The saving, in the objective's unit, split by its causes.
        memory: What a warm start can go on from, if anything.
    """

    fixed: Plan
    rerouted: Plan
    time_dependent: Plan
    good_fixed: tuple[Plan, ...]
    credit: dict[Cause, float]
    memory: Memory | None = None


@dataclass(frozen=True)
class _Stage:
    """A part of the work, and the shares of the whole at which it starts and ends."""

    name: str
    starts_at: float
    ends_at: float

    def share_of_whole(self, share: float) -> float:
        """How much of the whole work is done when a share of this stage is."""
        return self.starts_at + share * (self.ends_at - self.starts_at)


_FREE_FLOW_TIMETABLE = _Stage("Timing the roads", 0.0, 0.05)
# The one stage whose costs are in the baseline's measure, which a progress bar needs to know.
FIXED_STAGE = "Planning the fixed routes"
_FIXED = _Stage(FIXED_STAGE, 0.05, 0.35)
_TRAFFIC_TIMETABLE = _Stage("Timing the roads", 0.35, 0.6)
_TIMED = _Stage("Planning with the traffic", 0.6, 1.0)
_CREDIT = _Stage("Finding the cause of the saving", 0.95, 1.0)
_PATTERNS = _Stage("Planning with half the picture", 0.6, 1.0)


class _StoppedError(Exception):
    """The user stopped the work while a timetable that is not essential was being measured."""


@dataclass
class Planner:
    """Makes the plans of one delivery job.

    Attributes:
        conditions: The roads and the real traffic.
        deliveries: The job.
        baseline: What the fixed plan minimises at free flow.
        budget: The effort of each search.
        executor: The threads to use.
        known: Slots of timetables that were measured before, for the same roads, traffic and sites.
        report: Is told the progress, and may stop the work.
        method: The search.
        stopped: Whether `report` has asked for that.
    """

    conditions: Conditions
    deliveries: Deliveries
    baseline: Objective
    budget: Budget
    executor: Executor
    known: Slots
    report: Reporter
    method: Method
    stopped: bool = False

    @property
    def real(self) -> Router:
        """Someone who knows the traffic."""
        return Router(self.conditions, self.deliveries, self.deliveries.objective)

    def three_plans(self, fixed_start: Sequence[Tour] = (), timed_start: Sequence[Tour] = ()) -> ThreePlans:
        """The fixed, rerouted and time-dependent plans. The two searches go on from any tours that are given."""
        self.check()
        if self.method.on_roads and self.deliveries.stops:
            return self._three_plans_on_roads()

        fixed_routes = self._fixed_routes(self.baseline)
        free_flow = self._search_at_free_flow(fixed_routes.blind, fixed_start, _FIXED)
        return self._with_traffic(free_flow, fixed_routes, timed_start)

    def redriven(self, memory: Memory, in_hand: Plan) -> ThreePlans:
        """The plans that were made for other traffic, driven through this one. `in_hand` is the time-dependent one."""
        fixed = self._fixed(memory.free_flow, memory.fixed_routes.in_traffic(self.conditions))
        old_routes = dict(zip(tours_in(self.deliveries, in_hand), in_hand.routes, strict=True))
        followed = self._plan(list(old_routes), lambda tour: self.real.follow(old_routes[tour]))
        return ThreePlans(fixed, self._rerouted(fixed), followed, (fixed,), {})

    def adapted(self, memory: Memory, in_hand: Plan) -> ThreePlans:
        """The three plans, with no search at free flow. The one in traffic starts from the best order that is known."""
        free_flow = memory.free_flow.copy()
        fixed_routes = memory.fixed_routes.in_traffic(self.conditions)
        known = [solution.tours for solution in (free_flow.best, *memory.met_in_traffic, *free_flow.met)]
        found = self._with_traffic(free_flow, fixed_routes, tours_in(self.deliveries, in_hand), known)
        return replace(found, time_dependent=numbered_like(found.time_dependent, in_hand))

    def _with_traffic(
        self,
        free_flow: FreeFlowSearch,
        fixed_routes: FixedRoutes,
        timed_start: Sequence[Tour],
        other_starts: Sequence[Sequence[Tour]] = (),
    ) -> ThreePlans:
        """Drive the fixed plan through the traffic, and search for a better one."""
        fixed = self._fixed(free_flow, fixed_routes)
        has_traffic = bool(self.conditions.speeds.profile.any())
        if not fixed.routes or not (has_traffic or self.baseline is not self.deliveries.objective):
            return ThreePlans(fixed, fixed, fixed, (fixed,), {}, Memory(free_flow, fixed_routes))

        first_best = free_flow.best
        rerouted = self._rerouted(fixed)
        found = [self.driven(timed_start)] if timed_start else []
        timed = None
        met_in_traffic: list[Solution] = []
        for margin_s in _MARGINS_S:
            roads = free_flow.roads if margin_s == _MARGINS_S[0] else Objective.TIME
            try:
                timed = self._timed_problem(fixed, roads, margin_s, strict=bool(free_flow.best.unserved))
            except _StoppedError:
                break
            start = _cheapest(timed, [timed_start or free_flow.best.tours, *other_starts])
            solutions = self._solve(timed, start, _TIMED, met_in_traffic)
            for tours in dict.fromkeys(solution.tours for solution in solutions):
                found.append(self.driven(tours))
                free_flow.offer(tours)
            if self.stopped or not any(self._best([rerouted, *found]).breach(self.deliveries)):
                break
        if free_flow.best is not first_best:
            # The new leader may have left the first search's plans behind, so its own neighbours are tried too.
            free_flow.met += [price(free_flow.problem, solution.tours) for solution in met_in_traffic]
            found.append(rerouted)
            fixed = self._fixed(free_flow, fixed_routes)
            rerouted = self._rerouted(fixed)

        good_fixed = good_fixed_plans(free_flow.problem, free_flow.best, free_flow.met, fixed_routes, fixed)
        best = self._best([rerouted, *found])
        luckiest = self._best(good_fixed)
        if luckiest.rank(self.deliveries) < best.rank(self.deliveries):
            best = self._rerouted(Plan.numbered(luckiest.routes, luckiest.unserved))

        steps = self._steps(rerouted, best, timed)
        best = self._best([best, *steps.values()])
        credit = self._credit(fixed, steps | {Cause.ORDER: best})
        return ThreePlans(fixed, rerouted, best, good_fixed, credit, Memory(free_flow, fixed_routes, met_in_traffic))

    def check(self) -> None:
        """Refuse, before any work is done, what the method cannot plan."""
        self.method.check(outline(self.real))
        if not self.method.on_roads:
            return
        if {self.baseline, self.deliveries.objective} != {Objective.TIME}:
            raise InputError(
                f'{self.method.name} plans for the earliest return. Set the fleet\'s "objective" to "time".'
            )
        for stop in self.deliveries.stops:
            depot = self.deliveries.depots[self.deliveries.kinds[0].depot]
            if not best_drive(self.conditions, Objective.TIME, stop.node, depot, 0.0):
                raise InputError(
                    f"{self.method.name} needs a way back from every stop, and {stop.name} has none. "
                    "Choose another method, such as sisr."
                )

    def timed_problem(self) -> Problem:
        """The problem in traffic, for whoever wants to search it themselves."""
        free_flow = self._search_at_free_flow(self._fixed_routes(self.deliveries.objective).blind, (), _FIXED)
        rough = self.driven(free_flow.best.tours)
        return self._timed_problem(rough, free_flow.roads, _MARGINS_S[0], strict=bool(free_flow.best.unserved))

    def driven(self, tours: Sequence[Tour]) -> Plan:
        """These tours on the best roads for the real traffic."""
        return self._plan(tours, self.real.tour)

    def patterns(self, fixed: Plan) -> dict[str, Plan]:
        """Liu et al. 2021's T and S: plans that know only when, or only where, the traffic is slow."""
        speeds = self.conditions.speeds
        times_s = self._times_s(fixed)
        # Each of the network's arcs counts once. Its own edge comes before its copies and its pieces.
        _, own_edges = np.unique(self.conditions.layout.arc_of, return_index=True)
        counted_m = np.bincount(own_edges, self.conditions.length_m[own_edges], self.conditions.arc_count)
        beliefs = {
            "time_only": (by_time_only(speeds, counted_m.astype(float)), times_s),
            "place_only": (by_place_only(speeds, times_s[0], max(route.end_s for route in fixed.routes)), _ANY_TIME),
        }
        plans = {}
        for name, (believed, slots_s) in beliefs.items():
            believer = replace(self.real, conditions=self.conditions._replace(speeds=believed))
            belief = f"{name} {hash(believed.multiplier.tobytes())}"
            try:
                problem = self._problem(believer, belief, slots_s, None, 0.0, strict=bool(fixed.unserved))
            except _StoppedError:
                break
            tours = self._solve(problem, tours_in(self.deliveries, fixed), _PATTERNS)[0].tours
            plans[name] = self._plan(tours, FixedRoutes(believer, self.real).route)
        return plans

    def _three_plans_on_roads(self) -> ThreePlans:
        """For a method that chooses the roads itself. It plans one route, and meets no other plan."""
        assert self.method.on_roads
        blind = self._fixed_routes(self.baseline).blind
        planned = self.method.on_roads(blind, self._run((), replace(_FIXED, ends_at=0.5)))
        fixed = Plan.numbered([self.real.follow(planned)], self.deliveries.refused)
        rerouted = self._rerouted(fixed)
        own = self.method.on_roads(self.real, self._run((), replace(_TIMED, starts_at=0.5)))
        best = self._best([rerouted, Plan.numbered([own], self.deliveries.refused)])
        steps = self._steps(rerouted, best, None)
        return ThreePlans(fixed, rerouted, best, (fixed,), self._credit(fixed, steps | {Cause.ORDER: best}))

    def _steps(self, rerouted: Plan, best: Plan, timed: Problem | None) -> dict[Cause, Plan]:
        """Plans that lead from the fixed one towards the best, each changing one thing more than the one before."""
        steps = {}
        if self.baseline is not self.deliveries.objective:
            steps[Cause.OBJECTIVE] = self._fixed_for_objective(best)
            rerouted = self._rerouted(steps[Cause.OBJECTIVE])
        tours = tours_in(self.deliveries, rerouted)
        best_tours = tours_in(self.deliveries, best)
        steps[Cause.ROADS] = best if sorted(best_tours) == sorted(tours) else rerouted
        if timed and any(kind.latest_start_s > kind.start_s for kind in self.deliveries.kinds):
            if _without_departures(best_tours) == _without_departures(tours):
                steps[Cause.DEPARTURE] = best
            else:
                steps[Cause.DEPARTURE] = self._best([rerouted, self.driven(price(timed, tours).tours)])
        return steps

    def _fixed_for_objective(self, best: Plan) -> Plan:
        """The plan of someone who has the real objective, but still ignores the traffic."""
        if not self.conditions.speeds.profile.any():
            return best
        fixed_routes = self._fixed_routes(self.deliveries.objective)
        start = tours_in(self.deliveries, best)
        return self._fixed(self._search_at_free_flow(fixed_routes.blind, start, _CREDIT), fixed_routes)

    def _credit(self, fixed: Plan, steps: dict[Cause, Plan]) -> dict[Cause, float]:
        """What each step saves on the one before. Together they are the whole saving."""
        credit = {}
        cost = fixed.cost(self.deliveries.objective)
        for cause, plan in steps.items():
            credit[cause] = cost - plan.cost(self.deliveries.objective)
            cost -= credit[cause]
        return credit

    def _best(self, plans: Sequence[Plan]) -> Plan:
        return min(plans, key=lambda plan: plan.rank(self.deliveries))

    def _fixed_routes(self, goal: Objective) -> FixedRoutes:
        empty_roads = self.conditions._replace(speeds=self.conditions.speeds.without_traffic())
        return FixedRoutes(Router(empty_roads, self.deliveries, goal, known_roads={}), replace(self.real, goal=goal))

    def _fixed(self, free_flow: FreeFlowSearch, routes: FixedRoutes) -> Plan:
        return self._plan(nearer_end_first(free_flow.problem, free_flow.best.tours), routes.route)

    def _rerouted(self, fixed: Plan) -> Plan:
        objective = self.deliveries.objective

        def rerouted(old: Route) -> Route:
            # The best roads for one leg can bring a vehicle into a worse hour for the next.
            new = replace(self.real.route(old.kind, old.stops, old.depart_s), number=old.number)
            is_better = (*new.breach, new.cost(objective) * (1 + 1e-9)) < (*old.breach, old.cost(objective))
            return new if is_better else old

        return self._best([Plan(tuple(self.executor.map(rerouted, fixed.routes)), fixed.unserved), fixed])

    def _search_at_free_flow(self, blind: Router, start: Sequence[Tour], stage: _Stage) -> FreeFlowSearch:
        """Stops left out get a second chance on the fastest roads, and on the shortest, where either might help."""

        def search(roads: Objective | None) -> FreeFlowSearch:
            problem = self._problem(blind, _FREE_FLOW, _ANY_TIME, roads, 0.0, strict=True)
            met: list[Solution] = []
            found = self._solve(problem, start, stage, met)
            return FreeFlowSearch(problem, roads, found[0], [*found, *met])

        searches = [search(None)]
        might_help = {
            Objective.TIME: searches[0].problem.timed,
            Objective.DISTANCE: any(kind.most_m < np.inf for kind in self.deliveries.kinds),
        }
        for roads, helps in might_help.items():
            if helps and roads is not blind.goal and all(tried.best.unserved for tried in searches):
                searches.append(search(roads))
        return min(searches, key=lambda tried: tried.best.rank)

    def _timed_problem(self, rough: Plan, roads: Objective | None, margin_s: float, *, strict: bool) -> Problem:
        times_s = self._times_s(rough) if rough.routes else _ANY_TIME
        return self._problem(self.real, "traffic", times_s, roads, margin_s, strict=strict)

    def _problem(
        self, router: Router, belief: str, times_s: Floats, roads: Objective | None, margin_s: float, *, strict: bool
    ) -> Problem:
        essential = belief == _FREE_FLOW
        stage = _FREE_FLOW_TIMETABLE if essential else _TRAFFIC_TIMETABLE

        def report(share: float) -> None:
            self.stopped |= self.report(stage.name, stage.share_of_whole(share), None)
            if self.stopped and not essential:
                raise _StoppedError

        timetable, tables = Measurer(router, belief, self.known, self.executor).timetable(times_s, roads, report)
        return road_problem(router, timetable, tables, strict=strict, margin_s=margin_s)

    def _run(self, start: Sequence[Tour], stage: _Stage) -> Run:
        def watch(share: float, best: tuple[int, float] | None) -> bool:
            cost = None
            if best:
                _, cost = best
            self.stopped |= self.report(stage.name, stage.share_of_whole(share), cost)
            return self.stopped

        return Run(self.budget, self.executor, watch, self.method.settings, start)

    def _solve(
        self, problem: Problem, start: Sequence[Tour], stage: _Stage, met: list[Solution] | None = None
    ) -> list[Solution]:
        return self.method.solve(problem, replace(self._run(start, stage), met=met))

    def _times_s(self, rough: Plan) -> Floats:
        """Cover a plan's hours and every window, with room for routes that leave later or run longer."""
        longest_s = max(route.duration_s for route in rough.routes)
        last_start_s = max(kind.latest_start_s for kind in self.deliveries.kinds)
        last_opening_s = max((window.opens_s for stop in self.deliveries.stops for window in stop.windows), default=0.0)
        until_s = max(last_start_s + 1.5 * longest_s, last_opening_s + 0.5 * longest_s)
        return departures_s(self.deliveries, self.conditions.layout.arc_count, until_s)

    @cached_property
    def _reasons(self) -> Reasons:
        return Reasons(self.real)

    def _plan(self, tours: Sequence[Tour], route_of: Callable[[Tour], Route]) -> Plan:
        routes = list(self.executor.map(route_of, tours))
        served = {stop for tour in tours for stop in tour.stops}
        missing = [stop for index, stop in enumerate(self.deliveries.stops) if index not in served]
        left_out = [self._reasons.left_out(routes, stop) for stop in missing]
        return Plan.numbered(routes, [*self.deliveries.refused, *left_out])


def _cheapest(problem: Problem, orders: Sequence[Sequence[Tour]]) -> Sequence[Tour]:
    """Of several sets of tours, the one that costs least in a problem. A tour that occurs twice is priced once."""
    if len(orders) == 1:
        return orders[0]

    @cache
    def cost_of(tour: Tour) -> float:
        _, cost = price_tour(problem, tour)
        return cost

    def rank(tours: Sequence[Tour]) -> tuple[int, float]:
        usable = [tour for tour in tours if cost_of(tour) < np.inf]
        served = sum(len(tour.stops) for tour in usable)
        return -served, sum(map(cost_of, usable))

    return min(orders, key=rank)


def _without_departures(tours: Sequence[Tour]) -> list[tuple[int, tuple[int, ...]]]:
    return sorted((tour.kind, tour.stops) for tour in tours)
