import json

import pytest

from sim import Mndb, Protocol, Settings, compare

SOURCE = """\
from sim import Protocol

class Fixed(Protocol):
    class Params(Protocol.Params):
        beam_deg: float = 0.0

    def run(self):
        print("chatter")
        yield self.radio.steer(self.params.beam_deg)
"""


def beams(done, name):
    return json.loads(done.out)["protocols"][name]["beams_deg"]


@pytest.mark.parametrize("param", ["Fixed.beam_deg=40", "beam=40", "fixed.beam=40"])
def test_a_file_is_loaded_with_typed_parameters(cli, tmp_path, param):
    (tmp_path / "mine.py").write_text(SOURCE)
    done = cli(f"--nodes 2 --protocol mine.py:Fixed --param {param} --json -")
    assert beams(done, "Fixed") == [40, 40]
    assert "chatter" in done.err


def test_an_installed_plugin_is_found_by_its_entry_point(cli, tmp_path, monkeypatch):
    (tmp_path / "acme_protocols.py").write_text(SOURCE)
    (info := tmp_path / "acme-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Name: acme\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[beamgap.protocols]\nacme = acme_protocols:Fixed\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert beams(cli("--nodes 1 --protocol acme --param acme.beam=7 --json -"), "acme") == [7]
    assert "beam_deg=0.0" in cli("--list-protocols").out
    study = json.loads(cli("--nodes 1 --protocol acme --param beam=7 --runs 1 --json -").out)
    assert study["rows"][0]["beams_deg"] == [7]


def test_a_class_is_passed_from_python():
    class North(Protocol):
        def run(self):
            yield self.radio.steer(90)

    result = compare(Settings(nodes=2), [North, Mndb])
    assert list(result["protocols"]) == ["North", "mndb"]
    assert result["protocols"]["North"]["beams_deg"] == [90, 90]


@pytest.mark.parametrize(
    ("source", "flags", "message"),
    [
        ("def broken(:\n", "mine.py:Fixed", "mine.py:1: SyntaxError"),
        ("\nimport no_such_module\n", "mine.py:Fixed", "mine.py:2: while loading: ModuleNotFoundError"),
        (SOURCE, "mine.py:Other", "has no class 'Other'"),
        (SOURCE, "mine.py", "name the class too"),
        (SOURCE, "gone.py:Fixed", "gone.py: cannot read"),
        (SOURCE, "mine.py:Fixed --param beam=north", "beam_deg = 'north'"),
        (SOURCE, "mine.py:Fixed --param bean=1", "no such parameter"),
        (SOURCE + "    duration_s = 5\n", "mine.py:Fixed", "must be a class method"),
        (SOURCE + "    duration_s = classmethod(lambda *_: 1 / 0)\n", "mine.py:Fixed", "mine.py:10: "),
        (SOURCE, "mndb,mndb", "'mndb' is taken"),
        (SOURCE.replace('"chatter"', "1 / 0"), "mine.py:Fixed", "mine.py:8: node "),
    ],
)
def test_a_bad_plugin_gets_one_message(cli, tmp_path, source, flags, message):
    (tmp_path / "mine.py").write_text(source)
    done = cli(f"--protocol {flags}")
    assert done.status == 2
    assert message in done.err


@pytest.mark.parametrize(
    ("own", "line", "status"),
    [
        ("optimizer.py", "import optimizer", 0),
        ("optimizer.py", "from optimizer import tuned", 2),
        ("sim.py", "", 0),
        ("scenarios/__init__.py", "import uses_scenarios", 0),
        ("statistics.py", "import statistics", 0),
    ],
)
def test_a_users_module_that_another_hides_is_named(cli, tmp_path, own, line, status):
    (tmp_path / own).parent.mkdir(exist_ok=True)
    (tmp_path / own).write_text("tuned = 1")
    if "uses_scenarios" in line:
        (tmp_path / "uses_scenarios.py").write_text("import scenarios")
    (tmp_path / "mine.py").write_text(f"{line}\n{SOURCE}")
    done = cli("--nodes 1 --protocol mine.py:Fixed")
    assert done.status == status
    assert f"not your own {own.removesuffix('/__init__.py')}; rename" in done.err


def test_modules_and_data_folders_that_nothing_hides_draw_no_warning(cli, tmp_path):
    (tmp_path / "sim").mkdir()
    (tmp_path / "optimizer.py").write_text("")
    (tmp_path / "my_own_helper.py").write_text("")
    (tmp_path / "mine.py").write_text(f"import my_own_helper\n{SOURCE}")
    assert "warning" not in cli("--nodes 1 --protocol mine.py:Fixed").err
