import sys
from functools import cache
from types import SimpleNamespace

import pytest
from matplotlib.figure import Figure

from sim.cli import main
from sim.studies.worker import attempt
from sim.views.style import render


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(line, *more):
        status = main([*line.split(), *map(str, more)])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return run


@pytest.fixture
def quick_views(monkeypatch):
    """Blank figures and a short replay, which otherwise take most of the time of a run with `--out`."""
    monkeypatch.setattr("sim.views.folder.render", lambda _, forms: {form: _blank(form) for form in forms})
    monkeypatch.setattr("sim.comparison.replay_instants", lambda _: 2)


@pytest.fixture
def no_workers(monkeypatch, tmp_path, tmp_path_factory):
    """A study's tasks run in this process, since a worker takes seconds to start.

    Like a worker, they cannot import the test's own modules unless the study ships them.
    """

    def run_here(tasks, folders, workers):
        root = tmp_path_factory.mktemp("shipped")
        sys.path[:] = [entry for entry in sys.path if not entry.startswith(str(tmp_path))]
        for name, module in list(sys.modules.items()):
            if str(getattr(module, "__dict__", {}).get("__file__")).startswith(str(tmp_path)):
                del sys.modules[name]
        yield from ((task, attempt(task, folders, root)) for task in tasks)

    monkeypatch.setattr("sys.path", list(sys.path))
    monkeypatch.setattr("sim.studies.executors.run_locally", run_here)


@cache
def _blank(form):
    return render(lambda: Figure((1, 1)), [form])[form]
