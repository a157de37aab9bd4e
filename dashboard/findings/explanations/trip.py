"""How the answer to each question about a trip comes about."""

from collections import Counter
from collections.abc import Sequence

from dashboard import wording
from dashboard.display import units
from dashboard.findings.explanations import driving
from dashboard.findings.explanations.journeys import Journey
from dashboard.findings.finding import Explanation, Passage
from engine.analysis.results import measures_for, path_result
from engine.analysis.trip import PathComparison
from engine.analysis.verdict import Direction, Measure, Verdict, judge
from engine.clock import format_time
from engine.emissions import cleanest_kmh
from engine.network.network import Network
from engine.paths.driving import Drive, Objective
from engine.scenario.scenario import Scenario
from engine.wording import counted, duration

_THREE_ROUTES = (
    "The fastest route takes any detour that saves time, and the greenest only one that saves CO₂. "
    "All three leave at the same time, and each meets the traffic as it is when it gets there."
)


def greenest(scenario: Scenario, found: PathComparison) -> Explanation:
    """Say why the greenest path differs from the shortest, or why it does not."""
    shortest, fastest, cleanest = (_journey(scenario, name, path) for name, path in found.paths.items())
    verdict = _against(found.shortest, found.greenest)
    length = verdict.changes[Measure.DISTANCE]
    on_the_shortest = _how_it_goes(scenario.network, shortest, found.greenest)
    on_the_greenest = _how_it_goes(scenario.network, cleanest, found.shortest)
    if not verdict.saves(Measure.CO2):
        title = "Why the shortest route is as green"
        enough = f"A longer route is greener only if each {_unit_of_length()} of it is so much cleaner that it pays for"
        why = [f"{enough} the extra length. None was found that is.", on_the_shortest]
    elif length.direction is Direction.MORE:
        title = "Why the greenest route is longer"
        outweighs = f"That more than pays for its extra {wording.distance(-length.saved)}."
        why = [f"{_cause(shortest, cleanest)} {on_the_shortest}", f"{on_the_greenest} {outweighs}"]
    else:
        title = "Why the greenest route emits less"
        why = [f"{_cause(shortest, cleanest)} {on_the_shortest}", on_the_greenest]
    all_three = Passage("And the fastest?", [_THREE_ROUTES, driving.co2_equation([fastest])])
    return _of_co2(title, why, [shortest, cleanest], verdict, all_three)


def _how_it_goes(network: Network, journey: Journey, other: Drive) -> str:
    """Say by which street a path differs most from another, how long it is in traffic, and what that comes to."""
    (path,) = journey.legs
    metres_by_street: Counter[str] = Counter()
    for arc, metres in zip(path.arcs, path.metres_on_arcs(network), strict=True):
        if network.name[arc] and arc not in other.arcs:
            metres_by_street[network.name[arc]] += round(metres)
    by_street = "".join(f", by {street}," for street, _ in metres_by_street.most_common(1))
    slowed_s = sum(end_s - start_s for start_s, end_s in path.slowed_spans(network))
    in_traffic = f"spends {duration(slowed_s)} in slow traffic" if slowed_s else "meets no slow traffic"
    return (
        f"The {journey.name.lower()} route{by_street} {in_traffic}. It averages {wording.speed(journey.whole.kmh)}, "
        f"and emits {driving.rate(journey.whole.g_per_km)}."
    )


def _cause(shortest: Journey, cleanest: Journey) -> str:
    """Name what makes the shortest path's kilometres dirty, where its speeds show that."""
    (curve,) = shortest.curves.values()
    unit = _unit_of_length()
    idling_saved_g = shortest.standing.grams - cleanest.standing.grams
    if idling_saved_g > shortest.whole.grams - cleanest.whole.grams:
        stands_s = shortest.standing.seconds - cleanest.standing.seconds
        return f"An idling engine emits too, and the shortest route stands still for {duration(stands_s)} longer."
    if shortest.whole.kmh < min(cleanest.whole.kmh, cleanest_kmh(curve)):
        return f"At low speed an engine runs for longer over each {unit}, and so emits more."
    if shortest.whole.kmh > max(cleanest.whole.kmh, cleanest_kmh(curve)):
        return f"A fast vehicle has to push the air aside, and so emits more over each {unit}."
    return f"A {unit} emits least at {wording.speed(cleanest_kmh(curve))}, and more at any speed above or below."


def when(scenario: Scenario, found: PathComparison) -> Explanation:
    """Say how the departures are tried, or how the last one that arrives in time is found."""
    if found.latest:
        journeys = [_journey(scenario, name, found.latest[name]) for name in ("fastest", "greenest")]
        why = (
            "Leaving later never gets you there earlier, so each route has one last minute from which it arrives in "
            "time. It is driven from that minute, through the traffic that it then meets."
        )
        last_minute = Passage("How the last departure is found", [why, driving.time_equation(journeys)])
        return Explanation([last_minute, _their_co2(journeys)])

    first_s, last_s = found.window_s
    why = (
        f"The greenest route is searched for at {counted(len(found.departures), 'departure')}, from "
        f"{format_time(first_s)} to {format_time(last_s)}. Each meets other traffic, and so is driven at other speeds."
    )
    # The planned departure borrows the line of a baseline.
    paths = {"shortest": found.greenest, "greenest": found.best_departure}
    named = {format_time(path.depart_s): (line, path) for line, path in paths.items()}
    journeys = [Journey.of_path(name, line, path, scenario.settings) for name, (line, path) in named.items()]
    return _of_co2("Why the time of leaving matters", [why], journeys, _against(found.greenest, found.best_departure))


def trade_off(scenario: Scenario, fastest: Drive, chosen: Drive) -> Explanation:
    """Say what the compromise gets for its extra time."""
    journeys = [_journey(scenario, "fastest", fastest), _journey(scenario, "within", chosen)]
    why = (
        "The fastest route takes any detour that saves time, and every extra length emits CO₂. The routes from it to "
        "the greenest are each slower but cleaner than the one before, and the compromise is one of them."
    )
    times = Passage("What it costs in time", [driving.time_equation(journeys)])
    return _of_co2("What extra time buys", [why], journeys, _against(fastest, chosen), times)


def advice(scenario: Scenario, found: PathComparison) -> Explanation:
    """Say why going slower than the traffic can save CO₂."""
    advised = found.advised.path
    journeys = [_journey(scenario, "greenest", found.greenest), _journey(scenario, "advised", advised)]
    (curve,) = journeys[0].curves.values()
    why = (
        f"This vehicle is cleanest at {wording.speed(cleanest_kmh(curve))}. Easing off saves CO₂ where the traffic "
        "is faster than that, or where it lets a jam ahead clear. The search tries several top speeds on each road."
    )
    return _of_co2("When easing off helps", [why], journeys, _against(found.greenest, advised))


def foresight(scenario: Scenario, found: PathComparison) -> Explanation:
    """Say what each of the two drivers knows, and what that does to their time."""
    journeys = [_journey(scenario, "reactive", found.reactive), _journey(scenario, "foreseeing", found.fastest)]
    verdict = _against(found.reactive, found.fastest, Objective.TIME)
    why = (
        "The reacting driver knows only the present speeds, and each minute takes the route that would be fastest if "
        "they lasted. The foreseeing driver knows the speeds of the whole day, and takes the route that arrives first."
    )
    times = Passage(
        "What each driver knows", [why, driving.time_equation(journeys), *driving.change(verdict, Measure.TIME)]
    )
    return Explanation([times, _their_co2(journeys)])


def _their_co2(journeys: Sequence[Journey]) -> Passage:
    text = "Time and CO₂ need not agree: a quicker route may be so much longer that it emits more."
    return Passage("What they emit", [text, driving.co2_equation(journeys), *driving.curve_chart(journeys)])


def _of_co2(
    title: str, why: Sequence[str], journeys: Sequence[Journey], verdict: Verdict, *more: Passage
) -> Explanation:
    """Return the answer in a few sentences, followed by the sums behind it."""
    answer = Passage(
        title,
        [*why, driving.co2_equation(journeys), *driving.curve_chart(journeys), *driving.change(verdict, Measure.CO2)],
    )
    return Explanation([answer, *more, driving.stretch_by_stretch(journeys), driving.the_curves(journeys)])


def _journey(scenario: Scenario, name: str, path: Drive) -> Journey:
    return Journey.of_path(wording.LABELS[name], name, path, scenario.settings)


def _against(before: Drive, after: Drive, objective: Objective = Objective.CO2) -> Verdict:
    return judge(path_result(before), path_result(after), measures_for(objective))


def _unit_of_length() -> str:
    return {"km": "kilometre", "mi": "mile"}[units().long]
