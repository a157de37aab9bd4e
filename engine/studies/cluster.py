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
# The most cases that the scheduler holds at once.
_MOST_SUBMITTED = 2_000


class _StudyPlugin(WorkerPlugin):
    """The scheduler gets the study once, and hands it to each worker, also to one that joins later."""

    def __init__(self, study: Study) -> None:
        self.packed = pickle.dumps(study)

    def setup(self, worker: Any) -> None:
        self.study: Study = pickle.loads(self.packed)


def cluster_rows(study: Study, cases: Sequence[int], address: str) -> Iterator[Row]:
    """Run some cases on the cluster whose scheduler is at an address, and yield their rows as they finish.

    The scheduler gives a lost worker's cases to another. With no worker left, it waits for one.
    """
    plugin_name = f"greenlane-{uuid.uuid4().hex}"
    with _connect(address) as client:
        try:
            client.register_plugin(_StudyPlugin(study), name=plugin_name)
        except ImportError as error:
            raise InputError(f"the cluster cannot load the study ({error}). Install this Greenlane on it.") from error
        try:
            yield from _run_cases(client, plugin_name, study, cases)
        finally:
            # The scheduler may be gone by now.
            with suppress(Exception):
                client.unregister_worker_plugin(plugin_name)


def _connect(address: str) -> Client:
    logging.getLogger("distributed").setLevel(logging.ERROR)
    try:
        return Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no scheduler answers at {address}. Start one, or check the address.") from error


def _run_cases(client: Client, plugin_name: str, study: Study, cases: Sequence[int]) -> Iterator[Row]:
    """Submit a first batch of cases, and then one more for each that finishes."""
    waiting = iter(cases)
    running = as_completed(loop=client.loop)
    case_of_task: dict[str, int] = {}

    def submit(count: int) -> None:
        for index in islice(waiting, count):
            future = client.submit(_row_on_worker, plugin_name, index, key=f"{plugin_name}-{index}")
            case_of_task[str(future.key)] = index
            running.add(future)

    submit(_MOST_SUBMITTED)
    for future in running:
        if future.status == "cancelled":
            raise InputError("the scheduler was lost. Run the same command again to go on.")
        try:
            row = future.result()
        except KilledWorker:
            row = study.failed(case_of_task[str(future.key)], "each worker that ran it died. Give them more memory.")
        yield row
        submit(1)


def _row_on_worker(plugin_name: str, index: int) -> Row:
    plugin = get_worker().plugins[plugin_name]
    assert isinstance(plugin, _StudyPlugin)
    return plugin.study.row(index)
