import sys
import threading
import types

import pytest

from beamforming import InputError
from sim import Settings, compare, run_study
from sim.studies.classes import pickled

CELL = """
from sim import Protocol
from turning import turn_deg

TURNS = {turns}

class Mine(Protocol):
    class Params(Protocol.Params):
        extra_deg: float = {extra}

    def run(self):
        yield self.radio.steer(TURNS * turn_deg() + self.params.extra_deg)
"""


@pytest.fixture
def notebook(monkeypatch):
    """Runs a cell in a new `__main__` that has no file, beside a helper module that workers cannot import."""

    def run(turns=2, extra=1, helper="10", session="1"):
        for name, source in [
            ("turning", f"def turn_deg(): return {helper}"),
            ("__main__", CELL.format(turns=turns, extra=extra)),
        ]:
            module = types.ModuleType(name)
            if name != "__main__":
                module.__file__ = f"{name}.py"
            monkeypatch.setitem(sys.modules, name, module)
            exec(compile(source, f"<cell of session {session}>", "exec"), vars(module))
        return module.Mine

    return run


def test_a_notebooks_class_runs_in_a_study_as_it_does_alone(notebook, tmp_path):
    settings, mine = Settings(nodes=3), notebook()
    study = run_study(
        settings, tmp_path / "s", protocols=["rdb", mine], grid={"Mine.extra_deg": [1, 5]}, workers=1
    )
    assert [row["beams_deg"] for row in study["rows"] if row["name"] == "Mine"] == [[21] * 3, [25] * 3]
    assert compare(settings, [mine])["protocols"]["Mine"]["beams_deg"] == [21] * 3


def test_a_class_is_known_by_all_that_it_refers_to_and_not_by_its_session(notebook):
    first = pickled(mine := notebook())[0]
    compare(Settings(nodes=1), [mine])
    assert first == pickled(mine)[0] == pickled(notebook(session="2"))[0]
    changed = [pickled(notebook(**change))[0] for change in ({"turns": 3}, {"extra": 2}, {"helper": "11"})]
    assert len({first, *changed}) == 4


def test_a_class_that_cannot_be_sent_is_refused_with_the_reason(notebook, tmp_path):
    (mine := notebook()).lock = threading.Lock()
    with pytest.raises(InputError, match=r"Mine cannot be sent .*lock"):
        run_study(Settings(), tmp_path / "s", protocols=[mine])
    with pytest.raises(InputError, match="as `protocols`"):
        Settings(protocol=[mine])
