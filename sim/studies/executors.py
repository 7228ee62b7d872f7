"""Running tasks on this machine's cores, or on a Dask cluster. Both yield answers as they arrive."""

import os
from collections.abc import Generator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed

from beamforming import InputError
from sim.studies.sources import Folder
from sim.studies.tasks import Task
from sim.studies.worker import Answer, Children

Answers = Generator[tuple[Task, Answer], None, None]

_CONNECT_S = 10
_WORKERS_WAIT_S = 120

#: The children of this process when it is a Dask worker. They exit when it does.
_cluster_children = Children()


def run_locally(tasks: Sequence[Task], folders: Mapping[str, Folder], workers: int | None) -> Answers:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    children = Children()
    threads = ThreadPoolExecutor(workers or cores)
    try:
        futures = {threads.submit(children.run, task, folders): task for task in tasks}
        for future in as_completed(futures):
            yield futures.pop(future), future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        children.close()


def run_on_cluster(tasks: Sequence[Task], folders: Mapping[str, Folder], scheduler: str) -> Answers:
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: install beamgap with its `cluster` extra") from None
    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"--scheduler {scheduler}: cannot connect: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_WORKERS_WAIT_S)
            client.run(exec, "import sim.studies.executors")
        except TimeoutError:
            raise InputError(f"--scheduler {scheduler}: no worker joined in {_WORKERS_WAIT_S} s") from None
        except ImportError as error:
            raise InputError(f"--scheduler {scheduler}: install beamgap on every worker ({error})") from None
        # As a task, not scattered data, the files can be sent again if the worker that holds them is lost.
        shipped = client.submit(_Shipment(folders), pure=False)
        futures = dict(zip(client.map(_run_in_child, tasks, folders=shipped, pure=False), tasks, strict=True))
        for future in distributed.as_completed(futures, loop=client.loop):
            try:
                answer = future.result()
            except distributed.KilledWorker:
                answer = None, "the Dask workers that ran it were lost"
            except (OSError, distributed.CancelledError):
                raise InputError(f"--scheduler {scheduler}: connection lost; run again to resume") from None
            yield futures.pop(future), answer


class _Shipment:
    """Hides the folders from Dask, which would search them for task keys."""

    def __init__(self, folders: Mapping[str, Folder]) -> None:
        self._folders = folders

    def __call__(self) -> Mapping[str, Folder]:
        return self._folders


def _run_in_child(task: Task, folders: Mapping[str, Folder]) -> Answer:
    return _cluster_children.run(task, folders)
