"""The answer to each question that can be asked of one trip."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from dashboard.findings import trip_wording
from dashboard.findings.charts import trip as trip_charts
from dashboard.findings.finding import Chart, Finding, result_card
from dashboard.map.scene import Clock, Item, Scene, Switch, closure_markers, marker, only_in, route, speed_signs
from dashboard.wording import LABELS
from engine.analysis.results import measures_for, path_result
from engine.analysis.trip import PathComparison
from engine.analysis.verdict import judge
from engine.network.network import Network
from engine.paths.driving import Drive, Objective
from engine.scenario.scenario import Scenario
from engine.scenario.trip_settings import TripSettings


@dataclass(frozen=True)
class _Answer:
    """The first of `paths` is what the others are set against."""

    headline: str
    paths: dict[str, Drive]
    objective: Objective = Objective.CO2
    proof: str = ""
    markers: Sequence[Item] = ()
    aside: Sequence[Chart] = ()


def _compare(_: Scenario, found: PathComparison) -> _Answer:
    return _Answer(trip_wording.three_paths(found), found.paths, proof=trip_wording.greenest_proof(found))


def _when(_: Scenario, found: PathComparison) -> _Answer:
    titles = {Objective.CO2: "CO₂ by departure time", Objective.TIME: "Minutes by departure time"}
    aside = [Chart(title, trip_charts.by_departure(found, objective), True) for objective, title in titles.items()]
    return _Answer(trip_wording.when_to_leave(found), found.latest or found.paths, aside=aside)


def compromise(trip: TripSettings, found: PathComparison) -> Drive:
    return found.trade_off[len(found.trade_off) // 2] if trip.extra_minutes is None else found.within.path


def _trade_off(scenario: Scenario, found: PathComparison) -> _Answer:
    assert scenario.settings.trip
    front, chosen = found.trade_off, compromise(scenario.settings.trip, found)
    paths = {"fastest": front[0], "within": chosen, "greenest": front[-1]}
    aside = [Chart("Routes from fastest to greenest", trip_charts.trade_off(front, chosen))]
    return _Answer(trip_wording.trade_off(found, chosen), paths, aside=aside)


def _advice(scenario: Scenario, found: PathComparison) -> _Answer:
    advised, signs = found.advised, speed_signs(scenario, found.advised.path)
    headline = trip_wording.advice(found, eases_off=bool(signs))
    paths = {"greenest": found.greenest, "advised": advised.path}
    return _Answer(headline, paths, proof=trip_wording.proof(advised.gap), markers=only_in(signs, "after", "together"))


def _foresight(_: Scenario, found: PathComparison) -> _Answer:
    paths = {"reactive": found.reactive, "foreseeing": found.fastest}
    return _Answer(trip_wording.foresight(found), paths, Objective.TIME)


@dataclass(frozen=True)
class Question:
    """`asked` tells whether a trip's settings ask it."""

    text: str
    answer: Callable[[Scenario, PathComparison], _Answer]
    asked: Callable[[TripSettings], object]


QUESTIONS = {
    "greenest": Question("Which route is greenest?", _compare, lambda _: True),
    "when": Question("When should I leave?", _when, lambda trip: trip.depart_window or trip.arrive_by),
    "trade_off": Question("What is a little time worth?", _trade_off, lambda trip: trip.extra_minutes is not None),
    "advice": Question("How fast should I drive?", _advice, lambda trip: trip.speed_advice),
    "foresight": Question("Does a forecast help?", _foresight, lambda trip: trip.reactive),
}


def end_markers(network: Network, nodes: Sequence[int]) -> list[Item]:
    ends = zip(nodes, "AB", ("Origin", "Destination"), strict=False)
    return [marker(network, node, "end", label, title) for node, label, title in ends]


def markers(scenario: Scenario) -> list[Item]:
    trip = scenario.settings.trip
    nodes = [scenario.locate(place)[0] for place in (trip.origin, trip.destination)] if trip else []
    return [*closure_markers(scenario), *end_markers(scenario.network, nodes)]


def finding(scenario: Scenario, found: PathComparison, question: str = "greenest") -> Finding:
    answer = QUESTIONS[question].answer(scenario, found)
    paths, (first, *_, last) = answer.paths, answer.paths
    routes = [
        route(scenario.network, name, [path], lane - (len(paths) - 1) / 2, LABELS[name][0])
        | {"modes": ["together", *["before"] * (name == first), *["after"] * (name == last)]}
        for lane, (name, path) in enumerate(paths.items())
    ]
    scene = Scene(
        clock=Clock.of_journey(list(paths.values()), str(scenario.settings.trip)),
        markers=[*answer.markers, *markers(scenario)],
        routes=routes,
        switch=Switch(LABELS[first], LABELS[last], "All" if len(paths) > 2 else "Both"),
    )

    def charts() -> list[Chart]:
        return [
            Chart("Speed along the way", trip_charts.speed_along(paths), half=True),
            Chart("CO₂ emitted so far", trip_charts.co2_along(paths), half=True),
        ]

    # The last departures that arrive in time are on time by their making, whenever the trip itself leaves.
    result_of = path_result if paths is found.latest else found.result_of
    cards = [
        result_card(
            name,
            path,
            judge(result_of(paths[first]), result_of(path), measures_for(answer.objective)),
            scenario.settings.emission_model,
            answer.proof if name == last else "",
        )
        for name, path in paths.items()
    ]
    headline = answer.headline if len(found.shortest.arcs) else trip_wording.SAME_PLACE
    return Finding(headline, scene, cards, charts, answer.aside)


def context(found: PathComparison, tick: Callable[[], object] | None = None) -> str:
    """Where the trip's saving stands among random trips, which takes longer than the trip itself."""
    return trip_wording.among_random_trips(found.among_random_trips(tick)) if len(found.shortest.arcs) else ""


def emission_curves(scenario: Scenario) -> Chart:
    return Chart("Emission curves, with their cleanest speed", trip_charts.emission_curves(scenario.settings))
