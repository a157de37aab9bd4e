"""Fleet planning in the background, so that the page keeps answering."""

from dashboard import wording
from dashboard.session.work import Work, cores_free
from engine.analysis.fleet import PlanComparison, plan_fleet
from engine.fleet.search.solve import Budget, usual_iterations
from engine.scenario.scenario import Scenario

# Up to this many stops times arcs, plans come quickly enough to follow every edit unasked.
_QUICK_WORK = 1.2e6
_LONGER = 8
_COLOURS = {"stops": {"__all__": {"vehicles", "depots"}}}


def _inputs(scenario: Scenario, *, colours: bool = True) -> object:
    """All that the plans depend on: the conditions and the fleet, if wished without who may serve whom."""
    fleet = scenario.settings.fleet
    return scenario.conditions_fingerprint, fleet and fleet.model_dump(exclude=None if colours else _COLOURS)


class Job(Work):
    def __init__(self, scenario: Scenario, effort: float = 1, start: "Job | None" = None) -> None:
        self.scenario, self._effort, self._start = scenario, effort, start.plans if start else None
        self.seed: int = start.seed + 1 if start else 0
        self._stage, self._share, self._best_cost = "Starting", 0.0, float("nan")
        self.plans: PlanComparison | None = None
        super().__init__()

    def matches(self, scenario: Scenario) -> bool:
        return _inputs(self.scenario) == _inputs(scenario)

    def run(self) -> None:
        iterations = round(self._effort * usual_iterations(self.scenario.settings.stop_count))
        budget = Budget(iterations, seed=self.seed, workers=cores_free())
        self.plans = plan_fleet(self.scenario, budget, self._report, self._start)

    @property
    def progress(self) -> tuple[float, str]:
        return self._share, wording.progress(self.scenario, self._stage, self._best_cost)

    def _report(self, stage: str, share: float, best_cost: float | None) -> bool:
        self._stage, self._share, self._best_cost = stage, share, float("nan") if best_cost is None else best_cost
        return self.should_stop()


class FleetPlanning:
    """The job that is running, and the last one that finished."""

    def __init__(self, done: Job | None = None) -> None:
        self.running: Job | None = None
        self.done = done

    def start(self, scenario: Scenario) -> None:
        """If only who may serve whom has changed, a short search mends the plans in hand."""
        self._cancel()
        mending = self._only_colours_changed(scenario)
        self.running = Job(scenario, 0.5, self.done) if mending else Job(scenario)

    def search_longer(self, scenario: Scenario) -> None:
        self._cancel()
        self.running = Job(scenario, _LONGER, self.done if self.is_current(scenario) else None)

    def is_current(self, scenario: Scenario) -> bool:
        return self.done is not None and self.done.matches(scenario)

    def plans_for(self, scenario: Scenario) -> PlanComparison | None:
        return self.done.plans if self.done and self.done.matches(scenario) else None

    def follow(self, scenario: Scenario, *, always: bool = False) -> None:
        """Collect a finished job, and drop an outdated one. Stale plans are made anew if that is quick, or `always`."""
        if self.running and self.running.cancelled:
            self.running = None
        if self.running and self.running.finished.is_set():
            self.running, self.done = None, self.running
        if self.running and not self.running.matches(scenario):
            self._cancel()
        stops = scenario.settings.stop_count
        if self.done and (not stops or self.done.scenario.network is not scenario.network):
            self.done = None
        quick = stops * max(scenario.network.arc_count, 20_000) <= _QUICK_WORK
        if (
            stops
            and not self.running
            and not self.is_current(scenario)
            and (always or quick or self._only_colours_changed(scenario))
        ):
            self.start(scenario)

    def _only_colours_changed(self, scenario: Scenario) -> bool:
        return self.done is not None and _inputs(self.done.scenario, colours=False) == _inputs(scenario, colours=False)

    def _cancel(self) -> None:
        if self.running:
            self.running.cancel()
            self.running = None
