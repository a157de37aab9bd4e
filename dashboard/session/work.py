"""Long work in the background, shared fairly between all who use the server.

Only as many pieces run at once as there are cores, less one for the pages themselves. The others wait in line,
and a piece that has had its turn goes to the back. Work that no open tab asks after any more is ended.
"""

import os
import threading
import time
from collections import deque

from engine.errors import InputError

_TURN_S = 1.0
# A page asks after its work many times a second, but not while it shows another view.
_ABANDONED_S = 20.0
_PLACES = max(1, (os.cpu_count() or 1) - 1)

_line: deque["Work"] = deque()
_moved = threading.Condition()


def cores_free() -> int:
    """How many threads a piece of work may use: all cores if it is alone."""
    return max(1, (os.cpu_count() or 1) // max(1, len(_line)))


class CancelledError(Exception):
    """Unwinds work that nobody wants any more."""


class Work:
    """Starts as it is made. Stopping keeps what there is so far; cancelling keeps nothing."""

    def __init__(self) -> None:
        self.error = ""
        self.cancelled = self.stopped = False
        self.finished = threading.Event()
        self.wanted_at, self._turn_ends = time.monotonic(), 0.0
        with _moved:
            _line.append(self)
        threading.Thread(target=self._guarded, daemon=True).start()

    def run(self) -> None:
        """The work itself, which must call `should_stop` often."""
        raise NotImplementedError

    @property
    def progress(self) -> tuple[float, str]:
        raise NotImplementedError

    @property
    def waiting(self) -> bool:
        """Whether it has yet to get its first turn."""
        return not self._turn_ends

    def want(self) -> None:
        self.wanted_at = time.monotonic()

    def stop(self) -> None:
        self.stopped = True

    def cancel(self) -> None:
        self.cancelled = True

    def should_stop(self) -> bool:
        """Also where it gives way to others, and where it ends if it is cancelled."""
        with _moved:
            if time.monotonic() > self._turn_ends:
                if len(_line) > _PLACES and not self.waiting and _line.index(self) < _PLACES:
                    _line.remove(self)
                    _line.append(self)
                    _moved.notify_all()
                while _line.index(self) >= _PLACES and not self._unwanted():
                    _moved.wait(0.25)
                self._turn_ends = time.monotonic() + _TURN_S
        if self._unwanted():
            raise CancelledError
        return self.stopped

    def _unwanted(self) -> bool:
        self.cancelled |= time.monotonic() - self.wanted_at > _ABANDONED_S
        return self.cancelled

    def _guarded(self) -> None:
        try:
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
            with _moved:
                _line.remove(self)
                _moved.notify_all()
            self.finished.set()
