"""Compiling the engine while the user is already looking at the map."""

import atexit
import contextlib
import subprocess
import sys
import threading

import engine
from engine.compiled import CACHE_FOLDER
from engine.scenario.editing import with_changes
from engine.traffic.summary import summarise_day

_COMPILED_MARK = CACHE_FOLDER / "complete"


def exercise_engine() -> None:
    """Call every kernel the main views need, which compiles it or loads it from the cache."""
    scenario = engine.load_scenario("grid")
    summarise_day(scenario.network, scenario.speeds)
    questions = {"trip.extra_minutes": 1, "trip.speed_advice": {}}
    engine.compare_paths(scenario.with_settings(with_changes(scenario.settings, questions))).to_dict()
    engine.compare_plans(scenario, iterations=1, workers=1)


class Warmup:
    def __init__(self) -> None:
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._lock = threading.Lock()
        self._first_start = not _COMPILED_MARK.exists()

    def start(self) -> None:
        with self._lock:
            if self._thread.ident is None:
                self._thread.start()

    @property
    def compiling(self) -> bool:
        return self._first_start and self._thread.is_alive()

    def _run(self) -> None:
        if self._first_start:
            # Compiling holds the GIL and numba's lock, so another process fills the cache.
            with subprocess.Popen([sys.executable, "-P", "-m", __name__]) as compiler:
                atexit.register(compiler.terminate)
        exercise_engine()


WARMUP = Warmup()

if __name__ == "__main__":
    with contextlib.suppress(KeyboardInterrupt, OSError):
        exercise_engine()
        CACHE_FOLDER.mkdir(parents=True, exist_ok=True)
        _COMPILED_MARK.touch()
