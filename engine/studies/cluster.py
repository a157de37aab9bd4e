"""Running a study's cases on a dask.distributed cluster, whose workers have Greenlane installed."""

import logging
import pickle
import uuid
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

from engine.errors import InputError
from engine.studies.study import Row, Study

try:
    from distributed import Client, KilledWorker, WorkerPlugin, as_completed, get_worker
except ImportError as error:
    raise InputError("a scheduler needs dask.distributed. Install it with: pip install distributed") from error

_CONNECT_S = 10
_IN_FLIGHT = 2_000


class _Delivery(WorkerPlugin):
    """The scheduler gets the study once, and hands it to each worker, also to one that joins later."""

    def __init__(self, study: Study) -> None:
        self.packed = pickle.dumps(study)

    def setup(self, worker: Any) -> None:
        self.study: Study = pickle.loads(self.packed)


def _row(delivery: str, index: int) -> Row:
    plugin = get_worker().plugins[delivery]
    assert isinstance(plugin, _Delivery)
    return plugin.study.row(index)


def cluster_rows(study: Study, cases: Sequence[int], address: str) -> Iterator[Row]:
    """The scheduler gives a lost worker's cases to another. With no worker left, it waits for one."""
    logging.getLogger("distributed").setLevel(logging.ERROR)
    try:
        client = Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no scheduler answers at {address}. Start one, or check the address.") from error
    name, waiting, cases_of = f"greenlane-{uuid.uuid4().hex}", iter(cases), dict[str, int]()
    with client:
        try:
            client.register_plugin(_Delivery(study), name=name)
        except ImportError as error:
            raise InputError(f"the cluster cannot load the study ({error}). Install this Greenlane on it.") from error

        def submit(count: int) -> None:
            for index in islice(waiting, count):
                future = client.submit(_row, name, index, key=f"{name}-{index}")
                cases_of[str(future.key)] = index
                running.add(future)

        try:
            running = as_completed(loop=client.loop)
            submit(_IN_FLIGHT)
            for future in running:
                if future.status == "cancelled":
                    raise InputError("the scheduler was lost. Run the same command again to go on.")
                try:
                    yield future.result()
                except KilledWorker:
                    yield study.failed(
                        cases_of[str(future.key)], "each worker that ran it died. Give them more memory."
                    )
                submit(1)
        finally:
            with suppress(Exception):
                client.unregister_worker_plugin(name)
