"""The Fleet view's findings, in words."""

from itertools import zip_longest

from dashboard import wording
from dashboard.findings import verdict_wording as words
from dashboard.findings.cost_wording import money, traffic_is_free
from engine.analysis.fleet import PlanComparison
from engine.analysis.verdict import NEGLIGIBLE, Direction, Verdict
from engine.clock import format_time
from engine.fleet.planner import Cause
from engine.fleet.plans import Plan, Route
from engine.formats.rounds import quantity
from engine.paths.driving import Objective
from engine.wording import counted, duration

_LONG_WAIT_S = 600


def headline(plans: PlanComparison) -> str:
    """What the time-dependent plan does, next to the fixed one."""
    verdict = plans.verdict
    if not plans.time_dependent.routes:
        return "No stop can be served." if plans.time_dependent.unserved else "There are no stops to serve."
    if verdict.service_lost or verdict.service_gained:
        return words.sentences(_service(plans, verdict), words.both_fall_short(verdict), _still_undone(verdict))
    if verdict.differs:
        unlike = f"The two plans are not comparable, as {words.what_differs(verdict)}."
        return words.sentences(words.both_fall_short(verdict), unlike)
    return words.sentences(_saving(plans, verdict), words.both_fall_short(verdict))


def note(plans: PlanComparison) -> str:
    """What the saving rests on: long waits, the prices, the fixed plan, and whether the search ran its course."""
    is_free = plans.deliveries.objective is Objective.COST and traffic_is_free(plans.deliveries)
    unpriced = "Hours and CO₂ are priced at 0, so slow traffic in itself costs nothing." if is_free else ""
    return words.sentences(longest_wait(plans.time_dependent), unpriced, _basis(plans))


def longest_wait(plan: Plan) -> str:
    """Which vehicle stands longest at a closure, and on its way to where. A short wait gets no sentence."""
    waits = [
        (leg.waiting_s, route.vehicle, stop.name if stop else "the depot")
        for route in plan.routes
        for leg, stop in zip_longest(route.legs, route.stops)
    ]
    waiting_s, vehicle, place = max(waits, default=(0.0, "", ""))
    if waiting_s < _LONG_WAIT_S:
        return ""
    waits_for = f"{vehicle} waits {duration(waiting_s)} at a closure on its way to {place}"
    return f"{waits_for}, as the search found no better way on this map. Its engine is taken to idle meanwhile."


def amount(plans: PlanComparison, value: float) -> str:
    """An amount of what the plans minimise, with its unit."""
    objective = plans.deliveries.objective
    return money(value, plans.currency) if objective is Objective.COST else wording.amount(value, objective)


def _basis(plans: PlanComparison) -> str:
    verdict = plans.verdict
    stopped = "The search was stopped early, so better plans may exist." if plans.stopped else ""
    if not verdict.totals_compare or not _differ_at_all(plans):
        return stopped
    if len(plans.good_fixed) == 1:
        return words.sentences("The search met no other fixed plan that is as good on empty roads.", stopped)
    least, most = plans.saving_range
    noun = words.noun(verdict.measures[0])
    does = f"saves {words.share_range(least, most)}"
    if most < 0:
        does = f"needs {words.share_range(-most, -least)} more {noun}"
    others = f"{counted(len(plans.good_fixed), 'fixed plan')} that are equally good on empty roads"
    return words.sentences(f"Against {others}, the time-dependent plan {does}.", stopped)


def round_of(route: Route) -> str:
    """When a vehicle leaves and ends, what it carries, and how far it drives."""
    load = f"{quantity(route.load)} of the {quantity(route.kind.capacity)} units that it can carry"
    ends = "is back" if route.kind.returns else "is done"
    return (
        f"It leaves the depot at {format_time(route.depart_s)} with {load}, "
        f"drives {wording.distance(route.distance_m)}, and {ends} at {format_time(route.end_s)}."
    )


def cause_labels(plans: PlanComparison) -> dict[Cause, str]:
    """What each part of the saving is owed to."""
    # Vehicles that all left as soon as they might can only have been moved to later.
    only_later = all(route.depart_s == route.kind.start_s for route in plans.fixed.routes)
    return {
        Cause.OBJECTIVE: f"Aiming for {wording.MEASURES[plans.deliveries.objective]}",
        Cause.ROADS: "Other roads",
        Cause.DEPARTURE: "Leaving later" if only_later else "Leaving at other times",
        Cause.ORDER: "Another order" if len(plans.deliveries.kinds) == 1 else "Another order or vehicle",
    }


def causes(plans: PlanComparison) -> dict[Cause, float]:
    """The parts of the saving that are worth a mention. One that would be written as zero is not."""
    least = NEGLIGIBLE * plans.fixed.cost(plans.deliveries.objective)
    return {
        cause: saved
        for cause, saved in plans.saving_causes.items()
        if abs(saved) > least and amount(plans, abs(saved)) != amount(plans, 0)
    }


def _differ_at_all(plans: PlanComparison) -> bool:
    return max(map(abs, plans.saving_range)) > NEGLIGIBLE


def _still_undone(verdict: Verdict) -> str:
    """What the time-dependent plan leaves undone, beyond what the sentences on service have said."""
    said = {*verdict.service_lost[:1], *verdict.service_gained[:1]}
    rest = {kind: change.after for kind, change in verdict.service.items() if change.direction and kind not in said}
    return f"Still undone: {undone}." if (undone := words.briefly(rest)) else ""


def _means(plans: PlanComparison) -> str:
    """What the time-dependent plan does that the fixed one does not, as the subject of a sentence."""
    own_goal = f"Planning for {wording.MEASURES[plans.deliveries.objective]} instead of distance"
    owed_to = set(causes(plans))
    if Cause.OBJECTIVE in plans.saving_causes and owed_to <= {Cause.OBJECTIVE}:
        return own_goal
    if Cause.OBJECTIVE in owed_to:
        return f"{own_goal}, and with the traffic,"
    if owed_to == {Cause.DEPARTURE}:
        return cause_labels(plans)[Cause.DEPARTURE]
    return "Planning with the traffic"


def _service(plans: PlanComparison, verdict: Verdict) -> str:
    if verdict.service_lost:
        return words.service(verdict, "the fixed plan", "the time-dependent plan")
    kind = verdict.service_gained[0]
    change = verdict.service[kind]
    unlucky = sum(bool(plans.against(plan).service_gained) for plan in plans.good_fixed)
    if unlucky < len(plans.good_fixed):
        # A fixed plan's lateness can be luck too.
        luckier = f"{len(plans.good_fixed) - unlucky} of {len(plans.good_fixed)} equally good ones"
        shown = f"This fixed plan {words.falls_short(kind, change.before)}"
        return f"{shown}, but {luckier} serve as well as the time-dependent plan."
    fixed = f"Fixed routes {words.falls_short(kind, change.before, plural=True)}."
    price = f", for {words.difference(verdict, verdict.measures[0])}" if verdict.totals_compare else ""
    planned = "Planned with the traffic" if Cause.OBJECTIVE not in plans.saving_causes else "Planned afresh"
    return f"{fixed} {planned}: {words.shortfall_amount(kind, change.after)}{price}."


def _saving(plans: PlanComparison, verdict: Verdict) -> str:
    measure = verdict.measures[0]
    change = verdict.changes[measure]
    noun = words.noun(measure)
    means = _means(plans)
    if change.direction is Direction.LESS:
        saved = f"{words.size(change, measure)} of the fleet’s {noun}, or {amount(plans, change.saved)}"
        return f"{means} saves {saved}{words.but(verdict)}."
    if change.direction is Direction.MORE:
        return f"The time-dependent plan {words.does(verdict, measure)} than the fixed one{words.but(verdict)}."
    if not _differ_at_all(plans):
        return f"{means} saves no {noun} here{words.but(verdict) or ': the fixed routes do as well'}."
    saved = words.share_range(*plans.saving_range)
    if plans.saving_range[1] > words.SMALL_SHARE:
        return f"{means} saves {saved} of the fleet’s {noun}, depending on the fixed plan’s luck."
    return f"{means} saves {saved} of the fleet’s {noun}: about the same as fixed routes{words.but(verdict)}."
