"""What the Lab view remembers, and the races between methods that it starts."""

import copy
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache, partial
from typing import NamedTuple, Self

import engine
from dashboard.findings.method_wording import in_plain_words
from dashboard.session.work import Progress, Work, cores_free
from engine.errors import InputError
from engine.fleet.instances.instance import Instance
from engine.fleet.methods.catalogue import method_named
from engine.lab import examples
from engine.lab.arenas import InstanceArena, RoadArena
from engine.lab.paths import PathRun, race_paths
from engine.lab.race import Race
from engine.scenario.scenario import Scenario

MOST_METHODS = 6
# In place of a number of seconds: each method runs for as many iterations as in its paper.
PAPERS_BUDGET = 0
# In place of a method's name: the path methods share one set of parameters.
ALL_PATH_METHODS = "paths"
# The experiment whose problem is a file of the user's.
UPLOAD = "upload"


@dataclass(frozen=True)
class Experiment:
    """A problem to race on, with the methods and the parameters that suit it.

    Attributes:
        title: Its name in the list.
        methods: The methods that are chosen at first.
        make_example: Builds the problem. Without it, the problem is the user's own scenario or file.
        seconds: The time that each run gets at first, or `PAPERS_BUDGET`.
        parameters: Values for those of the methods that have such a parameter.
        races_paths: Whether the methods find a trip's path, and not a fleet's routes.
    """

    title: str
    methods: tuple[str, ...]
    make_example: Callable[[], Scenario | Instance] | None = None
    seconds: int = 2
    parameters: Mapping[str, float] = field(default_factory=dict)
    races_paths: bool = False


_USUAL_PATH_METHODS = ("heuristic2", "gpa-actual", "gpa", "default")
EXPERIMENTS = {
    "fleet": Experiment("This scenario’s deliveries", ("sisr", "tbas", "haga-els")),
    "trip": Experiment("This scenario’s trip", _USUAL_PATH_METHODS, races_paths=True),
    UPLOAD: Experiment("A benchmark file", ("sisr", "tbas")),
    "windows": Experiment("Wide time windows (Yıldırım)", ("tbas", "mathant"), examples.with_windows),
    "grid": Experiment("Paths across a grid (Yıldırım)", _USUAL_PATH_METHODS, examples.thesis_grid, races_paths=True),
    "liu": Experiment("Random customers (Liu)", ("haga-els", "saga", "ega", "savings"), examples.liu, PAPERS_BUDGET),
    "zheng": Experiment(
        "Preferred delivery times (Zheng)", ("ito", "aco"), partial(engine.load_scenario, "zheng"), PAPERS_BUDGET
    ),
    # Meng's word for the vehicles that may serve a customer is its colours.
    "meng": Experiment(
        "Who may serve whom (Meng)",
        ("gvnsb", "gvns", "vnsb", "vns"),
        examples.coloured,
        PAPERS_BUDGET,
        parameters={"change_every": 30},
    ),
    "xu_li": Experiment("One van’s round (Xu and Li)", ("frsa", "ga-replanning"), examples.xu_li, PAPERS_BUDGET),
}


@cache
def _built(make_example: Callable[[], Scenario | Instance]) -> Scenario | Instance:
    """An example, which is built once and shared by all tabs."""
    return make_example()


class BenchmarkFile(NamedTuple):
    """An uploaded instance, with the name of its file."""

    name: str
    instance: Instance


class FleetRaceWork(Work):
    """A race between fleet methods, whose results so far can be read from `race`."""

    def __init__(self, race: Race) -> None:
        self.race = race
        super().__init__()

    def run(self) -> None:
        """Run the race."""
        self.race.run(self.should_stop, cores_free())

    @property
    def progress(self) -> Progress:
        """How far the race has got."""
        return Progress(self.race.share, in_plain_words(self.race.stage))


class PathRaceWork(Work):
    """A race between path methods on a scenario's trip. `runs` grows as each method finishes."""

    def __init__(self, scenario: Scenario, methods: tuple[str, ...], parameters: Mapping[str, float]) -> None:
        self.scenario = scenario
        self.runs: list[PathRun] = []
        self._methods = methods
        self._parameters = parameters
        super().__init__()

    def run(self) -> None:
        """Run the methods one after another."""
        for name in self._methods:
            if self.should_stop():
                return
            self.runs += race_paths(self.scenario, [name], self._parameters)

    @property
    def progress(self) -> Progress:
        """The share of the methods that have finished."""
        return Progress(len(self.runs) / len(self._methods), "Searching")


class Lab:
    """The Lab view's choices, and its race.

    Attributes:
        experiment_name: A key of `EXPERIMENTS`.
        methods: The names of the methods to race.
        seconds: The time that each run gets, or `PAPERS_BUDGET`.
        seeds: How many times each fleet method runs.
        parameters: The values that the user has set, by method or under `ALL_PATH_METHODS`.
        uploaded: The user's benchmark file, if there is one.
        work: The last race on this experiment, if there was one.
    """

    def __init__(self) -> None:
        self.seeds = 3
        self.uploaded: BenchmarkFile | None = None
        self.work: FleetRaceWork | PathRaceWork | None = None
        self.choose("fleet")

    def for_new_tab(self) -> Self:
        """A copy with the same choices, which follows the same race."""
        twin = copy.copy(self)
        twin.methods = list(self.methods)
        twin.parameters = copy.deepcopy(self.parameters)
        return twin

    @property
    def experiment(self) -> Experiment:
        """The experiment that is chosen."""
        return EXPERIMENTS[self.experiment_name]

    def choose(self, name: str) -> None:
        """Choose an experiment, with its usual methods and budget. This cancels the race."""
        self._cancel()
        self.work = None
        self.experiment_name = name
        self.methods = list(self.experiment.methods)
        self.seconds = self.experiment.seconds
        self.parameters: dict[str, dict[str, float]] = {}

    def set_parameter(self, method: str, name: str, value: float) -> None:
        """Set a parameter of a fleet method, or of `ALL_PATH_METHODS`. A race under way keeps its own values."""
        self.parameters[method] = self.parameters.get(method, {}) | {name: value}

    def parameters_of(self, method: str) -> dict[str, float]:
        """The values that a fleet method gets in place of its defaults: the experiment's, and then the user's."""
        known = method_named(method).parameters
        suited = {name: value for name, value in self.experiment.parameters.items() if name in known}
        return suited | self.parameters.get(method, {})

    def problem(self, own: Scenario) -> Scenario | Instance:
        """What the methods race on: the uploaded file, the experiment's example, or the user's `own` scenario."""
        if self.experiment_name == UPLOAD:
            if not self.uploaded:
                raise InputError("Upload a benchmark file first.")
            return self.uploaded.instance
        if self.experiment.make_example:
            return _built(self.experiment.make_example)
        return own

    def start(self, own: Scenario) -> None:
        """Start a race in place of the last one. `own` is the user's scenario."""
        if not self.methods:
            raise InputError("Choose at least one method.")
        problem = self.problem(own)
        self._cancel()
        if self.experiment.races_paths and isinstance(problem, Scenario):
            self.work = PathRaceWork(problem, tuple(self.methods), self.parameters.get(ALL_PATH_METHODS, {}))
            return
        arena = RoadArena(problem) if isinstance(problem, Scenario) else InstanceArena(problem)
        methods = [method_named(name, self.parameters_of(name)) for name in self.methods]
        seconds = None if self.seconds == PAPERS_BUDGET else self.seconds
        try:
            race = Race(arena, methods, self.seeds, seconds)
        except InputError as error:
            raise InputError(in_plain_words(str(error))) from None
        self.work = FleetRaceWork(race)

    def _cancel(self) -> None:
        if self.work:
            self.work.cancel()
