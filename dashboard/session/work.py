"""Long work in the background, shared fairly between all who use the server.

All pieces of work stand in one queue. Only those at its front run: as many as there are cores, less one for the pages
themselves. A piece that has had its turn goes to the back (round robin). The first turn is long enough for most fleets'
plans, because short pieces that took turns would all finish late. Work that no open tab asks after is ended.
"""

import os
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from contextvars import copy_context
from functools import partial
from typing import Any, NamedTuple, TypeVar

from engine.errors import InputError

_FIRST_TURN_S = 4.0
_TURN_S = 1.0
# An open tab asks after its work every few seconds at least.
_ABANDONED_S = 20.0
# How often a waiting piece wakes to see whether it is still wanted.
_WAKE_S = 0.25
_CORES = os.cpu_count() or 1
_MOST_RUNNING = max(1, _CORES - 1)

_Result = TypeVar("_Result")

_queue: deque["Work"] = deque()
_queue_moved = threading.Condition()


def cores_free() -> int:
    """How many threads a piece of work may use: all cores if it is alone."""
    return max(1, _CORES // max(1, len(_queue)))


class CancelledError(Exception):
    """Unwinds work that nobody wants any more."""


class Progress(NamedTuple):
    """How much of a piece of work is done, from 0 to 1, and what it is doing."""

    share: float
    text: str


class Work:
    """A piece of work in a thread of its own. A subclass gives `run` and `progress`.

    It starts as it is made, so a subclass sets its own attributes before it calls `super().__init__()`.

    Attributes:
        error: Why it failed, or "".
        stopped: Whether it was asked to end early and keep what it has so far.
        cancelled: Whether it was asked to end and keep nothing.
        finished: Set once it has ended, for whatever reason.
        wanted_at: When a tab last asked after it, by `time.monotonic`.
        is_brief: Whether it is expected to end within a second or so.
    """

    is_brief = False

    def __init__(self) -> None:
        self.error = ""
        self.stopped = False
        self.cancelled = False
        self.finished = threading.Event()
        self.wanted_at = time.monotonic()
        self._turn_ends_at: float | None = None
        with _queue_moved:
            _queue.append(self)
        threading.Thread(target=self._run_to_the_end, daemon=True).start()

    def run(self) -> None:
        """Do the work itself, and call `should_stop` often."""
        raise NotImplementedError

    @property
    def progress(self) -> Progress:
        """How far it has got."""
        raise NotImplementedError

    @property
    def waiting(self) -> bool:
        """Whether it has yet to get its first turn."""
        return self._turn_ends_at is None

    @property
    def unfinished(self) -> bool:
        """Whether it is still waiting or running."""
        return not self.finished.is_set()

    def want(self) -> None:
        """Note that a tab still wants the result."""
        self.wanted_at = time.monotonic()

    def wait(self) -> None:
        """Return when it has ended, and keep it wanted until then."""
        while not self.finished.wait(_WAKE_S):
            self.want()

    def stop(self) -> None:
        """Ask it to end early, and keep what it has so far."""
        self.stopped = True

    def cancel(self) -> None:
        """Ask it to end, and keep nothing."""
        self.cancelled = True

    def should_stop(self) -> bool:
        """Whether to end early. If its turn is over, this first waits for the next one.

        Raises:
            CancelledError: If the work was cancelled or abandoned.
        """
        with _queue_moved:
            if self._turn_ends_at is None or time.monotonic() > self._turn_ends_at:
                self._wait_for_turn()
        if self._is_unwanted():
            raise CancelledError
        return self.stopped

    def _wait_for_turn(self) -> None:
        """Give way to any who wait, and return when at the front again. The caller holds the queue's lock."""
        turn_s = _FIRST_TURN_S if self.waiting else _TURN_S
        others_wait = len(_queue) > _MOST_RUNNING
        if others_wait and not self.waiting and self._is_at_front():
            _queue.remove(self)
            _queue.append(self)
            _queue_moved.notify_all()
        while not self._is_at_front() and not self._is_unwanted():
            _queue_moved.wait(_WAKE_S)
        self._turn_ends_at = time.monotonic() + turn_s

    def _is_at_front(self) -> bool:
        return _queue.index(self) < _MOST_RUNNING

    def _is_unwanted(self) -> bool:
        if time.monotonic() - self.wanted_at > _ABANDONED_S:
            self.cancel()
        return self.cancelled

    def _run_to_the_end(self) -> None:
        try:
            # This waits for the first turn.
            self.should_stop()
            self.run()
        except InputError as error:
            self.error = str(error)
        except CancelledError:
            pass
        except Exception:
            self.error = "The work stopped unexpectedly. The server's log has the details."
            raise
        finally:
            with _queue_moved:
                _queue.remove(self)
                _queue_moved.notify_all()
            self.finished.set()


class _Call(Work):
    """One call of a function. It cannot give way, so it keeps its turn until it returns."""

    def __init__(self, function: Callable[[], object]) -> None:
        self.outcome: Future[Any] = Future()
        self._function = function
        super().__init__()

    def run(self) -> None:
        """Call the function, and keep what it returns or raises."""
        try:
            self.outcome.set_result(self._function())
        except Exception as error:
            self.outcome.set_exception(error)


def in_turn(function: Callable[[], _Result]) -> _Result:
    """Wait for a turn in the queue, and then return what a function returns, or raise what it raises.

    The function must not itself wait for other work, which might be standing behind it.
    """
    # The function sees the caller's theme and units.
    call = _Call(partial(copy_context().run, function))
    call.wait()
    result: _Result = call.outcome.result(timeout=0)
    return result
