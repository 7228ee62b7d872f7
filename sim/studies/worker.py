"""Tasks run in a child process, so that a crash costs one run and nothing else."""

import os
import pickle
import queue
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from beamforming import InputError
from sim.outcomes import Data
from sim.settings import OUT_OF_MEMORY
from sim.studies.sources import ROOT, Folder
from sim.studies.tasks import Task, perform

#: An outcome or an error.
Answer = tuple[Data | None, str | None]

_SERVE = "import sys; sys.path[:] = sys.argv[1:]; from sim.studies.worker import serve; serve()"


class Children:
    """Child processes that are started on demand and reused. Any number of threads may call `run`."""

    def __init__(self) -> None:
        self._idle: queue.SimpleQueue[_Child] = queue.SimpleQueue()
        self._all: set[_Child] = set()
        self._closed = False

    def run(self, task: Task, folders: Mapping[str, Folder]) -> Answer:
        try:
            child = self._idle.get_nowait()
        except queue.Empty:
            child = _Child()
            self._all.add(child)
        try:
            if self._closed:
                raise EOFError
            answer = child.ask(task, folders)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self._all.discard(child)
            return None, f"the worker crashed (exit status {child.stop()})"
        self._idle.put(child)
        return answer

    def close(self) -> None:
        self._closed = True
        for child in list(self._all):
            child.stop()


class _Child:
    def __init__(self) -> None:
        # In its own session (on Windows, its own group) it is spared Ctrl-C, and the parent stops it.
        self._process = subprocess.Popen(
            [sys.executable, "-c", _SERVE, *_import_path()],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", **os.environ},
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._scratch = tempfile.TemporaryDirectory(prefix="beamgap-", ignore_cleanup_errors=True)
        self._sent: set[str] = set()

    def ask(self, task: Task, folders: Mapping[str, Folder]) -> Answer:
        assert self._process.stdin
        assert self._process.stdout
        new = {
            file.folder: folders[file.folder] for file in task.files.values() if file.folder not in self._sent
        }
        pickle.dump((task, new, self._scratch.name), self._process.stdin)
        self._process.stdin.flush()
        outcome, error = pickle.load(self._process.stdout)
        if outcome:
            self._sent |= new.keys()
        return outcome, error

    def stop(self) -> int:
        with suppress(subprocess.TimeoutExpired):  # a child that is exiting keeps its own status
            self._process.wait(0.1)
        self._process.kill()
        for pipe in filter(None, (self._process.stdin, self._process.stdout)):
            with suppress(OSError):
                pipe.close()
        self._scratch.cleanup()
        return self._process.wait()


def _import_path() -> list[str]:
    """The parent's, in its order: installed packages must stay behind the standard library."""
    return (
        sys.path
        if ROOT.resolve() in (Path(entry).resolve() for entry in sys.path)
        else [str(ROOT), *sys.path]
    )


def serve() -> None:
    """The child's side: answer tasks from standard input until the parent goes away."""
    tasks, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb", buffering=0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # what a protocol prints must not enter the answers
    with suppress(EOFError, BrokenPipeError):
        while True:
            task, folders, root = pickle.load(tasks)
            answers.write(pickle.dumps(attempt(task, folders, Path(root))))


def attempt(task: Task, folders: Mapping[str, Folder], root: Path) -> Answer:
    """Unpack `folders` under `root`, and perform `task`."""
    path = list(sys.path)
    try:
        for key, folder in folders.items():
            for name, content in folder.items():
                (root / key / name).parent.mkdir(parents=True, exist_ok=True)
                (root / key / name).write_bytes(content)
        return perform(task, root), None
    except MemoryError:
        return None, OUT_OF_MEMORY
    except Exception as error:
        message = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        for file in task.files.values():
            message = message.replace(f"{root / file.folder}{os.sep}", "")
        return None, message
    finally:
        # Another protocol file may have helper modules of the same names.
        sys.path[:] = path
        for name, module in list(sys.modules.items()):
            if root.name in str(vars(module).get("__file__") if hasattr(module, "__dict__") else ""):
                del sys.modules[name]
