"""No output replaces a user's file, and a folder holds one run."""

import hashlib
import shutil

import pytest

from beamforming import InputWarning
from sim.cli.ownership import LISTING, OutputFolder

pytestmark = pytest.mark.usefixtures("quick_views")

RUN = "--nodes 3 --protocol rdb --duration 1"


def contents(root):
    return {
        path.relative_to(root).as_posix(): path.read_bytes() for path in root.rglob("*") if path.is_file()
    }


@pytest.mark.parametrize(
    ("flags", "name"),
    [
        ("--out .", "nodes.csv"),
        ("--out .", "report.html"),
        ("--out .", "result.json"),
        ("--out .", "antenna.png"),
        ("--out .", "networks/rdb.geojson"),
        ("--json mine.json", "mine.json"),
        ("--trace mine.txt", "mine.txt"),
        ("--export-model mine.lp", "mine.lp"),
    ],
)
def test_a_users_file_is_replaced_only_with_overwrite(cli, tmp_path, flags, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("mine")
    done = cli(f"{RUN} {flags}")
    assert (done.status, done.out, contents(tmp_path)) == (2, "", {name: b"mine"})
    assert "--overwrite" in done.err
    assert cli(f"{RUN} {flags} --overwrite").status == 0
    assert (tmp_path / name).read_bytes() != b"mine"


def test_a_study_is_refused_before_it_makes_its_store(cli, tmp_path):
    (tmp_path / "summary.csv").write_text("mine")
    assert (cli(f"{RUN} --runs 1 --out .").status, contents(tmp_path)) == (2, {"summary.csv": b"mine"})


@pytest.mark.parametrize("text", ["x", "a user's notes\n" * 99])
def test_a_store_never_replaces_a_file(cli, tmp_path, text):
    (tmp_path / "mine").write_text(text)
    assert cli(f"{RUN} --runs 1 --store mine --overwrite").status == 2
    assert contents(tmp_path) == {"mine": text.encode()}


@pytest.mark.parametrize("model", ["m.lp", "m.mps"])
def test_a_command_runs_again_over_its_own_outputs(cli, model):
    line = f"{RUN} --out out --json out/result.json --trace out/t --export-model {model}"
    for done in cli(line), cli(line), cli("--config out/result.json --out out"):
        assert (done.status, "warning" in done.err) == (0, False)


def test_an_edited_output_is_the_users_and_an_input_is_never_replaced(cli, tmp_path):
    cli(f"{RUN} --out out --fail 1@0.5")
    assert "this run uses" in cli("--positions out/networks/rdb.geojson --out out --overwrite").err
    (tmp_path / "out/over-time.png").write_text("touched up")
    assert cli(f"{RUN} --out out --fail 1@0.5").status == 2
    assert cli("--positions out/networks/rdb.geojson --protocol omni --out out").status == 0
    assert {"over-time.png", "networks/rdb.geojson"} <= contents(tmp_path / "out").keys()


def test_a_reused_folder_holds_the_new_run_the_store_and_the_users_files(cli, tmp_path, no_workers):
    cli(f"{RUN} --runs 1 --out out")
    (tmp_path / "out/notes.csv").write_text("mine")
    shutil.copytree("out", "old")
    cli("--nodes 3 --duration 1 --protocol omni --out fresh")
    for flags in f"{RUN} --fail 1@0.5", "--nodes 3 --duration 1 --protocol omni":
        (tmp_path / "old" / LISTING).unlink()  # as version 0.1 leaves a folder
        assert cli(f"{flags} --out out").status == cli(f"{flags} --out old").status == 0
    expected = {*contents(tmp_path / "fresh"), "notes.csv", "study.sqlite"}
    assert contents(tmp_path / "out").keys() == contents(tmp_path / "old").keys() == expected


def test_a_result_from_json_is_not_the_folders_to_remove_or_to_replace_as_an_input(cli, tmp_path):
    cli(f"{RUN} --json study.json")
    assert cli(f"{RUN} --out .").status == cli(f"{RUN} --out .").status == 0
    assert (tmp_path / "study.json").exists()
    assert "this run uses" in cli("--positions result.json --out . --overwrite").err


def test_names_that_differ_in_case_alone_get_files_of_their_own(cli, tmp_path):
    (tmp_path / "p.py").write_text("from sim import Rdb\nclass RDB(Rdb): pass\nclass Optimum(Rdb): pass\n")
    cli(f"{RUN} --protocol p.py:RDB,p.py:Optimum --compare-optimum --out out")
    stems = {path.stem for path in (tmp_path / "out/networks").iterdir()}
    assert stems == {"rdb", "RDB-2", "optimum", "Optimum-2"}


def test_a_file_that_appears_during_the_run_is_kept(tmp_path):
    (out := OutputFolder(str(tmp_path), overwrite=False)).check(["a.csv", "b.csv"])
    (tmp_path / "a.csv").write_text("mine")
    with pytest.warns(InputWarning, match="a.csv"):
        out.fill({"a.csv": b"new", "b.csv": b"new"})
    assert contents(tmp_path).items() >= {"a.csv": b"mine", "b.csv": b"new"}.items()


def test_a_listing_has_no_say_outside_its_folder(tmp_path):
    (tmp_path / "mine").write_text("mine")
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / LISTING).write_text(f"{hashlib.sha256(b'mine').hexdigest()}  ../mine\n")
    OutputFolder(str(tmp_path / "out"), overwrite=True).fill({})
    assert (tmp_path / "mine").exists()


@pytest.mark.parametrize("mine", [[], ["mine.txt"]])
def test_a_study_removes_a_runs_folder_of_networks_unless_it_holds_a_users_file(tmp_path, mine):
    OutputFolder(str(tmp_path), False).fill({"networks/rdb.graphml": b"run"})
    for name in mine:
        (tmp_path / "networks" / name).write_text("mine")
    OutputFolder(str(tmp_path), False).fill({"runs.csv": b"study"})
    assert (tmp_path / "networks").exists() == bool(mine)
    assert [path.name for path in tmp_path.glob("networks/*")] == mine
