import numpy as np
import pytest

from optimizer.auto import connect
from optimizer.find.annealer import Annealer
from optimizer.sturdy import Sturdiest


@pytest.fixture
def no_heuristics(monkeypatch):
    """Leave it to the proofs of the auto solver to find the optimum, as well as to prove it."""

    def no_runs(annealer, start, work):
        assert work < np.inf, "nothing but annealing is left"
        return iter(())

    monkeypatch.setattr(Annealer, "runs", no_runs)
    monkeypatch.setattr(connect, "greedy", lambda problem: np.zeros(len(problem), dtype=int))
    monkeypatch.setattr(Sturdiest, "improve", lambda *arguments: None)
