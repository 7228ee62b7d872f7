"""Running tasks on this machine's cores, or on a Dask cluster. Both yield answers as they arrive."""

import os
import queue
import time
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from typing import Any

from beamforming import InputError
from beamforming.errors import warn
from sim.studies.sources import Folder
from sim.studies.tasks import Task
from sim.studies.worker import Answer, Children

Answers = Generator[tuple[Task, Answer], None, None]

_CONNECT_S = 10
_WORKERS_WAIT_S = 120.0
_PATIENCE_S = 2.0
_MOST_SUBMITTED = 4096
_IMPORT = "import sim.studies.executors"

#: The children of this process when it is a Dask worker. They exit when it does.
_cluster_children = Children()


def run_locally(tasks: Iterable[Task], folders: Mapping[str, Folder], workers: int | None) -> Answers:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    children = Children()
    threads = ThreadPoolExecutor(workers or cores)
    try:
        for task, future in _as_finished(tasks, lambda task: threads.submit(children.run, task, folders)):
            yield task, future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        children.close()


def run_on_cluster(tasks: Iterable[Task], folders: Mapping[str, Folder], scheduler: str) -> Answers:
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: install beamgap with its `cluster` extra") from None
    label = f"--scheduler {scheduler}"
    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"{label}: cannot connect: {error}") from None
    with client:
        try:
            yield from _Cluster(client, label).run(tasks, folders)
        except (OSError, distributed.CancelledError):
            raise InputError(f"{label}: connection lost; run again to resume") from None
        except ImportError as error:
            raise InputError(f"{label}: install beamgap on the scheduler and each worker ({error})") from None


def _as_finished(
    tasks: Iterable[Task], submit: Callable[[Task], Any], when_idle: Callable[[], None] = lambda: None
) -> Iterator[tuple[Task, Any]]:
    """Each task with its finished future. Only so many are submitted at a time, however large the study."""
    waiting, finished = iter(tasks), queue.SimpleQueue[Any]()
    submitted: dict[Any, Task] = {}
    while True:
        for task in islice(waiting, _MOST_SUBMITTED - len(submitted)):
            submitted[future := submit(task)] = task
            future.add_done_callback(finished.put)
        if not submitted:
            return
        try:
            future = finished.get(timeout=_PATIENCE_S)
        except queue.Empty:
            when_idle()
        else:
            yield submitted.pop(future), future


class _Cluster:
    """Dask waits for ever when it has no workers, so each wait here is short, and followed by a count."""

    def __init__(self, client: Any, label: str) -> None:
        self._client = client
        self._label = label

    def run(self, tasks: Iterable[Task], folders: Mapping[str, Folder]) -> Answers:
        client = self._client
        client.run_on_scheduler(exec, _IMPORT)
        self._await_workers()
        client.run(exec, _IMPORT)
        # As a task, not scattered data, the files can be sent again if the worker that holds them is lost.
        shipped = client.submit(_Shipment(folders), pure=False)
        for task, future in _as_finished(
            tasks, lambda task: client.submit(_run_in_child, task, shipped, pure=False), self._await_workers
        ):
            yield task, self._answer(future)

    def _answer(self, future: Any) -> Answer:
        from distributed import KilledWorker

        while True:
            try:
                return future.result(timeout=_CONNECT_S)
            except KilledWorker:
                return None, "the Dask workers that ran it were lost"
            except TimeoutError:  # the answer went with its worker, and is to be computed again
                self._await_workers()

    def _await_workers(self) -> None:
        if self._has_workers():
            return
        warn(f"{self._label} has no workers; waiting up to {_WORKERS_WAIT_S:g} s for one")
        end_s = time.monotonic() + _WORKERS_WAIT_S
        while not self._has_workers():
            if time.monotonic() > end_s:
                raise InputError(
                    f"{self._label}: no worker joined in {_WORKERS_WAIT_S:g} s; run again to resume"
                )
            time.sleep(_PATIENCE_S / 10)

    def _has_workers(self) -> bool:
        if self._client.status != "running":
            raise ConnectionError
        return bool(self._client.nthreads())


class _Shipment:
    """Hides the folders from Dask, which would search them for task keys."""

    def __init__(self, folders: Mapping[str, Folder]) -> None:
        self._folders = folders

    def __call__(self) -> Mapping[str, Folder]:
        return self._folders


def _run_in_child(task: Task, folders: Mapping[str, Folder]) -> Answer:
    return _cluster_children.run(task, folders)
