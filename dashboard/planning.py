"""Fleet planning in the background, so that the page keeps answering."""

import threading

import engine
from engine.errors import InputError
from engine.scenario.fleet import PlanComparison
from engine.scenario.scenario import Scenario

# Up to this many stops times arcs, plans come quickly enough to follow every edit unasked.
_QUICK_WORK = 1.2e6


class _CancelledError(Exception):
    pass


def _inputs(scenario: Scenario) -> object:
    settings = scenario.settings
    return scenario.network, scenario.observed, settings.model_dump(exclude={"name", "trip"})


class Job:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.stage, self.share = "Starting", 0.0
        self.plans: PlanComparison | None = None
        self.error = "Planning stopped unexpectedly. The server's log has the details."
        self.cancelled = False
        self.finished = threading.Event()
        threading.Thread(target=self._run, daemon=True).start()

    def matches(self, scenario: Scenario) -> bool:
        return _inputs(self.scenario) == _inputs(scenario)

    def _run(self) -> None:
        try:
            self.plans = engine.compare_plans(self.scenario, progress=self._report)
        except InputError as error:
            self.error = str(error)
        except _CancelledError:
            pass
        finally:
            self.finished.set()

    def _report(self, stage: str, share: float) -> None:
        if self.cancelled:
            raise _CancelledError
        self.stage, self.share = stage, share


class FleetPlanning:
    """The job that is running, and the last one that finished."""

    def __init__(self) -> None:
        self.running: Job | None = None
        self.done: Job | None = None

    def start(self, scenario: Scenario) -> None:
        self._cancel()
        self.running = Job(scenario)

    def is_current(self, scenario: Scenario) -> bool:
        return self.done is not None and self.done.matches(scenario)

    def follow(self, scenario: Scenario) -> None:
        """Collect a finished job, drop an outdated one, and start a quick one if the plans are stale."""
        if self.running and self.running.finished.is_set():
            self.running, self.done = None, self.running
        if self.running and not self.running.matches(scenario):
            self._cancel()
        fleet = scenario.settings.fleet
        stops = len(fleet.stops) if fleet else 0
        if self.done and (not stops or self.done.scenario.network is not scenario.network):
            self.done = None
        quick = stops * max(scenario.network.arc_count, 20_000) <= _QUICK_WORK
        if stops and quick and not self.running and not self.is_current(scenario):
            self.start(scenario)

    def _cancel(self) -> None:
        if self.running:
            self.running.cancelled = True
            self.running = None
