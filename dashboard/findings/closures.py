"""What the closures cost the trip, the fleet, and a driver who has to go round."""

from collections.abc import Mapping
from dataclasses import replace

from dashboard.findings import verdict_wording as words
from dashboard.findings.finding import Card, Finding, waiting
from dashboard.findings.fleet_wording import longest_wait
from dashboard.map.closed_street import ClosedStreet
from engine.analysis.comparison import Comparison, Side, Subject
from engine.analysis.verdict import Measure, Shortfall, Verdict
from engine.analysis.way_round import WayRound
from engine.clock import format_time
from engine.scenario.scenario import Scenario
from engine.wording import counted, duration

_TRIP = "the trip"
_FLEET = "the fleet"
_UNAFFECTED = "is not affected"
_OTHER_MEASURES = (Measure.TIME, Measure.DISTANCE, Measure.CO2)


def with_costs(finding: Finding, opened: Side, closed: Side, way_round: WayRound, without_plans: str) -> Finding:
    """Return the Traffic view's finding, with the closures' costs as its headline and its cards.

    Args:
        finding: The finding on the day's traffic.
        opened: The scenario without any closure.
        closed: The scenario as it is.
        way_round: A drive from end to end of the selected closure.
        without_plans: What the fleet's card says while either side lacks its plans.
    """
    settings = closed.scenario.settings
    comparison = Comparison([opened, closed])
    verdicts = {}
    cards = []
    note = ""
    if settings.trip and (verdict := comparison.verdict(Subject.TRIP, opened, closed)):
        verdicts[_TRIP] = verdict
        waiting_s = closed.paths.greenest.waiting_s if closed.paths else 0
        cards.append(_card("The trip", f"greenest path, at {settings.trip.depart}", verdict, waiting_s))
    if (plan := comparison.plan(closed)) and (verdict := comparison.verdict(Subject.FLEET, opened, closed)):
        verdicts[_FLEET] = verdict
        cards.append(_card("The fleet", "planned anew", verdict, plan.waiting_s))
        note = longest_wait(plan)
    elif settings.stop_count:
        cards.append(Card("The fleet", "—", without_plans))
    cards.append(_way_round_card(way_round))
    verdicts = verdicts or {"a drive from end to end": way_round.verdict}
    return replace(finding, headline=_headline(closed.scenario, verdicts), cards=cards, note=note, explain=None)


def _headline(scenario: Scenario, verdicts: Mapping[str, Verdict]) -> str:
    first, *others = scenario.settings.traffic.closures
    cause = counted(1 + len(others), "closure") if others else f"{ClosedStreet(scenario.network, first).what} closed"
    if len(verdicts) > 1 and all(_effect(who, verdict) == _UNAFFECTED for who, verdict in verdicts.items()):
        return f"With {cause}, neither {' nor '.join(map(_subject, verdicts, verdicts.values()))} is affected."
    effects = [f"{_subject(who, verdict)} {_effect(who, verdict)}" for who, verdict in verdicts.items()]
    return f"With {cause}, {' and '.join(effects)}."


def _subject(who: str, verdict: Verdict) -> str:
    """Whom a verdict is on. A trip's other paths may be affected although its greenest is not."""
    return "the trip’s greenest path" if who == _TRIP and _effect(who, verdict) == _UNAFFECTED else who


def _effect(who: str, verdict: Verdict) -> str:
    """What the closures do to one subject, as in "emits 3% more CO₂". Lost service comes before any figure."""
    if cut_off := verdict.service.get(Shortfall.CUT_OFF):
        return "cannot be made, closed or not" if cut_off.before else "is cut off"
    if verdict.service_lost:
        kind = verdict.service_lost[0]
        return words.falls_short(kind, verdict.service[kind].after) if who == _FLEET else "arrives late"
    if not verdict.totals_compare:
        return "does a different job"
    if _is_unchanged(verdict):
        return _UNAFFECTED
    return words.does(verdict, verdict.measures[0]) + words.but(verdict)


def _is_unchanged(verdict: Verdict) -> bool:
    return all(change.is_negligible for change in verdict.changes.values())


def _way_round_card(way_round: WayRound) -> Card:
    title = "The way round"
    remark = f"from end to end, at {format_time(way_round.depart_s)}"
    if Shortfall.CUT_OFF in way_round.verdict.service:
        return Card(title, "None", "no other road joins its ends", remark=remark)
    if way_round.waiting_s:
        return Card(
            title, f"Wait {duration(way_round.waiting_s)}", "this map has no better way between its ends", remark=remark
        )
    # As a share of so short a drive, any detour would be hundreds of percent.
    return replace(_card(title, remark, way_round.verdict, 0), badge=None)


def _card(title: str, remark: str, verdict: Verdict, waiting_s: float) -> Card:
    """Return a card of the differences that the closures make."""
    warning = words.briefly(verdict.after.shortfalls) if verdict.service_lost else waiting(waiting_s)
    if not verdict.totals_compare or not verdict.changes:
        return Card(title, "—", badge=words.badge(verdict), remark=remark, warning=warning)
    if _is_unchanged(verdict):
        return Card(title, "No change", remark=remark, warning=warning)
    lead = verdict.measures[0]
    others = [measure for measure in _OTHER_MEASURES if measure is not lead]
    details = [_extra(verdict, measure) for measure in others if not verdict.changes[measure].is_negligible]
    return Card(title, _extra(verdict, lead), " · ".join(details), words.badge(verdict), remark=remark, warning=warning)


def _extra(verdict: Verdict, measure: Measure) -> str:
    """For example "+120 g CO₂" or "−2 min"."""
    more = -verdict.changes[measure].saved
    text = ("+" if more >= 0 else "−") + words.figure(measure, abs(more))
    return f"{text} {words.noun(measure)}" if measure in (Measure.CO2, Measure.COST) else text
