"""Short guided examples.

Every figure in their texts is computed. test_lessons.py checks that each is on the screen, and that the rest is true.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import engine
from dashboard.findings import verdict_wording as words
from dashboard.findings.moment import Moment
from dashboard.wording import distance, mass
from engine.analysis.fleet import PlanComparison
from engine.analysis.results import measures_for, path_result
from engine.analysis.trip import PathComparison
from engine.analysis.verdict import Measure, judge
from engine.clock import format_time, parse_time
from engine.paths.driving import Drive, Objective
from engine.scenario.editing import with_changes
from engine.scenario.scenario import Scenario
from engine.traffic import circles
from engine.traffic.summary import summarise_day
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


@dataclass(frozen=True)
class Screen:
    """What a step's text is written from.

    Attributes:
        step: The step.
        planned: The very plans that the page shows, if it shows any. Another search might find others.
    """

    step: "Step"
    planned: PlanComparison | None = None

    @property
    def paths(self) -> PathComparison:
        """The paths of the step's trip."""
        return self.step.case.paths

    @property
    def plans(self) -> PlanComparison:
        """The plans of the step's fleet."""
        assert self.planned
        return self.planned

    @property
    def now(self) -> Moment:
        """The jam at the step's time."""
        return Moment(self.step.case.scenario, parse_time(self.step.at))


@dataclass(frozen=True)
class Step:
    """One screen of a lesson. It sets up all that it shows, whatever the user did before.

    Attributes:
        case: The scenario that is shown.
        text: Writes the explanation from what is on the screen.
        at: The time of day on the map's clock, if not the view's own. In Traffic, the headline is then of that time.
        side: The mode of the map's switch in Traffic and Trip, if not the view's own.
        question: The question that the Trip view answers.
        plan: The plan that the Fleet view shows.
        explaining: Whether “How it works” is open.
    """

    case: Case
    text: Callable[[Screen], str]
    at: str = ""
    side: str = ""
    question: str = "greenest"
    plan: str = "time_dependent"
    explaining: bool = False


@dataclass(frozen=True)
class Lesson:
    """A few steps that make one point.

    Attributes:
        title: Its name in the list of lessons.
        summary: Its point, in a line.
        view: The view in which it plays.
        steps: Its screens, in order.
        to_try: What the reader might do next. It puts the names of controls in quotation marks.
    """

    title: str
    summary: str
    view: str
    steps: tuple[Step, ...]
    to_try: str


def _slowed_at_the_peak(screen: Screen) -> str:
    scenario = screen.step.case.scenario
    return distance(1000 * summarise_day(scenario.network, scenario.speeds).peak_km)


def _wrongly_slowed(screen: Screen) -> str:
    scenario = screen.step.case.scenario
    network = scenario.network
    return distance(network.length_m[circles.wrongly_slowed(scenario.jams, network)].sum())


def _co2_against(before: Drive, after: Drive) -> str:
    """Say how the CO₂ of one path differs from another's, as in "7.0% less CO₂"."""
    verdict = judge(path_result(before), path_result(after), measures_for(Objective.CO2))
    return words.difference(verdict, Measure.CO2)


_ONE_JAM = Case("grid", {"name": "One jam", "traffic.congestion.1": None})
_MIDTOWN = Case("manhattan", {"name": "One jam in Midtown", "traffic.congestion.2": None, "traffic.congestion.1": None})
_TOWN = Case("grid")
_MANHATTAN = Case("manhattan")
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
                lambda screen: (
                    f"A jam begins on {screen.now.street}, heading east. At {screen.now.time} it slows only that "
                    f"block, {screen.now.slowed} of road, to {screen.now.speed}."
                ),
                at="07:05",
            ),
            Step(
                _ONE_JAM,
                lambda screen: (
                    f"Cars that cannot leave a street block the streets that feed it. By {screen.now.time} the queue "
                    f"covers {screen.now.slowed}, all leading to the jam, which is down to {screen.now.speed}."
                ),
                at="07:30",
            ),
            Step(
                _ONE_JAM,
                lambda screen: (
                    f"At {screen.now.time} it covers {screen.now.slowed}. The numbers are its rings. Each is less "
                    "slow than the one inside it, and the streets that only lead away still flow freely."
                ),
                at="08:00",
                explaining=True,
            ),
        ),
        to_try="Press “Flip”, so that the jam heads west. Which side of town queues now?",
    ),
    Lesson(
        title="Circles against roads",
        summary="What goes wrong if a jam is drawn as a circle on the map.",
        view="Traffic",
        steps=(
            Step(
                _MIDTOWN,
                lambda screen: (
                    f"This jam spreads along the streets that lead into it, and slows {_slowed_at_the_peak(screen)} "
                    "of road. One-way streets give it its uneven shape."
                ),
            ),
            Step(
                _MIDTOWN.changed({"traffic.congestion_shape": "circles"}),
                lambda screen: (
                    f"A circle is simpler: it slows whatever lies near, here {_slowed_at_the_peak(screen)}. But "
                    f"{_wrongly_slowed(screen)} of that, outlined in blue, is road that the queue never reaches."
                ),
            ),
        ),
        to_try="Drag the jam to a street by the river. What does its circle slow?",
    ),
    Lesson(
        title="Why shortest is not greenest",
        summary="Crawling and racing both cost fuel.",
        view="Trip",
        steps=(
            Step(
                _TOWN,
                lambda screen: (
                    f"The shortest route is {distance(screen.paths.shortest.distance_m)}, but runs through the "
                    f"queue, and takes {duration(screen.paths.shortest.duration_s)}. A crawling van burns more for "
                    f"each metre, and this one emits {mass(screen.paths.shortest.co2_g)}."
                ),
                side="before",
            ),
            Step(
                _TOWN,
                lambda screen: (
                    f"The fastest route goes round in {duration(screen.paths.fastest.duration_s)}. But it is "
                    f"{distance(screen.paths.fastest.distance_m)} long, and so emits the most: "
                    f"{mass(screen.paths.fastest.co2_g)}."
                ),
            ),
            Step(
                _TOWN,
                lambda screen: (
                    f"The greenest route sidesteps the worst of the queue, and is only "
                    f"{distance(screen.paths.greenest.distance_m)} long. It emits the least: "
                    f"{mass(screen.paths.greenest.co2_g)}. “How it works” does the sums."
                ),
                explaining=True,
            ),
        ),
        to_try="Play the map to race them. Then choose the truck under “Vehicle”. Does the same route win?",
    ),
    Lesson(
        title="Why the best route changes with the hour",
        summary="One trip, before and during the morning peak.",
        view="Trip",
        steps=(
            Step(
                Case("manhattan", {"trip.depart": "06:30"}),
                lambda screen: (
                    f"At 06:30 the roads are free. The shortest route is as fast and as green as any: "
                    f"{duration(screen.paths.shortest.duration_s)} and {mass(screen.paths.shortest.co2_g)}."
                ),
            ),
            Step(
                _MANHATTAN,
                lambda screen: (
                    f"At 08:00 the shortest route takes {duration(screen.paths.shortest.duration_s)} and emits "
                    f"{mass(screen.paths.shortest.co2_g)}. The greenest route is now a detour, which emits "
                    f"{words.difference(screen.paths.verdict, Measure.CO2)}."
                ),
            ),
            Step(
                _MANHATTAN,
                lambda screen: (
                    "The charts try departures all through the morning. No detour at the peak beats leaving when the "
                    f"roads are free: at {format_time(screen.paths.best_departure.depart_s)}, the trip emits "
                    f"{_co2_against(screen.paths.greenest, screen.paths.best_departure)}."
                ),
                question="when",
            ),
        ),
        to_try="Drag “Leave at” through the morning, and watch the green route move.",
    ),
    Lesson(
        title="Reacting against foreseeing",
        summary="Live traffic news comes too late for a jam that has not begun.",
        view="Trip",
        steps=(
            Step(
                _BEFORE_THE_CRASH,
                lambda screen: (
                    "At 08:00, the reacting driver knows only the live speeds, and the foreseeing driver the whole "
                    f"day’s. On free roads both take {duration(screen.paths.fastest.duration_s)}."
                ),
                question="foresight",
            ),
            Step(
                _AFTER_THE_CRASH,
                lambda screen: (
                    f"Now a crash jams {screen.now.street} just after they leave. At {screen.now.time} the reacting "
                    "driver is already on the usual route towards it. The foreseeing driver never heads that way."
                ),
                at="08:03",
                question="foresight",
            ),
            Step(
                _AFTER_THE_CRASH,
                lambda screen: (
                    f"The reacting driver takes {duration(screen.paths.reactive.duration_s)}, and the foreseeing "
                    f"driver {duration(screen.paths.fastest.duration_s)}. But quicker is not greener: the winner "
                    f"drives {distance(screen.paths.fastest.distance_m)} against "
                    f"{distance(screen.paths.reactive.distance_m)}, and so emits "
                    f"{_co2_against(screen.paths.reactive, screen.paths.fastest)}."
                ),
                at="08:06",
                question="foresight",
            ),
        ),
        to_try="Set “Leave at” to 08:10, when the crash is there for all to see. What is the forecast worth then?",
    ),
    Lesson(
        title="Why a fixed delivery plan runs late",
        summary="A plan that works on empty roads meets the morning peak.",
        view="Fleet",
        steps=(
            Step(
                _PROMISES.changed({"traffic.congestion": None}),
                lambda screen: (
                    f"{counted(len(screen.plans.fixed.routes), 'van')} serve "
                    f"{counted(len(screen.plans.fixed.visits), 'stop')}, and some of those were promised a time. "
                    "On empty roads, the fixed plan keeps every promise."
                ),
                plan="fixed",
            ),
            Step(
                _PROMISES,
                lambda screen: (
                    "In the morning peak, each delay is passed on to all later stops. The fixed plan now reaches "
                    f"{counted(len(screen.plans.fixed.late_stops), 'stop')} late: the diamonds. Other plans that "
                    "are as good on empty roads are luckier, but a planner who ignores the traffic cannot tell which."
                ),
                plan="fixed",
            ),
            Step(
                _PROMISES,
                lambda screen: (
                    "The rerouted plan keeps the order of the stops, and takes the best roads between them. It still "
                    f"reaches {counted(len(screen.plans.rerouted.late_stops), 'stop')} late."
                ),
                plan="rerouted",
            ),
            Step(
                _PROMISES,
                lambda screen: (
                    "The time-dependent plan also chooses the order with the traffic, and so keeps every promise "
                    f"without any luck. It {words.does(screen.plans.verdict, Measure.CO2)}."
                ),
            ),
        ),
        to_try="Press “Split” on the map, and play. Then let the vans start earlier. When is the fixed plan on time?",
    ),
)
