from functools import cache
from types import SimpleNamespace

import pytest
from matplotlib.figure import Figure

from sim.cli import main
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


@cache
def _blank(form):
    return render(lambda: Figure((1, 1)), [form])[form]
