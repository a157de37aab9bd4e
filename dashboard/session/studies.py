"""What the Studies view remembers, and the studies that it starts."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Self

from dashboard.session.sweep_values import sweepable, values_around
from dashboard.session.work import Progress, Work, cores_free
from engine.errors import InputError, located
from engine.scenario.scenario import Scenario
from engine.scenario.settings import Settings
from engine.studies.planning import Planning
from engine.studies.robustness import robustness
from engine.studies.running import local_rows
from engine.studies.study import Row, StopSignal, Study
from engine.studies.sweep import parse_values, sweep
from engine.studies.weak_points import weak_points

KINDS = {"sweep": "Sweep", "weak_points": "Weak points", "robustness": "Robustness"}
MOST_CASES = 2_000

# Setting a study up may mean planning routes, so that too is done in the background, and can be stopped.
MakeStudy = Callable[[StopSignal], Study]


class StudyWork(Work):
    """One run of a study.

    Args:
        kind: A key of `KINDS`.
        scenario: The scenario that is varied.
        make: Sets the study up.
        known: Rows of an earlier run by their keys, which are not worked out again.

    Attributes:
        study: The study, once it is set up.
        by_key: Its rows so far, by their keys.
    """

    def __init__(self, kind: str, scenario: Scenario, make: MakeStudy, known: dict[str, Row]) -> None:
        self.kind = kind
        self.scenario = scenario
        self.study: Study | None = None
        self.by_key: dict[str, Row] = {}
        self._make = make
        self._known = known
        super().__init__()

    @property
    def rows(self) -> list[Row]:
        """The rows so far, in the order of the study's cases."""
        if not self.study:
            return []
        return [self.by_key[key] for key in self.study.keys if key in self.by_key]

    def run(self) -> None:
        """Set the study up, and work out the rows that are not known."""
        study = self._make(self.should_stop)
        if len(study.cases) > MOST_CASES:
            raise InputError(f"That makes over {MOST_CASES:,} cases. Use fewer values, or `greenlane sweep`.")
        self.by_key = {key: self._known[key] for key in study.keys if key in self._known}
        self.study = study
        missing = [index for index, key in enumerate(study.keys) if key not in self.by_key]
        for row in local_rows(study, missing, cores_free(), self.should_stop):
            self.by_key[row["key"]] = row

    @property
    def progress(self) -> Progress:
        """How many of the cases have their row."""
        if not self.study:
            return Progress(0.0, "Choosing the routes")
        done = len(self.by_key)
        total = len(self.study.cases)
        return Progress(done / total, f"{done} of {total} cases")


@dataclass(slots=True)
class Studies:
    """The Studies view's choices, and its runs.

    Attributes:
        kind: The key in `KINDS` of the study that is shown.
        figure: The figure that is charted.
        subject: Whether weak points are ranked by their harm to the "trip" or to the "fleet".
        varied: The paths of the settings that a sweep varies, or None before any choice.
        typed: The values that were typed for each path.
        roads: How many main roads are tried as weak points.
        draws: How many days of traffic a robustness study draws.
        shift_minutes: The standard deviation of a jam's timing in those draws.
        strength_percent: The standard deviation of its strength.
        works: The last run of each kind.
    """

    kind: str = "sweep"
    figure: str = "co2_g"
    subject: str = "trip"
    varied: list[str] | None = None
    typed: dict[str, str] = field(default_factory=dict)
    roads: int = 30
    draws: int = 200
    shift_minutes: int = 20
    strength_percent: int = 25
    works: dict[str, StudyWork] = field(default_factory=dict)

    def for_new_tab(self) -> Self:
        """A copy with the same choices, which follows the same runs."""
        return replace(self, typed=dict(self.typed), works=dict(self.works))

    @property
    def work(self) -> StudyWork | None:
        """The last run of the kind that is shown."""
        return self.works.get(self.kind)

    def varied_paths(self, settings: Settings) -> list[str]:
        """The paths that a sweep varies: those chosen, or else the first usual one."""
        if self.varied is None:
            return list(sweepable(settings))[:1]
        return self.varied

    def values_text(self, settings: Settings, path: str) -> str:
        """The values that a sweep gives a setting: those typed, or else some around the present one."""
        return self.typed.get(path, values_around(settings, path))

    def type_values(self, path: str, text: str) -> None:
        """Keep the values that were typed for a setting."""
        self.typed[path] = text

    def start(self, scenario: Scenario, jam: int | None) -> None:
        """Run the study that is shown, in place of its last run. Weak points are tried with copies of jam `jam`."""
        make = self._maker(scenario, jam)
        known = {}
        if earlier := self.work:
            known = dict(earlier.by_key)
            earlier.cancel()
        self.works[self.kind] = StudyWork(self.kind, scenario, make, known)

    def _maker(self, scenario: Scenario, jam: int | None) -> MakeStudy:
        if self.kind == "sweep":
            # A sweep is set up at once, so that a mistyped value is refused beside its box.
            study = self._sweep(scenario)
            return lambda _should_stop: study
        if self.kind == "weak_points":
            copied = None if jam is None else scenario.settings.traffic.congestion[jam]
            return partial(weak_points, scenario, self.roads, Planning(), copied)
        return partial(robustness, scenario, self.draws, self.shift_minutes, self.strength_percent / 100, Planning())

    def _sweep(self, scenario: Scenario) -> Study:
        values = {}
        for path in self.varied_paths(scenario.settings):
            with located(path):
                values[path] = parse_values(self.values_text(scenario.settings, path))
        if not values:
            raise InputError("Choose a setting to vary.")
        return sweep(scenario, values, Planning())
