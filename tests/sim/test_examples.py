"""The examples, and the tutorial's code, run as written."""

import json
import re
import runpy

import pytest

from tests.sim.support import ROOT


def test_the_tutorial_goes_from_its_protocol_to_the_gap_that_it_shows(cli, tmp_path):
    page = (ROOT / "docs/protocols.md").read_text(encoding="utf-8")
    source = re.search(r"```python\n(.*?)```", page, re.DOTALL)[1]
    assert source == (ROOT / "examples/farthest.py").read_text(encoding="utf-8")
    (tmp_path / "farthest.py").write_text(source)
    command, shown = re.search(r"\$ beamgap (.*?)\n(.*?)```", page, re.DOTALL).groups()
    done = cli(command)
    row = re.search(r"^Farthest .*", shown, re.MULTILINE)[0]
    assert row in done.out.splitlines()


@pytest.mark.parametrize(("script", "last"), [("embedding.py", "repaired"), ("library.py", "mndb")])
def test_an_example_script_runs(capsys, script, last):
    runpy.run_path(str(ROOT / "examples" / script), run_name="__main__")
    assert last in capsys.readouterr().out.splitlines()[-1]


def test_the_notebook_page_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    page = (ROOT / "docs/notebooks.md").read_text(encoding="utf-8")
    (tmp_path / "page.py").write_text("".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)))
    made = runpy.run_path("page.py", run_name="__main__")
    made["plt"].close()
    assert made["right"].get_title().startswith("path-probability optimum")
    assert list(made["frame"]["status"]) == ["ok", "optimal"] * 6


def test_the_example_study_runs(cli, no_workers):
    study = json.loads(cli("--runs 1 --nodes 5 --json - --study", ROOT / "examples/study.toml").out)
    assert {row["status"] for row in study["rows"]} == {"ok", "optimal"}
    assert "Farthest" in study["points"][0]["protocols"]
