"""The verdict on two scenarios, in words and as JSON."""

from typing import Any

from dashboard.findings import verdict_wording as words
from engine.analysis.comparison import Comparison, Side, Subject
from engine.analysis.verdict import Direction, Measure, Result, Shortfall, Verdict
from engine.scenario.scenario import Scenario

_WHO = {Subject.TRIP: "The greenest route", Subject.FLEET: "The fleet"}


def side_names(before: Scenario, after: Scenario) -> tuple[str, str]:
    """The scenarios' own names if those tell them apart, and else "Before" and "After"."""
    names = before.settings.name.strip(), after.settings.name.strip()
    return names if all(names) and names[0] != names[1] else ("Before", "After")


def verdicts(comparison: Comparison, before: Side, after: Side) -> dict[Subject, Verdict]:
    """On each subject that both have. The trip and the fleet come before the traffic, and lost service first of all."""
    order = (Subject.TRIP, Subject.FLEET, Subject.TRAFFIC)
    found = {subject: verdict for subject in order if (verdict := comparison.verdict(subject, before, after))}
    ranked = sorted(found, key=lambda subject: (not found[subject].service_lost, not found[subject].service_gained))
    return {subject: found[subject] for subject in ranked}


def overall(comparison: Comparison, before: Side, after: Side) -> str:
    """What happens to the trip and to the fleet, or to the traffic if the two share neither."""
    found = verdicts(comparison, before, after)
    subjects: list[Subject] = [subject for subject in found if subject is not Subject.TRAFFIC] or [Subject.TRAFFIC]
    return words.sentences(*(headline(subject, found[subject], before, after) for subject in subjects))


def headline(subject: Subject, verdict: Verdict, before: Side, after: Side) -> str:
    """One subject's verdict."""
    old = f"“{before.name}”"
    new = f"“{after.name}”"
    if cut_off := verdict.service.get(Shortfall.CUT_OFF):
        where = new if cut_off.after else old
        if cut_off.direction is Direction.SAME:
            where = f"either {old} or {new}"
        unlike = f"Besides, {words.what_differs(verdict)}." if verdict.differs else ""
        return words.sentences(f"The trip is cut off: it cannot be made in {where}.", unlike)
    service = _late_trip(verdict, old, new) if subject is Subject.TRIP else words.service(verdict, old, new)
    shared = words.both_fall_short(verdict) if subject is Subject.FLEET else ""

    if verdict.differs:
        return words.sentences(service, _not_comparable(subject, verdict, old, new), shared)
    if not verdict.totals_compare:
        return words.sentences(service, shared)
    if subject is Subject.TRAFFIC:
        return _traffic(verdict, old, new)
    lead = verdict.measures[0]
    than = "as" if verdict.changes[lead].direction is Direction.SAME else "than"
    figures = f"{_WHO[subject]} {words.does(verdict, lead)} in {new} {than} in {old}{words.but(verdict)}."
    return words.sentences(service, figures, shared)


def note(subject: Subject, before: Side, after: Side, comparison: Comparison) -> str:
    """What a reader must know beside the figures."""
    if subject is not Subject.FLEET or not (before.plans and after.plans):
        return ""
    remarks = []
    if before.job(subject) == after.job(subject) and _demand(before) != _demand(after):
        remarks.append(f"The demand differs: {_demand(after):,.10g} against {_demand(before):,.10g}.")
    for side, plans in ((before, before.plans), (after, after.plans)):
        if comparison.plan(side) is not plans.time_dependent:
            remarks.append(f"“{side.name}” does better with a plan found for another scenario, and is shown with it.")
        if plans.stopped:
            remarks.append(f"The search in “{side.name}” was stopped early.")
    return words.sentences(*remarks)


def to_dict(comparison: Comparison, before: Side, after: Side) -> dict[str, Any]:
    """What `greenlane compare --json` prints."""
    result: dict[str, Any] = {"headline": overall(comparison, before, after)}
    for subject, verdict in verdicts(comparison, before, after).items():
        result[subject.value] = {
            "headline": headline(subject, verdict, before, after),
            "verdict": verdict.outcome.value,
            "before": _figures(verdict.before),
            "after": _figures(verdict.after),
            "differs": [aspect.value for aspect in verdict.differs],
            "note": note(subject, before, after, comparison),
        }
    return result


def _figures(result: Result) -> dict[str, float]:
    figures = {measure.value: figure.value for measure, figure in result.figures.items()}
    return figures | {kind.value: amount for kind, amount in result.shortfalls.items()}


def _demand(side: Side) -> float:
    fleet = side.scenario.settings.fleet
    return round(sum(stop.demand for stop in fleet.stops), 9) if fleet else 0.0


def _late_trip(verdict: Verdict, old: str, new: str) -> str:
    if (late := verdict.service.get(Shortfall.LATE)) is None:
        return ""
    where = new if late.after else old
    if late.direction is Direction.SAME:
        where = f"both {old} and {new}"
    return f"The greenest route arrives late in {where}."


def _not_comparable(subject: Subject, verdict: Verdict, old: str, new: str) -> str:
    lead = verdict.measures[0]
    before, after = (words.figure(lead, value) for value in (verdict.changes[lead].before, verdict.changes[lead].after))
    what = (
        "the road slowed at the peak" if subject is Subject.TRAFFIC else f"{_WHO[subject].lower()}’s {words.noun(lead)}"
    )
    figures = f"{before} in both" if before == after else f"{before} in {old} and {after} in {new}"
    return f"Not comparable, as {words.what_differs(verdict)}: {what} is {figures}."


def _traffic(verdict: Verdict, old: str, new: str) -> str:
    road = verdict.changes[Measure.SLOWED_ROAD]
    if not (road.before or road.after):
        return f"No road is slowed in {old} or in {new}."
    if road.direction is Direction.SAME:
        extent = words.figure(Measure.SLOWED_ROAD, road.after)
        return f"{new} slows as much road at its peak as {old}, {extent}{words.but(verdict)}."
    extent = words.figure(Measure.SLOWED_ROAD, abs(road.saved))
    return f"{new} slows {extent} {road.direction.name.lower()} road at its peak than {old}{words.but(verdict)}."
