"""Running a study's cases on this machine's cores, or on a cluster."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from itertools import islice

from engine.studies.study import Row, StopSignal, Study

# Yields the rows of some of a study's cases, as they finish.
Runner = Callable[[Study, Sequence[int]], Iterator[Row]]


def local_rows(
    study: Study, cases: Sequence[int], workers: int | None = None, stop: StopSignal = lambda: False
) -> Iterator[Row]:
    """Run some cases on threads, and yield their rows as they finish.

    Args:
        study: What to run.
        cases: The positions of the cases in the study.
        workers: How many run at once. By default it is one for each core.
        stop: Ends the run early. A case that it cuts short gives no row.
    """
    workers = workers or os.cpu_count() or 1
    waiting = iter(cases)
    running: set[Future[Row]] = set()
    is_closed = False

    def should_end() -> bool:
        return is_closed or stop()

    with ThreadPoolExecutor(workers) as executor:
        try:
            while not should_end():
                for index in islice(waiting, workers - len(running)):
                    running.add(executor.submit(study.row, index, should_end))
                if not running:
                    return
                done, running = wait(running, return_when=FIRST_COMPLETED)
                if should_end():
                    return
                yield from [future.result() for future in done]
        finally:
            # The executor waits for the cases under way, so tell them to end if the caller has given up.
            is_closed = True
