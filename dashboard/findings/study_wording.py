"""What a search for weak points and a test of robustness have found, in words, for the page and the terminal."""

from collections.abc import Sequence

import numpy as np

from dashboard import wording
from dashboard.findings import verdict_wording as words
from dashboard.findings.trip_wording import format_deadline
from engine.analysis.results import MEASURE_OF
from engine.analysis.verdict import Direction, Measure, Shortfall, Verdict
from engine.network.network import Network
from engine.studies.robustness import GRACE_S, Following, Spread
from engine.studies.rows import PAIRS
from engine.studies.weak_points import WeakPoint
from engine.wording import duration

_DRAWS_FOR_A_MIDDLE = 20


def whose(name: str) -> str:
    """A path or a plan, by its name, as the subject of a sentence."""
    return "the fleet" if name == "time_dependent" else f"the {name} route"


def hurts(verdict: Verdict) -> bool:
    """Whether a jam costs service, or adds to the measure beyond the noise."""
    adds = not verdict.differs and verdict.changes[verdict.measures[0]].direction is Direction.MORE
    return bool(verdict.service_lost) or adds


def harm(verdict: Verdict) -> str:
    """What one jam does, in a few characters: "2 unserved", "+310 g" or "about the same"."""
    measure = verdict.measures[0]
    change = verdict.changes[measure]
    if verdict.service_lost:
        return words.briefly({kind: verdict.service[kind].after for kind in verdict.service_lost}) or "later still"
    if verdict.differs or not verdict.totals_compare:
        return "serves other stops"
    if change.direction is Direction.SAME:
        return "nothing" if change.is_negligible else "about the same"
    return f"{'+' if change.direction is Direction.MORE else '−'}{words.figure(measure, abs(change.saved))}"


def weakest_point(network: Network, points: Sequence[WeakPoint], name: str) -> str:
    """The worst of the roads tried, which come ranked by harm."""
    verdict = points[0].verdict
    measure = verdict.measures[0]
    who = whose(name)
    anyway = words.briefly(verdict.before.shortfalls)
    without = f"Without the extra jam: {anyway}." if anyway else ""
    if not hurts(verdict):
        exact = all(point.verdict.changes[measure].is_negligible for point in points)
        noise = "" if exact or name != "time_dependent" else " beyond the search’s noise"
        return words.sentences(f"No jam tried adds to {who}’s {words.noun(measure)}{noise}.", without)
    where = f"The weakest point is {wording.describe_arc(network, points[0].arc)}"
    if verdict.service_lost and name != "time_dependent":
        return f"{where}: with a jam there, {who} arrives late."
    if verdict.service_lost:
        kind = verdict.service_lost[0]
        return words.sentences(
            f"{where}: with a jam there, {who} {words.falls_short(kind, verdict.service[kind].after)}.", without
        )
    added = words.size(verdict.changes[measure], measure)
    return words.sentences(f"{where}: a jam there adds {added} to {who}’s {words.noun(measure)}.", without)


def saved_measure(following: Following, subject: str) -> Measure:
    """What the trip or the fleet saves."""
    return MEASURE_OF[following.fleet.deliveries.objective] if following.fleet and subject == "fleet" else Measure.CO2


def robustness(following: Following, subject: str, spread: Spread) -> str:
    """How often the saving survives a wrong forecast. Stops that the plans leave out come first."""
    what = "time-dependent plan" if subject == "fleet" else "greenest route"
    draws = words.some_of(spread.saving_draws, spread.draws, "draw")
    clearly = " beyond the noise" if subject == "fleet" else ""
    noun = words.noun(saved_measure(following, subject))
    unlike = words.some_of(spread.draws - len(spread.savings), spread.draws, "draw")
    return words.sentences(
        unserved(following) if subject == "fleet" else "",
        f"In {unlike} the {what} does not give the same service." if len(spread.savings) < spread.draws else "",
        f"If the forecast is wrong, the {what} saves {noun}{clearly} in {draws}.",
    )


def unserved(following: Following) -> str:
    """The stops that the plans leave out, whatever the traffic."""
    if following.fleet is None:
        return ""
    fixed = len(following.fleet.fixed.unserved)
    timed = len(following.fleet.time_dependent.unserved)
    if fixed == timed:
        return f"Both plans {words.falls_short(Shortfall.UNSERVED, fixed, plural=True)}." if fixed else ""
    leaves = words.falls_short(Shortfall.UNSERVED, fixed)
    return f"The fixed plan {leaves}, and the time-dependent plan {timed or 'none'}."


def middle_savings(spread: Spread) -> tuple[str, str]:
    """The range of the savings, and which draws it covers: the middle nine in ten, if there are enough."""
    if not spread.savings:
        return "—", "no draw gives the same service"
    of_which = "" if len(spread.savings) == spread.draws else " with the same service"
    if len(spread.savings) < _DRAWS_FOR_A_MIDDLE:
        return words.share_range(min(spread.savings), max(spread.savings)), f"over the draws{of_which}"
    return words.share_range(*np.quantile(spread.savings, [0.05, 0.95])), f"in nine draws of ten{of_which}"


def lateness(subject: str, spread: Spread) -> str:
    """How often each of the two is late."""
    before, after = (wording.LABELS[name].lower() for name in PAIRS[subject])
    kind = "plan" if subject == "fleet" else "route"
    draws = words.some_of(spread.late_after, spread.draws, "draw")
    return f"The {after} {kind} is late in {draws}, and the {before} in {spread.late_before or 'none'}."


def meaning_of_late(following: Following, subject: str) -> str:
    """When the trip or the fleet counts as late."""
    if subject == "trip" and following.trip and following.trip.deadline_s is not None:
        depart_s = following.trip.greenest.depart_s
        due = format_deadline(depart_s, following.trip.deadline_s)
        if following.trip.deadline_s < depart_s:
            return f"The trip leaves after its deadline of {due}, so it is always late."
        return f"The trip is late if it arrives after {due}."
    if subject == "fleet" and following.fleet and following.fleet.has_deadlines:
        return "The fleet is late if it misses a window, or works overtime."
    return f"The {subject} is late if it ends over {duration(GRACE_S)} after its forecast."
