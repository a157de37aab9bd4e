"""What the Lab view remembers, and the races that it starts."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache

import engine
from dashboard.session.work import Work, cores_free
from engine.errors import InputError
from engine.fleet.instances.instance import Instance
from engine.fleet.methods.catalogue import method_named
from engine.lab import examples
from engine.lab.arenas import InstanceArena, RoadArena
from engine.lab.paths import PathRun, race_paths
from engine.lab.race import Race
from engine.scenario.scenario import Scenario

MOST_METHODS = 6


@dataclass(frozen=True)
class Source:
    """Something to race on, with the methods and the settings that suit it. Without `make`, it is the user's own."""

    title: str
    methods: tuple[str, ...]
    make: Callable[[], Scenario | Instance] | None = None
    seconds: int = 2
    settings: Mapping[str, float] = field(default_factory=dict)
    of_paths: bool = False


_PATHS = ("heuristic2", "gpa-actual", "gpa", "default")
SOURCES = {
    "fleet": Source("This scenario’s deliveries", ("sisr", "tbas", "haga-els")),
    "trip": Source("This scenario’s trip", _PATHS, of_paths=True),
    "upload": Source("A benchmark file", ("sisr", "tbas")),
    "windows": Source("Yıldırım: time windows", ("tbas", "mathant"), examples.with_windows),
    "grid": Source("Yıldırım: paths on a grid", _PATHS, examples.thesis_grid, of_paths=True),
    "liu": Source("Liu: random customers", ("haga-els", "saga", "ega", "savings"), examples.liu, 0),
    "zheng": Source("Zheng: fuzzy windows", ("ito", "aco"), lambda: engine.load_scenario("zheng"), 0),
    "meng": Source(
        "Meng: changing colours", ("gvnsb", "gvns", "vnsb", "vns"), examples.coloured, 0, {"change_every": 30}
    ),
    "xu_li": Source("Xu and Li: one round", ("frsa", "ga-replanning"), examples.xu_li, 0),
}


class RaceWork(Work):
    def __init__(self, race: Race) -> None:
        self.race = race
        super().__init__()

    def run(self) -> None:
        self.race.run(self.should_stop, cores_free())

    @property
    def progress(self) -> tuple[float, str]:
        return self.race.share, self.race.stage


class PathWork(Work):
    def __init__(self, scenario: Scenario, names: tuple[str, ...], settings: Mapping[str, float]) -> None:
        self.scenario, self.names, self.settings, self.runs = scenario, names, settings, list[PathRun]()
        super().__init__()

    def run(self) -> None:
        for name in self.names:
            if not self.should_stop():
                self.runs += race_paths(self.scenario, [name], self.settings)

    @property
    def progress(self) -> tuple[float, str]:
        return len(self.runs) / len(self.names), "Searching"


class Lab:
    """`seconds` of 0 gives each method its paper's budget."""

    def __init__(self) -> None:
        self.seeds, self.uploaded = 3, list[tuple[str, Instance]]()
        self.work: RaceWork | PathWork | None = None
        self.choose("fleet")

    @property
    def source(self) -> Source:
        return SOURCES[self.source_name]

    def choose(self, name: str) -> None:
        if self.work:
            self.work.cancel()
        self.source_name, self.work = name, None
        self.methods, self.seconds = list(self.source.methods), self.source.seconds
        # By method, or under "paths" for all path methods.
        self.settings: dict[str, dict[str, float]] = {}

    def settings_of(self, name: str) -> dict[str, float]:
        known = method_named(name).parameters
        return {key: value for key, value in self.source.settings.items() if key in known} | self.settings.get(name, {})

    def subject(self, own: Scenario) -> Scenario | Instance:
        if self.source_name == "upload" and not self.uploaded:
            raise InputError("Upload a benchmark file first.")
        return self.uploaded[0][1] if self.source_name == "upload" else _made(self.source_name) or own

    def start(self, own: Scenario) -> None:
        if not self.methods:
            raise InputError("Choose at least one method.")
        subject = self.subject(own)
        if self.work:
            self.work.cancel()
        if self.source.of_paths and isinstance(subject, Scenario):
            self.work = PathWork(subject, tuple(self.methods), self.settings.get("paths", {}))
            return
        arena = RoadArena(subject) if isinstance(subject, Scenario) else InstanceArena(subject)
        methods = [method_named(name, self.settings_of(name)) for name in self.methods]
        self.work = RaceWork(Race(arena, methods, self.seeds, self.seconds or None))


@cache
def _made(name: str) -> Scenario | Instance | None:
    return make() if (make := SOURCES[name].make) else None
