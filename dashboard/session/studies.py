"""What the Studies view remembers, and the studies that it starts."""

from collections.abc import Callable
from functools import partial

from dashboard.session.work import Work, cores_free
from engine.clock import DAY_S, format_time, parse_time
from engine.errors import InputError, located
from engine.scenario.editing import value_at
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
_OF_A_JAM = {"expansions": "reach", "speed_decrease": "slowdown per ring", "time_decrease": "acceleration"}
_OF_A_VEHICLE = {"start": "start", "count": "number", "capacity": "capacity"}


def sweepable(settings: Settings) -> dict[str, str]:
    """The usual settings to vary, by path."""
    names = {
        f"traffic.congestion.{index}.{field}": f"Jam {index + 1}: {label}"
        for index in range(len(settings.traffic.congestion))
        for field, label in _OF_A_JAM.items()
    }
    if settings.trip:
        names["trip.depart"] = "Trip: leave at"
    for index, kind in enumerate(settings.fleet.vehicles if settings.fleet else ()):
        names |= {f"fleet.vehicles.{index}.{field}": f"{kind.name}: {label}" for field, label in _OF_A_VEHICLE.items()}
    if settings.fleet:
        names["fleet.carbon_price_per_tonne"] = "Carbon price"
    return names | {"traffic.min_speed_kmh": "Lowest speed in a jam (km/h)"}


def values_around(settings: Settings, path: str) -> str:
    """Some values either side of the present one, or nothing for a path that is not a usual one."""
    if path not in sweepable(settings):
        return ""
    now = value_at(settings, path)
    if isinstance(now, str):
        return ", ".join(format_time((parse_time(now) + 1800 * step) % DAY_S) for step in range(-3, 4))
    step = (now or (0.1 if "decrease" in path else 100)) / 4
    values = (round(step * times) if isinstance(now, int) else round(step * times, 3) for times in range(1, 8))
    return ", ".join(f"{value:g}" for value in dict.fromkeys(values) if value and (value < 1 or "decrease" not in path))


class StudyWork(Work):
    """`known` rows, of an earlier study that was stopped, are not worked out again."""

    def __init__(
        self, kind: str, scenario: Scenario, make: Callable[[StopSignal], Study], known: dict[str, Row]
    ) -> None:
        self.kind, self.scenario, self._make, self._known = kind, scenario, make, known
        self.study: Study | None = None
        self.by_key: dict[str, Row] = {}
        super().__init__()

    @property
    def rows(self) -> list[Row]:
        return [self.by_key[key] for key in (self.study.keys if self.study else ()) if key in self.by_key]

    def run(self) -> None:
        study = self._make(self.should_stop)
        if len(study.cases) > MOST_CASES:
            raise InputError(f"That makes over {MOST_CASES:,} cases. Use fewer values, or `greenlane sweep`.")
        self.by_key, self.study = {key: self._known[key] for key in study.keys if key in self._known}, study
        left = [index for index, key in enumerate(study.keys) if key not in self.by_key]
        for row in local_rows(study, left, cores_free(), self.should_stop):
            self.by_key[row["key"]] = row

    @property
    def progress(self) -> tuple[float, str]:
        if not self.study:
            return 0.0, "Choosing the routes"
        return len(self.by_key) / len(self.study.cases), f"{len(self.by_key)} of {len(self.study.cases)} cases"


class Studies:
    def __init__(self) -> None:
        self.kind, self.figure, self.subject = "sweep", "co2_g", "trip"
        # The paths chosen, or None before any choice, and the values typed for each.
        self.varied: list[str] | None = None
        self.typed: dict[str, str] = {}
        self.roads, self.draws, self.shift_minutes, self.strength_percent = 30, 200, 20, 25
        self.works: dict[str, StudyWork] = {}

    def paths(self, settings: Settings) -> list[str]:
        return list(sweepable(settings))[:1] if self.varied is None else self.varied

    def values_text(self, settings: Settings, path: str) -> str:
        return self.typed.get(path, values_around(settings, path))

    def start(self, scenario: Scenario, jam: int | None) -> None:
        make: Callable[[StopSignal], Study]
        if self.kind == "sweep":
            make = partial(_already, self._sweep(scenario))
        elif self.kind == "weak_points":
            chosen = None if jam is None else scenario.settings.traffic.congestion[jam]
            make = partial(weak_points, scenario, self.roads, Planning(), chosen)
        else:
            make = partial(
                robustness, scenario, self.draws, self.shift_minutes, self.strength_percent / 100, Planning()
            )
        known = dict(before.by_key) if (before := self.works.get(self.kind)) else {}
        if before:
            before.cancel()
        self.works = self.works | {self.kind: StudyWork(self.kind, scenario, make, known)}

    def _sweep(self, scenario: Scenario) -> Study:
        values = {}
        for path in self.paths(scenario.settings):
            with located(path):
                values[path] = parse_values(self.values_text(scenario.settings, path))
        if not values:
            raise InputError("Choose a setting to vary.")
        return sweep(scenario, values, Planning())


def _already(study: Study, _: StopSignal) -> Study:
    return study
