"""Compiling the engine in stages, while the user is already looking at the map.

Compiling holds the GIL and numba's lock, so on a first start another process fills the cache. It goes stage by stage,
and leaves a mark file after each. When the server sees a mark, it loads that stage's kernels from the cache, and the
views that need no more begin to work. If the process ends without leaving a mark, the server compiles the rest itself.

`python -m dashboard.warmup` is that process. It can also be run beforehand.
"""

import atexit
import contextlib
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from enum import IntEnum
from pathlib import Path

import engine
from engine.compiled import CACHE_FOLDER
from engine.scenario.editing import with_changes
from engine.scenario.scenario import Scenario
from engine.traffic.summary import summarise_day

_POLL_S = 0.1


class Stage(IntEnum):
    """A part of the engine, in the order of compiling. Each builds on those before it."""

    TRAFFIC = 1
    TRIP = 2
    FLEET = 3


def _exercise_traffic(scenario: Scenario) -> None:
    summarise_day(scenario.network, scenario.speeds)


def _exercise_trip(scenario: Scenario) -> None:
    # A place along a street needs kernels of its own.
    lon, lat = scenario.network.shapes.line(0).mean(axis=0).tolist()
    changes = {"trip.origin": {"lon": lon, "lat": lat}, "trip.extra_minutes": 1, "trip.speed_advice": {}}
    every_question = with_changes(scenario.settings, changes)
    # The answers are worked out only when they are read.
    engine.compare_paths(scenario.with_settings(every_question)).to_dict()


def _exercise_fleet(scenario: Scenario) -> None:
    engine.compare_plans(scenario, iterations=1, workers=1)


_EXERCISES: dict[Stage, Callable[[Scenario], None]] = {
    Stage.TRAFFIC: _exercise_traffic,
    Stage.TRIP: _exercise_trip,
    Stage.FLEET: _exercise_fleet,
}


def exercise(stage: Stage) -> None:
    """Call a stage's kernels on a small example, which compiles them or loads them from the cache."""
    _EXERCISES[stage](engine.load_scenario("grid"))


def exercise_engine() -> None:
    """Call the kernels of every stage, and leave a mark after each."""
    for stage in Stage:
        exercise(stage)
        _leave_mark(stage)


def _mark(stage: Stage) -> Path:
    return CACHE_FOLDER / f"compiled-{stage.name.lower()}"


def _is_marked(stage: Stage) -> bool:
    try:
        return _mark(stage).exists()
    except OSError:
        return False


def _leave_mark(stage: Stage) -> None:
    # If the folder is not writable, every start is a first start, which is slow but works.
    with contextlib.suppress(OSError):
        CACHE_FOLDER.mkdir(parents=True, exist_ok=True)
        _mark(stage).touch()


def _start_compiler() -> subprocess.Popen[bytes] | None:
    """Start the compiling process, which ends with the server at the latest. None if it cannot be started."""
    try:
        compiler = subprocess.Popen([sys.executable, "-P", "-m", "dashboard.warmup"])
    except OSError:
        return None
    atexit.register(compiler.terminate)
    return compiler


class Warmup:
    """The server's side of compiling: it follows the stages in a thread, and tells the views which are ready."""

    def __init__(self) -> None:
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._lock = threading.Lock()
        self._ready = {stage for stage in Stage if _is_marked(stage)}

    def start(self) -> None:
        """Begin to compile or load the kernels. Later calls do nothing."""
        with self._lock:
            if self._thread.ident is None:
                self._thread.start()

    def is_ready(self, stage: Stage) -> bool:
        """Whether a stage's kernels can be called without a long wait."""
        return stage in self._ready

    @property
    def compiling(self) -> Stage | None:
        """The first stage that is not ready, or None once all are."""
        return next((stage for stage in Stage if not self.is_ready(stage)), None)

    def _run(self) -> None:
        compiler = _start_compiler() if self.compiling else None
        try:
            for stage in Stage:
                while compiler and compiler.poll() is None and not _is_marked(stage):
                    time.sleep(_POLL_S)
                exercise(stage)
                _leave_mark(stage)
                self._ready.add(stage)
        finally:
            # Whatever went wrong, no view may wait for ever. Each then compiles what it needs on first use.
            self._ready.update(Stage)
            if compiler:
                compiler.wait()


WARMUP = Warmup()

if __name__ == "__main__":
    with contextlib.suppress(KeyboardInterrupt, OSError):
        exercise_engine()
