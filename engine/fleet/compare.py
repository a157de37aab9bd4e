"""Plans for the same stops, made with more or less knowledge of the traffic, and all driven through it."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.fleet.deliveries import Deliveries
from engine.fleet.methods.shared.method import Course, Method
from engine.fleet.plans import Plan, Route
from engine.fleet.problem import Problem, Solution, Tour
from engine.fleet.reasons import left_out
from engine.fleet.road_problem import Measurer, Slots, departures_s, outline, road_problem
from engine.fleet.router import Router
from engine.fleet.search.solve import Budget, price
from engine.paths.driving import Conditions, Objective
from engine.traffic.averages import by_place_only, by_time_only
from engine.traffic.field import SpeedField

# Gets what is being done, the share of the whole job that is done, and the running search's best cost, if any.
# Returning True stops the work, which keeps the best plans so far.
Reporter = Callable[[str, float, float | None], bool]

# Each try's safety margin in seconds, and whether its timetable takes the fastest roads.
# A later one runs only if the plan, as driven, still breaks a rule.
_TRIES = ((5.0, False), (30.0, True), (180.0, True))
_ANY_TIME = np.zeros(1)


class _StoppedError(Exception):
    pass


def _nearer_end_first(problem: Problem, tours: Sequence[Tour]) -> list[Tour]:
    """Where a route and its reverse tie, traffic may favour either, and the saving must not hang on the seed."""

    def oriented(tour: Tour) -> Tour:
        from_depot = problem.timetable.metres[0, 0, problem.kinds["depot"][tour.kind], problem.first_stop :]
        first, last = ((from_depot[stop], stop) for stop in (tour.stops[0], tour.stops[-1]))
        if first <= last or problem.terms.dissatisfaction_allowed < np.inf:
            return tour
        ahead, back = (price(problem, [tour._replace(stops=tour.stops[::step])]) for step in (1, -1))
        return back.tours[0] if back.tours and back.cost <= ahead.cost * (1 + 1e-7) else tour

    return sorted(map(oriented, tours))


@dataclass
class Planner:
    """`baseline` is what the fixed plan minimises at free flow."""

    conditions: Conditions
    deliveries: Deliveries
    baseline: Objective
    budget: Budget
    pool: Executor
    known: Slots
    report: Reporter
    method: Method
    stopped: bool = False

    def three_plans(self, fixed_start: Sequence[Tour] = (), timed_start: Sequence[Tour] = ()) -> dict[str, Plan]:
        self.check()
        blind = self._believing(self.conditions.speeds.without_traffic(), self.baseline)
        if self.method.on_roads and self.deliveries.stops:
            fixed, rerouted = self._fixed_and_rerouted(self._on_roads(blind, "Planning the fixed routes", 0.0, 0.5))
            own = self._on_roads(self.real, "Planning with the traffic", 0.5, 1.0)
            return {"fixed": fixed, "rerouted": rerouted, "time_dependent": self._best([rerouted, own])}
        static, best = self._plan_blind(blind, fixed_start)
        fixed, rerouted = self._fixed_and_rerouted(self._plan(blind, _nearer_end_first(static, best.tours)))
        candidates = [rerouted, *([self.driven(timed_start)] if timed_start else [])]
        same_job = self.baseline is self.deliveries.objective and not self.conditions.speeds.profile.any()
        for margin_s, hurry in _TRIES if fixed.routes and not same_job else ():
            try:
                timed = self._problem(self.real, "traffic", self._times_s(fixed), hurry, bool(best.unserved), margin_s)
            except _StoppedError:
                break
            found = self._solve(timed, timed_start or best.tours, "Planning with the traffic", 0.6, 1.0)
            for tours in dict.fromkeys(solution.tours for solution in found):
                candidates.append(self.driven(tours))
                # Extra search must not pass for a saving.
                at_free_flow = price(static, tours)
                if (at_free_flow.unserved, at_free_flow.cost * (1 + 1e-7)) < best.rank:
                    best = at_free_flow
                    fixed, rerouted = self._fixed_and_rerouted(self._plan(blind, _nearer_end_first(static, best.tours)))
                    candidates.append(rerouted)
            if self.stopped or not any(self._best(candidates).breach(self.deliveries)):
                break
        return {"fixed": fixed, "rerouted": rerouted, "time_dependent": self._best([rerouted, *candidates])}

    def check(self) -> None:
        """Refuse, before any work is done, what the method cannot plan."""
        self.method.check(outline(self.real))
        if self.method.on_roads and {self.baseline, self.deliveries.objective} != {Objective.TIME}:
            raise InputError(
                f'{self.method.name} plans for the earliest return. Set the fleet\'s "objective" to "time".'
            )

    def timed_problem(self) -> Problem:
        """The problem in traffic, for whoever wants to search it themselves."""
        blind = self._believing(self.conditions.speeds.without_traffic(), self.deliveries.objective)
        best = self._plan_blind(blind, ())[1]
        times_s = self._times_s(self.driven(best.tours)) if best.tours else _ANY_TIME
        return self._problem(self.real, "traffic", times_s, False, bool(best.unserved), _TRIES[0][0])

    def driven(self, tours: Sequence[Tour]) -> Plan:
        return self._plan(self.real, tours)

    def patterns(self, fixed: Plan) -> dict[str, Plan]:
        """Liu et al. 2021's T and S: plans that know only when, or only where, the traffic is slow."""
        speeds, times_s, plans = self.conditions.speeds, self._times_s(fixed), {}
        beliefs = {
            "time_only": (by_time_only(speeds, self.conditions.length_m), times_s),
            "place_only": (by_place_only(speeds, times_s[0], max(route.end_s for route in fixed.routes)), _ANY_TIME),
        }
        for name, (field, slots_s) in beliefs.items():
            believer = self._believing(field, self.deliveries.objective)
            try:
                problem = self._problem(
                    believer, f"{name} {hash(field.multiplier.tobytes())}", slots_s, False, bool(fixed.unserved), 0
                )
            except _StoppedError:
                break
            tours = self._solve(problem, self.tours_of(fixed), "Planning with half the picture", 0.6, 1.0)[0].tours
            plans[name] = self._followed(self._plan(believer, tours))
        return plans

    def tours_of(self, plan: Plan) -> list[Tour]:
        """A plan's routes by the names of their vehicles and stops, less any that this job lacks or forbids."""
        kinds = {(kind.name, kind.depot, kind.capacity): index for index, kind in enumerate(self.deliveries.kinds)}
        places = {stop.name: index for index, stop in enumerate(self.deliveries.stops)}
        tours = []
        for route in plan.routes:
            kind = kinds.get((route.kind.name, route.kind.depot, route.kind.capacity))
            stops = [places[stop.name] for stop in route.stops if stop.name in places]
            if kind is not None and (
                kept := tuple(stop for stop in stops if kind in self.deliveries.stops[stop].kinds)
            ):
                tours.append(Tour(kind, kept, route.depart_s))
        return tours

    @property
    def real(self) -> Router:
        return Router(self.conditions, self.deliveries, self.deliveries.objective)

    def _believing(self, speeds: SpeedField, goal: Objective) -> Router:
        return Router(self.conditions._replace(speeds=speeds), self.deliveries, goal)

    def _best(self, plans: Sequence[Plan]) -> Plan:
        return min(plans, key=lambda plan: plan.rank(self.deliveries))

    def _plan_blind(self, blind: Router, start: Sequence[Tour]) -> tuple[Problem, Solution]:
        """The problem at free flow, and its best solution. Stops left out get a second chance on the fastest roads."""
        tried = []
        for hurry in (False, True):
            problem = self._problem(blind, "free flow", _ANY_TIME, hurry, True, 0)
            tried.append((problem, self._solve(problem, start, "Planning the fixed routes", 0.05, 0.35)[0]))
            if not (tried[0][1].unserved and problem.timed and blind.goal is not Objective.TIME):
                break
        return min(tried, key=lambda attempt: attempt[1].rank)

    def _problem(
        self, router: Router, belief: str, times_s: Floats, hurry: bool, strict: bool, margin_s: float
    ) -> Problem:
        essential = belief == "free flow"

        def report(share: float) -> None:
            self.stopped |= self.report("Timing the roads", 0.05 * share if essential else 0.35 + 0.25 * share, None)
            if self.stopped and not essential:
                raise _StoppedError

        timetable, tables = Measurer(router, belief, self.known, self.pool).timetable(times_s, hurry, report)
        return road_problem(router, timetable, tables, strict=strict, margin_s=margin_s)

    def _course(self, start: Sequence[Tour], stage: str, first: float, last: float) -> Course:
        def watch(share: float, best: tuple[int, float] | None) -> bool:
            self.stopped |= self.report(stage, first + share * (last - first), best[1] if best else None)
            return self.stopped

        return Course(self.budget, self.pool, watch, self.method.settings, start)

    def _solve(self, problem: Problem, start: Sequence[Tour], stage: str, first: float, last: float) -> list[Solution]:
        return self.method.solve(problem, self._course(start, stage, first, last))

    def _on_roads(self, router: Router, stage: str, first: float, last: float) -> Plan:
        assert self.method.on_roads
        route = self.method.on_roads(router, self._course((), stage, first, last))
        return Plan.numbered([route], self.deliveries.refused)

    def _times_s(self, fixed: Plan) -> Floats:
        """Cover the fixed plan's hours and every window, with room for routes that leave later or run longer."""
        longest_s = max(route.duration_s for route in fixed.routes)
        last_start_s = max(kind.latest_start_s for kind in self.deliveries.kinds)
        last_opening_s = max((window[0] for stop in self.deliveries.stops for window in stop.windows), default=0.0)
        until_s = max(last_start_s + 1.5 * longest_s, last_opening_s + 0.5 * longest_s)
        return departures_s(self.deliveries, len(self.conditions.length_m), until_s)

    def _plan(self, router: Router, tours: Sequence[Tour]) -> Plan:
        stops, kinds = self.deliveries.stops, self.deliveries.kinds

        def route(tour: Tour) -> Route:
            return router.route(kinds[tour.kind], [stops[stop] for stop in tour.stops], tour.depart_s)

        routes, served = list(self.pool.map(route, tours)), {stop for tour in tours for stop in tour.stops}
        missing = (left_out(router, routes, stop) for index, stop in enumerate(stops) if index not in served)
        return Plan.numbered(routes, [*self.deliveries.refused, *missing])

    def _followed(self, planned: Plan) -> Plan:
        return Plan.numbered([self.real.follow(route) for route in planned.routes], planned.unserved)

    def _fixed_and_rerouted(self, planned: Plan) -> tuple[Plan, Plan]:
        fixed, objective = self._followed(planned), self.deliveries.objective

        def rerouted(old: Route) -> Route:
            # The best roads for one leg can bring a vehicle into a worse hour for the next.
            new = replace(self.real.route(old.kind, old.stops, old.depart_s), number=old.number)
            return new if (*new.breach, new.cost(objective) * (1 + 1e-9)) < (*old.breach, old.cost(objective)) else old

        return fixed, self._best([Plan(tuple(self.pool.map(rerouted, fixed.routes)), fixed.unserved), fixed])
