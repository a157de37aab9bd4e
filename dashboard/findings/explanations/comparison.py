"""How two scenarios are set against each other."""

from dashboard.findings import verdict_wording as words
from dashboard.findings.explanations import driving
from dashboard.findings.explanations.fleet import two_plans
from dashboard.findings.explanations.journeys import Journey
from dashboard.findings.finding import Equation, Explanation, Passage, Worked
from engine.analysis.comparison import Comparison, Side, Subject
from engine.analysis.verdict import Measure, Verdict
from engine.clock import format_time
from engine.wording import duration

_RULES = Passage(
    "How the verdict is reached",
    [
        "Service comes first. A scenario that cuts off a trip, or leaves more stops unserved or late, is never better.",
        "Like is compared with like. Other networks, trip ends or stops are not comparable.",
        "Figures that disagree, such as quicker but dirtier, make a mixed verdict.",
        "A difference that the luck of a search could explain is called about the same.",
    ],
)


def explain_comparison(comparison: Comparison, subject: Subject, before: Side, after: Side) -> Explanation:
    """Work out both sides' figures for a subject on which there is a verdict."""
    verdict = comparison.verdict(subject, before, after)
    assert verdict
    if subject is Subject.TRAFFIC:
        passages = [_traffic(verdict, before, after)]
    elif subject is Subject.TRIP:
        passages = _trip(verdict, before, after)
    else:
        plans = {side.name: plan for side in (before, after) if (plan := comparison.plan(side))}
        passages = two_plans(plans, verdict, verdict.measures[0])
    first, *rest = passages
    return Explanation([first, _RULES, *rest])


def _traffic(verdict: Verdict, before: Side, after: Side) -> Passage:
    peaks = [
        f"“{side.name}” slows {words.figure(Measure.SLOWED_ROAD, 1000 * side.day.peak_km)} at its peak, "
        f"which is at {format_time(side.day.peak_s)}."
        if side.day.peak_km
        else f"“{side.name}” slows no road."
        for side in (before, after)
    ]
    peak = words.sentences("A day’s peak is the time at which most road is below its free-flow speed.", *peaks)
    lost = (
        "The speed lost also counts how badly and for how long. A road that is closed for an hour loses as much as "
        "twice its length at half speed."
    )
    cases = [_speed_lost(side) for side in (before, after) if side.day.peak_km]
    rule = Equation("speed lost = average road slowed × average share of speed lost × hours", cases)
    return Passage("How the traffic is compared", [peak, *driving.change(verdict, Measure.SLOWED_ROAD), lost, rule])


def _speed_lost(side: Side) -> Worked:
    day = side.day
    slowed_km_h = day.slowed_km.sum() * side.scenario.speeds.bin_s / 3600
    mean_slowed_m = 1000 * slowed_km_h / (day.slowed_for_s / 3600)
    numbers = f"{driving.length(mean_slowed_m)} × {day.lost_km_h / slowed_km_h:.3f} × {duration(day.slowed_for_s)}"
    return Worked(side.name, numbers, words.figure(Measure.SPEED_LOST, day.lost_km_h))


def _trip(verdict: Verdict, before: Side, after: Side) -> list[Passage]:
    journeys = [
        Journey.of_path(side.name, line, side.paths.greenest, side.scenario.settings)
        for side, line in ((before, "fixed"), (after, "time_dependent"))
        if side.paths and side.paths.greenest.distance_m
    ]
    title = "How the routes are compared"
    text = "Each scenario gets its own greenest route, which is driven through its own traffic."
    if len(journeys) < 2:
        return [Passage(title, [text, "A trip that cannot be made, or goes nowhere, has no figures to work out."])]
    sums = [driving.co2_equation(journeys), *driving.curve_chart(journeys), *driving.change(verdict, Measure.CO2)]
    return [Passage(title, [text, *sums]), driving.stretch_by_stretch(journeys), driving.the_curves(journeys)]
