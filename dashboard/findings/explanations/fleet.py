"""How a fleet's plans are made, and what their totals are the sums of."""

from collections.abc import Mapping

from dashboard import wording
from dashboard.findings import verdict_wording as words
from dashboard.findings.explanations import driving
from dashboard.findings.explanations.journeys import Journey
from dashboard.findings.finding import Equation, Explanation, Passage, Worked
from engine.analysis.fleet import PlanComparison
from engine.analysis.results import MEASURE_OF
from engine.analysis.verdict import Measure, Verdict
from engine.clock import format_time
from engine.fleet.plans import COST_PARTS, Plan
from engine.paths.driving import Objective
from engine.wording import duration

_THREE_PLANS = (
    "The fixed plan is made for empty roads. The rerouted plan keeps its order of stops, but takes the best roads for "
    "the time. The time-dependent plan chooses both with the traffic. All are then driven through the same traffic."
)
_SEARCH = (
    "There are far too many plans to try them all. The search takes a few neighbouring stops out of their routes, puts "
    "them back where they add least, and does that again and again. It finds good plans, but cannot prove one the best."
)
_SERVICE_FIRST = "Serving every stop comes first, then keeping windows and hours, and only then the total."


def explain_fleet(plans: PlanComparison) -> Explanation:
    """Work out the totals of the fixed and the time-dependent plan, and say how they were found."""
    named = {wording.LABELS[name]: plans.plans[name] for name in ("fixed", "time_dependent")}
    objective = plans.deliveries.objective
    totals, *more = two_plans(named, plans.verdict, MEASURE_OF[objective])
    opening = Passage("How the plans are compared", [_THREE_PLANS, *totals.parts])
    return Explanation([opening, *more, Passage("How a plan is found", [_SEARCH, _SERVICE_FIRST])])


def two_plans(named: Mapping[str, Plan], verdict: Verdict, lead: Measure) -> list[Passage]:
    """Return the sums behind a baseline and a later plan, by their names. The first passage has the leading one."""
    lines = ("fixed", "time_dependent")
    journeys = [Journey.of_plan(name, line, plan) for (name, plan), line in zip(named.items(), lines, strict=False)]
    journeys = [journey for journey in journeys if journey.whole.metres]
    if not journeys:
        return [Passage("The totals", ["No vehicle drives anywhere, so there is nothing to add up."])]

    emitted = [driving.co2_equation(journeys), *driving.curve_chart(journeys)]
    change = driving.change(verdict, lead)
    if lead is Measure.CO2:
        passages = [Passage("The totals", [*emitted, *change])]
    else:
        sums = {Measure.TIME: _time, Measure.DISTANCE: _distance, Measure.COST: _cost}
        passages = [Passage("The totals", [sums[lead](named), *change]), Passage("What they emit", emitted)]
    return [*passages, *_lateness(named), driving.stretch_by_stretch(journeys), driving.the_curves(journeys)]


def _time(named: Mapping[str, Plan]) -> Equation:
    cases = []
    for name, plan in named.items():
        on_the_road_s = sum(leg.duration_s for route in plan.routes for leg in route.legs)
        serving_s = sum(stop.service_s for stop, _ in plan.visits)
        waiting_s = sum(visit.start_s - visit.arrive_s for _, visit in plan.visits)
        numbers = " + ".join(map(duration, (on_the_road_s, serving_s, waiting_s)))
        cases.append(Worked(name, numbers, duration(plan.duration_s)))
    return Equation("time of all vehicles = on the road + at the stops + waiting for windows", cases)


def _distance(named: Mapping[str, Plan]) -> Equation:
    cases = [
        Worked(
            name,
            " + ".join(wording.distance(route.distance_m) for route in plan.routes),
            wording.distance(plan.distance_m),
        )
        for name, plan in named.items()
        if plan.routes
    ]
    return Equation("distance = the lengths of all routes, added up", cases)


def _cost(named: Mapping[str, Plan]) -> Equation:
    """Return each plan's cost as the sum of the parts that either has."""
    parts = [part for part in COST_PARTS if any(plan.costs[part] for plan in named.values())] or COST_PARTS
    cases = [
        Worked(
            name,
            " + ".join(words.figure(Measure.COST, plan.costs[part]) for part in parts),
            words.figure(Measure.COST, plan.cost(Objective.COST)),
        )
        for name, plan in named.items()
    ]
    return Equation(f"cost = {' + '.join(parts)}, each at its price", cases)


def _lateness(named: Mapping[str, Plan]) -> list[Passage]:
    """Work out the latest stop of each plan that has a late one."""
    cases = []
    for name, plan in named.items():
        if plan.late_stops:
            stop, visit = max(plan.visits, key=lambda pair: pair[1].late_s)
            numbers = f"{_to_the_second(visit.arrive_s)} − {_to_the_second(visit.arrive_s - visit.late_s)}"
            cases.append(Worked(f"{name}, {stop.name}", numbers, duration(visit.late_s)))
    if not cases:
        return []
    text = "A delay is passed on to every later stop of its route, unless a wait for a window takes it up."
    return [Passage("The latest stop", [text, Equation("lateness = arrival − end of the window", cases)])]


def _to_the_second(time_s: float) -> str:
    minutes, seconds = divmod(round(time_s), 60)
    return f"{format_time(60 * minutes)}:{seconds:02d}"
