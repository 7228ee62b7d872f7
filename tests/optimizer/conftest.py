import pytest

from optimizer.auto.annealing import Annealer
from optimizer.auto.sweeps import Sweeper


@pytest.fixture
def no_heuristics(monkeypatch):
    """Leave it to the exact methods of the auto solver to find the optimum, as well as to prove it."""

    def pretend(annealer):
        annealer._runner.steps += 10**9

    monkeypatch.setattr(Annealer, "run", pretend)
    monkeypatch.setattr(Sweeper, "sweep", lambda sweeper: None)
