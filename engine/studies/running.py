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
    """A case that is cut short by a stop gives no row."""
    workers, waiting, running, closed = workers or os.cpu_count() or 1, iter(cases), set[Future[Row]](), False

    def ending() -> bool:
        return closed or stop()

    with ThreadPoolExecutor(workers) as pool:
        try:
            while not ending():
                running |= {pool.submit(study.row, index, ending) for index in islice(waiting, workers - len(running))}
                if not running:
                    return
                done, running = wait(running, return_when=FIRST_COMPLETED)
                yield from () if ending() else [future.result() for future in done]
        finally:
            closed = True
