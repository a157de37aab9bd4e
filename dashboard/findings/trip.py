"""The answer to each question that can be asked of one trip."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from dashboard.findings import trip_wording
from dashboard.findings.charts import trip as trip_charts
from dashboard.findings.explanations import trip as explanations
from dashboard.findings.finding import Card, Chart, Explanation, Finding, result_card
from dashboard.findings.places import place_marker
from dashboard.map.scene import Clock, Item, Scene, Switch, closure_markers, only_in, route, speed_signs
from dashboard.wording import LABELS
from engine.analysis.results import measures_for, path_result
from engine.analysis.trip import PathComparison
from engine.analysis.verdict import judge
from engine.paths.driving import Drive, Objective
from engine.scenario.fields import Place
from engine.scenario.scenario import Scenario
from engine.scenario.trip_settings import TripSettings


@dataclass(frozen=True)
class _Answer:
    """What differs from one question to the next.

    Attributes:
        headline: The answer in words.
        paths: The paths to show, by name. The others are set against the first.
        explain: Says how the answer comes about.
        objective: What leads on their cards.
        proof: How near to optimal the last path is known to be.
        markers: Markers besides the trip's ends and the closures.
        aside: Charts for beside the map.
    """

    headline: str
    paths: dict[str, Drive]
    explain: Callable[[], Explanation]
    objective: Objective = Objective.CO2
    proof: str = ""
    markers: Sequence[Item] = ()
    aside: Sequence[Chart] = ()


def _compare(scenario: Scenario, found: PathComparison) -> _Answer:
    explain = partial(explanations.greenest, scenario, found)
    return _Answer(trip_wording.three_paths(found), found.paths, explain, proof=trip_wording.greenest_proof(found))


def _when(scenario: Scenario, found: PathComparison) -> _Answer:
    titles = {Objective.CO2: "CO₂ by departure time", Objective.TIME: "Minutes by departure time"}
    aside = [Chart(title, trip_charts.by_departure(found, objective), half=True) for objective, title in titles.items()]
    explain = partial(explanations.when, scenario, found)
    return _Answer(trip_wording.when_to_leave(found), found.latest or found.paths, explain, aside=aside)


def compromise(trip: TripSettings, found: PathComparison) -> Drive:
    """Return the greenest path within the trip's extra minutes, or the middle of the Pareto front if it sets none."""
    if trip.extra_minutes is None:
        return found.trade_off[len(found.trade_off) // 2]
    return found.within.path


def _trade_off(scenario: Scenario, found: PathComparison) -> _Answer:
    assert scenario.settings.trip
    front = found.trade_off
    chosen = compromise(scenario.settings.trip, found)
    paths = {"fastest": front[0], "within": chosen, "greenest": front[-1]}
    aside = [Chart("Routes from fastest to greenest", trip_charts.trade_off(front, chosen))]
    explain = partial(explanations.trade_off, scenario, front[0], chosen)
    return _Answer(trip_wording.trade_off(found, chosen), paths, explain, aside=aside)


def _advice(scenario: Scenario, found: PathComparison) -> _Answer:
    advised = found.advised
    signs = speed_signs(scenario, advised.path, found.advised_kmh)
    headline = trip_wording.advice(found, eases_off=bool(signs))
    paths = {"greenest": found.greenest, "advised": advised.path}
    explain = partial(explanations.advice, scenario, found)
    shown_signs = only_in(signs, "after", "together")
    return _Answer(headline, paths, explain, proof=trip_wording.proof(advised.gap), markers=shown_signs)


def _foresight(scenario: Scenario, found: PathComparison) -> _Answer:
    paths = {"reactive": found.reactive, "foreseeing": found.fastest}
    explain = partial(explanations.foresight, scenario, found)
    return _Answer(trip_wording.foresight(found), paths, explain, Objective.TIME)


@dataclass(frozen=True)
class Question:
    """Something to ask of a trip.

    Attributes:
        text: The question, as the page puts it.
        answer: Works out the answer.
        asked: Tells whether a trip's settings ask it, so that a report answers it too.
    """

    text: str
    answer: Callable[[Scenario, PathComparison], _Answer]
    asked: Callable[[TripSettings], bool]


QUESTIONS = {
    "greenest": Question("Which route is greenest?", _compare, lambda _: True),
    "when": Question("When should I leave?", _when, lambda trip: bool(trip.depart_window or trip.arrive_by)),
    "trade_off": Question("What is a little time worth?", _trade_off, lambda trip: trip.extra_minutes is not None),
    "advice": Question("How fast should I drive?", _advice, lambda trip: bool(trip.speed_advice)),
    "foresight": Question("Does a forecast help?", _foresight, lambda trip: trip.reactive),
}


def end_markers(scenario: Scenario, places: Sequence[Place]) -> list[Item]:
    """Return the marker A for the first place, and B for the second if there is one."""
    ends = zip(places, "AB", ("Origin", "Destination"), strict=False)
    return [
        place_marker(scenario, place, "end", label, title, id=f"end:{index}")
        for index, (place, label, title) in enumerate(ends)
    ]


def markers(scenario: Scenario) -> list[Item]:
    """Return the markers of the closures, and of the trip's ends if there is a trip."""
    trip = scenario.settings.trip
    places = [trip.origin, trip.destination] if trip else []
    return [*closure_markers(scenario), *end_markers(scenario, places)]


def finding(scenario: Scenario, found: PathComparison, question: str = "greenest") -> Finding:
    """Return the answer to one of QUESTIONS, from the paths that were found for the scenario's trip."""
    answer = QUESTIONS[question].answer(scenario, found)
    goes_somewhere = len(found.shortest.arcs) > 0
    return Finding(
        answer.headline if goes_somewhere else trip_wording.SAME_PLACE,
        _scene(scenario, answer),
        _cards(scenario, found, answer),
        partial(_charts, answer.paths),
        answer.aside,
        explain=answer.explain if goes_somewhere else None,
    )


def _scene(scenario: Scenario, answer: _Answer) -> Scene:
    """Return the paths side by side, with a switch between the first and the last."""
    paths = answer.paths
    first, *_, last = paths
    middle = (len(paths) - 1) / 2
    routes = []
    for place, (name, path) in enumerate(paths.items()):
        modes = ["together"]
        if name == first:
            modes.append("before")
        if name == last:
            modes.append("after")
        initial = LABELS[name][0]
        routes += only_in([route(scenario.network, name, [path], lane=place - middle, label=initial)], *modes)
    return Scene(
        clock=Clock.of_journey(list(paths.values()), cue=str(scenario.settings.trip)),
        markers=[*answer.markers, *markers(scenario)],
        routes=routes,
        switch=Switch(LABELS[first], LABELS[last], "All" if len(paths) > 2 else "Both"),
    )


def _cards(scenario: Scenario, found: PathComparison, answer: _Answer) -> list[Card]:
    """Return a card for each path, judged against the first."""
    paths = answer.paths
    first, *_, last = paths
    # The last departures that arrive in time are on time by their making, whenever the trip itself leaves.
    result_of = path_result if paths is found.latest else found.result_of
    baseline = result_of(paths[first])
    cards = []
    for name, path in paths.items():
        verdict = judge(baseline, result_of(path), measures_for(answer.objective))
        remark = answer.proof if name == last else ""
        cards.append(result_card(name, path, verdict, scenario.settings.emission_model, remark))
    return cards


def _charts(paths: dict[str, Drive]) -> list[Chart]:
    return [
        Chart("Speed along the way", trip_charts.speed_along(paths), half=True),
        Chart("CO₂ emitted so far", trip_charts.co2_along(paths), half=True),
    ]


def context(found: PathComparison, tick: Callable[[], object] | None = None) -> str:
    """Say where the trip's saving stands among random trips.

    That takes longer than the trip itself, so `tick` is called on the way, and may raise to end it.
    """
    if not len(found.shortest.arcs):
        return ""
    return trip_wording.among_random_trips(found.among_random_trips(tick))


def emission_curves(scenario: Scenario) -> Chart:
    """Return the chart of every emission model's curve."""
    return Chart("Emission curves, with their cleanest speed", trip_charts.emission_curves(scenario.settings))
