"""Short guided examples. Every figure in their texts is computed, and test_lessons.py checks the rest."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import engine
from dashboard.findings import verdict_wording as words
from dashboard.wording import distance, mass, speed
from engine.analysis.fleet import PlanComparison
from engine.analysis.trip import PathComparison
from engine.analysis.verdict import Measure
from engine.clock import format_time
from engine.scenario.editing import with_changes
from engine.scenario.scenario import Scenario
from engine.traffic import circles
from engine.wording import counted, duration


@dataclass(frozen=True)
class Case:
    """A bundled example with some changes. Its results are worked out when they are first asked for.

    Attributes:
        example: The example's name.
        changes: New values by their paths in the settings, such as "trip.depart". None removes one.
    """

    example: str
    changes: Mapping[str, Any] = field(default_factory=dict)

    def changed(self, changes: Mapping[str, Any]) -> "Case":
        """Return this case with further changes."""
        return Case(self.example, {**self.changes, **changes})

    @cached_property
    def scenario(self) -> Scenario:
        """The example, with the changes made."""
        example = engine.load_scenario(self.example)
        return example.with_settings(with_changes(example.settings, self.changes))

    @cached_property
    def paths(self) -> PathComparison:
        """The paths for its trip."""
        return engine.compare_paths(self.scenario)

    @cached_property
    def plans(self) -> PlanComparison:
        """The plans for its fleet."""
        return engine.compare_plans(self.scenario)

    def slowed(self, time: str) -> str:
        """Say how much road is slowed at a time of day, such as "07:30"."""
        speeds = engine.speeds_at(self.scenario, time)
        is_slowed = speeds["speed_kmh"] < speeds["free_flow_kmh"]
        return distance(speeds["length_m"][is_slowed].sum())

    def jam_speed(self, time: str) -> str:
        """Say how fast the first jam's own road is at a time of day."""
        speeds = engine.speeds_at(self.scenario, time)
        return speed(speeds["speed_kmh"][self.scenario.jams[0].arc])


@dataclass(frozen=True)
class Step:
    """One screen of a lesson.

    Attributes:
        case: The scenario that is shown.
        text: Writes the explanation from the case's results.
        at: The time of day to set the map's clock to, if any.
        question: The question that the Trip view answers.
    """

    case: Case
    text: Callable[[Case], str]
    at: str = ""
    question: str = "greenest"


@dataclass(frozen=True)
class Lesson:
    """A few steps that make one point.

    Attributes:
        title: Its name in the list of lessons.
        summary: Its point, in a line.
        view: The view in which it plays.
        steps: Its screens, in order.
        to_try: What the reader might do next.
    """

    title: str
    summary: str
    view: str
    steps: tuple[Step, ...]
    to_try: str


def _wrongly_slowed(case: Case) -> str:
    network = case.scenario.network
    return distance(network.length_m[circles.wrongly_slowed(case.scenario.jams, network)].sum())


def _mean_speed(case: Case, name: str) -> str:
    path = case.paths.paths[name]
    return speed(3.6 * path.distance_m / path.duration_s)


def _routes_in_window(case: Case) -> int:
    """Count the different routes that are the greenest for some departure."""
    return len({paths.greenest.arcs.tobytes() for paths in case.paths.departures})


def _kept_to_usual_route(case: Case) -> str:
    """Say how far the reacting driver follows the route that is fastest without the crash."""
    usual = _BEFORE_THE_CRASH.paths.fastest.arcs
    shared = []
    for usual_arc, driven_arc in zip(usual, case.paths.reactive.arcs, strict=False):
        if driven_arc != usual_arc:
            break
        shared.append(driven_arc)
    return distance(case.scenario.network.length_m[shared].sum())


_ONE_JAM = Case("grid", {"name": "One jam", "traffic.congestion.1": None})
_MIDTOWN = Case("manhattan", {"name": "One jam in Midtown", "traffic.congestion.2": None, "traffic.congestion.1": None})
_TOWN = Case("grid")
_BEFORE_THE_CRASH = Case("grid", {"name": "A crash ahead", "traffic.bin_minutes": 1, "traffic.congestion": None})
_CRASH = {"from": "39", "to": "28", "onset": "08:02", "full": "08:03", "offset": "08:30", "clear": "08:45"}
_AFTER_THE_CRASH = _BEFORE_THE_CRASH.changed(
    {"traffic.congestion": [_CRASH | {"expansions": 4, "speed_decrease": 0.4}]}
)
# By the number of the stop.
_DEADLINES = {
    2: "08:20",
    4: "08:10",
    7: "08:20",
    14: "08:00",
    16: "08:30",
    17: "08:45",
    19: "08:10",
    20: "08:30",
    24: "08:55",
}
_PROMISES = Case(
    "manhattan",
    {"name": "Promised deliveries"}
    | {f"fleet.stops.{number - 1}.windows": [["07:00", time]] for number, time in _DEADLINES.items()}
    | {f"traffic.congestion.{index}.speed_decrease": 0.25 for index in range(3)},
)

LESSONS = (
    Lesson(
        title="A jam travels upstream",
        summary="Why the queue grows behind a jam, and not in front of it.",
        view="Traffic",
        steps=(
            Step(
                _ONE_JAM,
                lambda case: (
                    f"A jam begins on High Street, heading east. At 07:05 it slows only that block, "
                    f"{case.slowed('07:05')} of road, to {case.jam_speed('07:05')}."
                ),
                at="07:05",
            ),
            Step(
                _ONE_JAM,
                lambda case: (
                    f"Cars that cannot leave a street block the streets that feed it. By 07:30 the queue "
                    f"covers {case.slowed('07:30')}, all leading to the jam, now at {case.jam_speed('07:30')}."
                ),
                at="07:30",
            ),
            Step(
                _ONE_JAM,
                lambda case: (
                    f"At 08:00 it covers {case.slowed('08:00')}. Each ring further back is less slow than "
                    "the one before, and the streets that only lead away still flow freely."
                ),
                at="08:00",
            ),
        ),
        to_try="Press Flip, so that the jam heads west. Which side of town queues now?",
    ),
    Lesson(
        title="Circles against arcs",
        summary="What goes wrong if a jam is drawn as a circle on the map.",
        view="Traffic",
        steps=(
            Step(
                _MIDTOWN,
                lambda case: (
                    f"This jam spreads along the streets that lead into it, and slows {case.slowed('08:15')} "
                    "of road. One-way streets give it its uneven shape."
                ),
                at="08:15",
            ),
            Step(
                _MIDTOWN.changed({"traffic.congestion_shape": "circles"}),
                lambda case: (
                    f"A circle is simpler: it slows whatever lies near, here {case.slowed('08:15')}. But "
                    f"{_wrongly_slowed(case)} of that, outlined in blue, is road that the queue never reaches."
                ),
                at="08:15",
            ),
        ),
        to_try="Click a street by the river to add a jam there. What does its circle slow?",
    ),
    Lesson(
        title="Why shortest is not greenest",
        summary="Crawling and racing both cost fuel.",
        view="Trip",
        steps=(
            Step(
                _TOWN,
                lambda case: (
                    f"The shortest route is {distance(case.paths.shortest.distance_m)}, but runs through the "
                    f"jam at a mean of {_mean_speed(case, 'shortest')}. A crawling van burns more for each metre, and "
                    f"emits {mass(case.paths.shortest.co2_g)}."
                ),
            ),
            Step(
                _TOWN,
                lambda case: (
                    f"The fastest goes round at {_mean_speed(case, 'fastest')} and saves "
                    f"{duration(case.paths.shortest.duration_s - case.paths.fastest.duration_s)}. But it is "
                    f"{distance(case.paths.fastest.distance_m)} long, and emits the most: "
                    f"{mass(case.paths.fastest.co2_g)}."
                ),
            ),
            Step(
                _TOWN,
                lambda case: (
                    f"The greenest sidesteps the worst of the queue, for only "
                    f"{distance(case.paths.greenest.distance_m - case.paths.shortest.distance_m)} more than the "
                    f"shortest. It emits the least: {mass(case.paths.greenest.co2_g)}."
                ),
            ),
        ),
        to_try="Press play to race them. Then choose the truck under Vehicle. Does the same route win?",
    ),
    Lesson(
        title="Why the best route changes with the hour",
        summary="One trip, before and during the morning peak.",
        view="Trip",
        steps=(
            Step(
                Case("manhattan", {"trip.depart": "06:30"}),
                lambda case: (
                    f"At 06:30 the roads are free. The shortest route is as fast and as green as any: "
                    f"{duration(case.paths.greenest.duration_s)} and {mass(case.paths.greenest.co2_g)}."
                ),
            ),
            Step(
                Case("manhattan"),
                lambda case: (
                    f"At 08:00 that same route takes {duration(case.paths.shortest.duration_s)} and emits "
                    f"{mass(case.paths.shortest.co2_g)}. A detour now emits "
                    f"{words.difference(case.paths.verdict, Measure.CO2)}."
                ),
            ),
            Step(
                Case("manhattan"),
                lambda case: (
                    f"From {format_time(case.paths.window_s[0])} to {format_time(case.paths.window_s[1])}, "
                    f"{counted(_routes_in_window(case), 'different route')} take turns as the greenest. "
                    "None of them, at the peak, beats leaving when the roads are free."
                ),
                question="when",
            ),
        ),
        to_try="Drag Leave at through the morning, and watch the green route move.",
    ),
    Lesson(
        title="Reacting against foreseeing",
        summary="Live traffic news comes too late for a jam that has not begun.",
        view="Trip",
        steps=(
            Step(
                _BEFORE_THE_CRASH,
                lambda case: (
                    "Two drivers leave at 08:00. One plans again each minute on live speeds; the other knows "
                    f"the whole day. On free roads both take {duration(case.paths.fastest.duration_s)}."
                ),
                question="foresight",
            ),
            Step(
                _AFTER_THE_CRASH,
                lambda case: (
                    "Now a crash blocks Station Avenue from 08:02. The reacting driver sets off on the usual "
                    f"route, and keeps to it for {_kept_to_usual_route(case)}. The other never heads that way."
                ),
                at="08:03",
                question="foresight",
            ),
            Step(
                _AFTER_THE_CRASH,
                lambda case: (
                    "Each of the reacting driver’s choices was the best at the time. Still, that trip takes "
                    f"{duration(case.paths.reactive.duration_s)}, against {duration(case.paths.fastest.duration_s)}."
                ),
                at="08:06",
                question="foresight",
            ),
        ),
        to_try="Leave at 08:10, when the crash is there for all to see. What is the forecast worth then?",
    ),
    Lesson(
        title="Why a fixed delivery plan runs late",
        summary="A plan that works on empty roads meets the morning peak.",
        view="Fleet",
        steps=(
            Step(
                _PROMISES.changed({"traffic.congestion": None}),
                lambda case: (
                    f"{counted(len(case.plans.fixed.routes), 'van')} serve "
                    f"{counted(len(case.plans.fixed.visits), 'stop')}, and {len(_DEADLINES)} of those were promised "
                    "a time. On empty roads, the fixed plan keeps every promise."
                ),
            ),
            Step(
                _PROMISES,
                lambda case: (
                    "In the morning peak, each delay is passed on to all later stops. The same plan reaches "
                    f"{counted(len(case.plans.fixed.late_stops), 'stop')} late (the diamonds), by up to "
                    f"{duration(max(case.plans.fixed.late_stops.values()))}."
                ),
            ),
            Step(
                _PROMISES,
                lambda case: (
                    f"Better roads alone still leave {len(case.plans.rerouted.late_stops)} late. Planning the "
                    "order of stops with the traffic, too, keeps every promise."
                ),
            ),
        ),
        to_try="Press Split on the map, and play. Then let the vans start earlier. When is the fixed plan on time?",
    ),
)
