"""The judge's verdicts in words. Nothing here compares two figures: it only says what the verdict holds."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

from dashboard.display import units
from dashboard.wording import distance, mass, percent, signed
from engine.analysis.verdict import NEGLIGIBLE, Aspect, Change, Direction, Measure, Outcome, Shortfall, Verdict
from engine.wording import counted, duration

# A difference within the noise is called "about the same" up to this share. A larger one is put down to luck.
SMALL_SHARE = 0.06


@dataclass(frozen=True)
class Badge:
    """A few characters beside a figure. Only a result that is better gets the tone "gain"."""

    text: str
    tone: Literal["gain", "loss", "plain"] = "plain"


@dataclass(frozen=True)
class _Words:
    """How to speak of a measure, as in "emits 3% less CO₂"."""

    verb: str
    noun: str
    write: Callable[[float], str]


@dataclass(frozen=True)
class _Failing:
    """How to speak of a shortfall, as in "leaves 2 stops unserved", or on a card "2 unserved"."""

    verb: str
    rest: str
    brief: str
    write: Callable[[float], str]


def _whole(number: float) -> str:
    return f"{number:,.0f}"


def _points(share: float) -> str:
    return f"{max(100 * share, 0.1):.1f} points"


_MEASURES = {
    Measure.CO2: _Words("emits", "CO₂", mass),
    Measure.TIME: _Words("takes", "time", duration),
    Measure.DISTANCE: _Words("covers", "distance", distance),
    Measure.COST: _Words("costs", "cost", "{:,.2f}".format),
    Measure.SLOWED_ROAD: _Words("slows", "road at its peak", distance),
    Measure.SPEED_LOST: _Words(
        "loses", "speed over the day", lambda km_h: f"{units().of_km(km_h):,.1f} {units().long}·h"
    ),
}
_SHORTFALLS = {
    Shortfall.CUT_OFF: _Failing("cuts", "off the trip", "cut off", _whole),
    Shortfall.UNSERVED: _Failing("leaves", "{} {stops} unserved", "{} unserved", _whole),
    Shortfall.LATE: _Failing("reaches", "{} {stops} late", "{} late", _whole),
    Shortfall.LATENESS: _Failing("runs", "{} late in all", "{} late in all", duration),
    Shortfall.OVERTIME: _Failing("works", "{} of overtime", "{} overtime", duration),
    Shortfall.OVER_RANGE: _Failing("drives", "{} beyond the range", "{} over range", distance),
    Shortfall.DISSATISFACTION: _Failing("falls", "{} short of the satisfaction asked for", "{} short", _points),
}
_PLURAL_VERBS = {"reaches": "reach"}
_DIFFERENCES = {
    Aspect.NETWORK: "the networks differ",
    Aspect.TRIP_ENDS: "the trips have different ends",
    Aspect.STOPS: "the stops differ",
    Aspect.STOPS_SERVED: "they leave different stops unserved",
}


def noun(measure: Measure) -> str:
    """For example "CO₂" or "time"."""
    return _MEASURES[measure].noun


def figure(measure: Measure, value: float) -> str:
    """A value in the reader's units."""
    return _MEASURES[measure].write(value)


def size(change: Change, measure: Measure) -> str:
    """How large a change is: as a share, or as an amount if it grew from nothing."""
    return figure(measure, change.after) if change.share_saved is None else percent(abs(change.share_saved))


def difference(verdict: Verdict, measure: Measure) -> str:
    """For example "3.1% less CO₂", or "about the same time"."""
    change = verdict.changes[measure]
    if change.direction is Direction.SAME:
        return f"{'the same' if change.is_negligible else 'about the same'} {noun(measure)}"
    return f"{size(change, measure)} {change.direction.name.lower()} {noun(measure)}"


def does(verdict: Verdict, measure: Measure) -> str:
    """For example "emits 3.1% less CO₂"."""
    said = f"{_MEASURES[measure].verb} {difference(verdict, measure)}"
    # "Costs 3% more" needs no noun.
    return said.removesuffix(" cost")


def but(verdict: Verdict) -> str:
    """The measures that go another way than the leading one, as in ", but takes 4.0% more time". Or nothing."""
    lead, *others = verdict.measures
    agreeing = (Direction.SAME, verdict.changes[lead].direction)
    disagreeing = [does(verdict, measure) for measure in others if verdict.changes[measure].direction not in agreeing]
    return f", but {' and '.join(disagreeing)}" if disagreeing else ""


def share_range(least: float, most: float) -> str:
    """For example "0.3 to 2.8%"."""
    low, high = (signed(share if abs(share) >= NEGLIGIBLE else 0.0, percent) for share in (least, most))
    return high if low == high else f"{low.removesuffix('%')} to {high}"


def falls_short(kind: Shortfall, amount: float, *, plural: bool = False) -> str:
    """For example "leaves 2 stops unserved"."""
    failing = _SHORTFALLS[kind]
    verb = _PLURAL_VERBS.get(failing.verb, failing.verb.removesuffix("s")) if plural else failing.verb
    return f"{verb} {failing.rest.format(failing.write(amount), stops='stop' if amount == 1 else 'stops')}"


def shortfall_amount(kind: Shortfall, amount: float) -> str:
    """For example "2", "20 min" or "none"."""
    if not amount:
        return "none"
    return _SHORTFALLS[kind].write(amount) + (" short" if kind is Shortfall.DISSATISFACTION else "")


def briefly(shortfalls: Mapping[Shortfall, float]) -> str:
    """For example "2 unserved · 1 late", or nothing if the whole job is done."""
    parts = []
    for kind in Shortfall:
        amount = shortfalls.get(kind)
        # The count of late stops says enough of lateness.
        if amount and kind is not Shortfall.LATENESS:
            failing = _SHORTFALLS[kind]
            parts.append(failing.brief.format(failing.write(amount)))
    return " · ".join(parts)


def service(verdict: Verdict, before: str, after: str) -> str:
    """A sentence for each side that does less of the job than the other. They are given by their names."""
    said = []
    if verdict.service_lost:
        kind = verdict.service_lost[0]
        change = verdict.service[kind]
        against = shortfall_amount(kind, change.before)
        said.append(f"{after} {falls_short(kind, change.after)}, against {against} in {before}.")
    if verdict.service_gained:
        kind = verdict.service_gained[0]
        change = verdict.service[kind]
        against = shortfall_amount(kind, change.after)
        said.append(f"{before} {falls_short(kind, change.before)}, against {against} in {after}.")
    return " ".join(sentence[0].upper() + sentence[1:] for sentence in said)


def both_fall_short(verdict: Verdict) -> str:
    """A sentence on what the two sides leave undone alike, or nothing."""
    shared = [
        falls_short(kind, min(change.before, change.after), plural=True)
        for kind, change in verdict.service.items()
        if change.direction is Direction.SAME and kind is not Shortfall.LATENESS
    ]
    return f"Both {' and '.join(shared)}." if shared else ""


def what_differs(verdict: Verdict) -> str:
    """Why two results are not comparable, as in "the networks differ". Other networks have other places anyway."""
    return _DIFFERENCES[verdict.differs[0]]


def badge(verdict: Verdict, measure: Measure | None = None) -> Badge | None:
    """What to put beside the later result's figure for a measure, by default the leading one."""
    measure = measure or verdict.measures[0]
    if verdict.differs:
        return Badge("not comparable")
    if verdict.service_lost:
        return Badge("worse service", "loss")
    if not verdict.totals_compare:
        return Badge("serves more", "gain")
    change = verdict.changes.get(measure)
    if change is None or change.is_negligible:
        return None
    if change.direction is Direction.SAME:
        is_small = abs(change.share_saved or 0.0) <= SMALL_SHARE
        return Badge("about the same" if is_small else "may be luck")
    if change.direction is Direction.LESS:
        return Badge(f"−{size(change, measure)}", "gain" if verdict.outcome is Outcome.BETTER else "plain")
    return Badge(f"+{size(change, measure)}", "loss" if verdict.outcome is Outcome.WORSE else "plain")


def some_of(part: int, whole: int, things: str) -> str:
    """For example "199 of 200 draws". Counts cannot round to all or to none, as a percentage can."""
    if whole > 1 and part in (0, whole):
        return f"{'all' if part else 'none of'} {counted(whole, things)}"
    return f"{part:,} of {counted(whole, things)}"


def sentences(*parts: str) -> str:
    """Those that say anything, one after another."""
    return " ".join(part for part in parts if part)
