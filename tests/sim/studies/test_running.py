import json
import os
import resource
import sqlite3
import subprocess
import sys
import time
from contextlib import closing

import pytest

from beamforming import InputError, InputWarning
from sim import Settings, compare, open_study, run_study
from sim.studies import executors
from sim.studies.planning import Plan
from tests.sim.support import PROGRAM, ROOT, run_program, without_timings

LOOPBACK = {
    "host": "127.0.0.1",
    "dashboard_address": "127.0.0.1:0",
    "worker_dashboard_address": "127.0.0.1:0",
}
SOURCE = """\
import os
from sim import Protocol
from turning import TURN_DEG

class Mine(Protocol):
    class Params(Protocol.Params):
        fate: str = "live"

    def run(self):
        if self.radio.id == 0 and "RUN_LOG" in os.environ:
            with open(os.environ["RUN_LOG"], "a") as log:
                log.write("started\\n")
        if self.params.fate == "crash":
            os._exit(9)
        assert self.params.fate == "live"
        yield self.radio.steer(self.radio.beam_deg + TURN_DEG)
"""


@pytest.fixture
def settings(tmp_path, monkeypatch):
    monkeypatch.setattr("sys.path", list(sys.path))
    sys.modules.pop("turning", None)  # another test's
    (folder := tmp_path / "inputs").mkdir()
    (folder / "mine.py").write_text(SOURCE)
    (folder / "turning.py").write_text("TURN_DEG = 10\n")
    (folder / "sites.csv").write_text("x,y\n0,0\n90,10\n300,40\n320,100\n")
    protocol = ["mndb", f"{folder}/mine.py:Mine"]
    return Settings(positions=folder / "sites.csv", protocol=protocol, compare_optimum=True)


def stored(path, query="SELECT count(*) FROM runs"):
    with closing(sqlite3.connect(path, timeout=30)) as db:
        return db.execute(query).fetchone()[0]


def test_local_workers_and_dask_give_the_same_rows_as_single_runs(settings, tmp_path):
    distributed = pytest.importorskip("distributed")
    study = {"grid": [{"tx_power_dbm": [10, 20]}, {"params.Mine.fate": "crash", "seed": 1}], "runs": 2}
    parallel = run_study(settings, tmp_path / "parallel", workers=2, **study)
    local = LOOPBACK | {"local_directory": tmp_path / "dask"}
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, env={"PYTHONPATH": str(ROOT)}, **local
    ) as cluster:
        remote = run_study(settings, tmp_path / "dask.sqlite", scheduler=cluster.scheduler_address, **study)
    assert [row["error"] for row in remote["rows"] if row["error"]] == ["the worker crashed (exit status 9)"]
    assert without_timings(parallel) == without_timings(remote)

    single = compare(settings.changed(seed=2, tx_power_dbm=10))["protocols"]
    for row in parallel["rows"][3:5]:
        assert (row["beams_deg"], row["gap"]) == (
            single[row["name"]]["beams_deg"],
            single[row["name"]]["gap"],
        )


def test_a_study_whose_dask_workers_are_all_lost_says_so_and_ends(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(executors, "_WORKERS_WAIT_S", 0.1)
    monkeypatch.setattr(executors, "_PATIENCE_S", 0.1)
    local = LOOPBACK | {"protocol": "tcp://", "local_directory": tmp_path / "dask"}
    plan = Plan(Settings(protocol="rdb", nodes=2), [], 1)
    with distributed.LocalCluster(n_workers=1, processes=False, **local) as cluster:

        def tasks():
            cluster.scale(0)
            cluster.sync(cluster._correct_state)
            yield from map(plan.task, plan.keys)

        with pytest.warns(InputWarning, match="no workers"), pytest.raises(InputError, match="to resume"):
            list(executors.run_on_cluster(tasks(), {}, cluster.scheduler_address))


def test_a_workers_imports_keep_the_standard_library_first(tmp_path, monkeypatch):
    (packages := tmp_path / "site-packages").mkdir()
    (packages / "queue.py").write_text("raise SystemExit('a backport')")
    monkeypatch.setattr("sys.path", [*sys.path, str(packages)])
    monkeypatch.setattr("sim.studies.worker.ROOT", packages)
    assert (
        run_study(Settings(protocol="rdb", nodes=2), tmp_path / "s", workers=1)["rows"][0]["status"] == "ok"
    )


def test_shared_work_is_done_once(settings, tmp_path, no_workers):
    study = run_study(settings, store := tmp_path / "s", grid={"mndb.rounds": [1, 2, 3]}, runs=2)
    assert len(study["rows"]) == 3 * 2 * 3
    assert stored(store) == 2 * (3 + 1 + 1)


def test_failures_are_recorded_and_the_rest_go_on(settings, tmp_path):
    study = run_study(settings, tmp_path / "s", grid={"params.fate": ["crash", "raise", "live"]}, workers=1)
    crashed, raised, lived = (row for row in study["rows"] if row["name"] == "Mine")
    assert crashed["error"] == "the worker crashed (exit status 9)"
    assert raised["error"].startswith("mine.py:15: node ")
    assert lived["status"] == "ok"
    assert [point["protocols"]["Mine"]["failed"] for point in study["points"]] == [1, 1, 0]


@pytest.mark.parametrize(
    ("file", "text", "new_runs"),
    [
        ("turning.py", "TURN_DEG = 20\n", 1),
        ("mine.py", SOURCE + "\n", 1),
        ("sites.csv", "x,y\n0,0\n400,0\n", 3),
    ],
)
def test_changed_files_never_mix_with_old_rows(settings, tmp_path, file, text, new_runs, no_workers):
    first = run_study(settings, store := tmp_path / "s")
    (tmp_path / "inputs" / file).write_text(text)
    second = run_study(settings, store)
    assert stored(store) == 3 + new_runs
    assert without_timings(second) == without_timings(run_study(settings, tmp_path / "fresh"))
    assert (open_study(store, 1), open_study(store)) == (first, second)


def test_after_kill_9_it_resumes_and_repeats_no_finished_run(settings, tmp_path, no_workers):
    store, log = tmp_path / "s", tmp_path / "log"
    flags = ["--protocol", ",".join(settings.protocol), "--nodes", "8", "--runs", "12", "--store", str(store)]
    with subprocess.Popen([*PROGRAM, *flags, "--workers", "1"], stderr=subprocess.PIPE) as process:
        while process.poll() is None and not (store.exists() and store.stat().st_size and stored(store) >= 4):
            time.sleep(0.01)
        process.kill()
        process.stderr.read()  # until its worker has gone too
    mine_done = stored(store, "SELECT count(*) FROM runs WHERE task LIKE '%Mine%'")
    assert 0 < mine_done < 12
    assert "missing" in {row["status"] for row in open_study(store)["rows"]}

    resumed = run_program(*flags, "--workers", "1", "--json", "-", env=os.environ | {"RUN_LOG": str(log)})
    assert log.read_text().count("started") == 12 - mine_done
    whole = run_study(Settings(protocol=settings.protocol, nodes=8), tmp_path / "whole", runs=12)
    assert json.loads(resumed.stdout) == whole


def test_a_full_disk_gives_a_clear_error_and_keeps_what_was_stored(tmp_path, no_workers):
    store, flags = tmp_path / "s", ["--protocol", "rdb", "--runs", "60", "--workers", "1"]

    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (80_000, 80_000))

    full = run_program(*flags, "--store", store, preexec_fn=limit_files)
    assert (full.returncode, "Traceback" in full.stderr) == (2, False)
    assert "free space" in full.stderr
    assert 0 < stored(store) < 60
    assert run_study(Settings(protocol="rdb"), store, runs=60)["points"][0]["protocols"]["rdb"]["runs"] == 60


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("CREATE TABLE mine (x)", "not a beamgap study file"),
        (
            f"CREATE TABLE t(x);PRAGMA application_id = {int.from_bytes(b'bgap')}; PRAGMA user_version = 99",
            "later",
        ),
    ],
)
def test_a_file_that_is_not_ours_is_left_alone(tmp_path, script, message):
    with closing(sqlite3.connect(store := tmp_path / "s")) as db:
        db.executescript(script)
    before = store.read_bytes()
    with pytest.raises(InputError, match=message):
        run_study(Settings(), store)
    assert store.read_bytes() == before
