"""What users have stored keeps opening, and the manual names the whole public interface."""

import importlib
import json
import re
import sqlite3
import tomllib
from contextlib import closing
from typing import is_typeddict

import pytest

from sim import Settings, open_study, results, run_study
from tests.sim.support import ROOT

STORED = ROOT / "tests/sim/stored"
REFERENCE = (ROOT / "docs/reference.md").read_text(encoding="utf-8")


def field_paths(data, path=""):
    if not isinstance(data, dict):
        return {path}
    return {path}.union(*(field_paths(value, f"{path}/{name}") for name, value in data.items()))


def test_a_result_of_schema_1_runs_again_with_all_its_fields(cli):
    old = json.loads((STORED / "result-1.json").read_text())
    done = cli("--json - --config", STORED / "result-1.json")
    new = json.loads(done.out)
    assert "result-1.json is from beamgap 0.1.0" in done.err
    assert field_paths(old) <= field_paths(new)
    assert old["settings"].items() <= new["settings"].items()
    assert new["optimum"]["value"] == old["optimum"]["value"]


def test_a_study_of_format_1_opens_whole(cli, tmp_path, quick_views):
    with closing(sqlite3.connect(tmp_path / "old.sqlite")) as db:
        db.executescript((STORED / "study-1.sql").read_text())
        outcomes = [json.loads(text) for (text,) in db.execute("SELECT outcome FROM runs")]
    rows = open_study(tmp_path / "old.sqlite")["rows"]
    assert len(rows) == len(outcomes) == 6
    assert all(any(outcome.items() <= row.items() for row in rows) for outcome in outcomes)
    done = cli("--open old.sqlite --out out")
    assert (done.status, "These runs are of beamgap 0.1.0" in done.out) == (0, True)


def test_a_study_of_another_version_is_run_afresh_beside_its_old_rows(cli, tmp_path, no_workers):
    with closing(sqlite3.connect(store := tmp_path / "study.sqlite")) as db:
        db.executescript((STORED / "study-1.sql").read_text())
        db.execute("UPDATE runs SET outcome = json_set(outcome, '$.total_hops', -1)")
        db.commit()
    old = open_study(store)
    new = run_study(Settings(**old["settings"]), store, grid=old["grid"], runs=old["runs"], workers=1)
    assert (new["version"], len(new["rows"])) == (results.VERSION, len(old["rows"]))
    assert all(row["total_hops"] >= 0 for row in new["rows"])
    assert open_study(store, 1) == old


def test_results_carry_the_version_of_the_package(cli):
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert cli("--version").out == f"beamgap {version}\n"
    assert json.loads(cli("--nodes 2 --protocol rdb --json -").out)["version"] == version


@pytest.mark.parametrize("package", ["beamforming", "scenarios", "optimizer", "sim"])
def test_the_reference_lists_every_public_name(package):
    assert not [name for name in importlib.import_module(package).__all__ if f"`{name}`" not in REFERENCE]


def test_the_reference_lists_every_field_of_a_result():
    fields = {name for kind in filter(is_typeddict, vars(results).values()) for name in kind.__annotations__}
    assert not [name for name in fields if f"`{name}`" not in REFERENCE]


def test_the_reference_lists_every_setting():
    assert not [name for name in Settings.model_fields if f"| `{name}` |" not in REFERENCE]


def test_every_link_of_the_manual_leads_to_a_file_and_a_heading():
    def anchors(page):
        headings = re.findall(r"(?m)^#+ (.*)", re.sub(r"\]\(.*?\)", "", page.read_text(encoding="utf-8")))
        return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}

    broken = []
    for page in ROOT / "README.md", *ROOT.glob("docs/*.md"):
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?(.*?)\)", page.read_text(encoding="utf-8")):
            target = page.parent / (file or page.name)
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append((page.name, file, anchor))
    assert not broken
