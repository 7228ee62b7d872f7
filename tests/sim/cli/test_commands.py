import json
import os
import signal
import subprocess
import sys

import networkx as nx
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from beamforming import InputError
from sim import Settings
from sim.config import read_config
from tests.sim.support import PROGRAM, ROOT, without_timings

QUICK = "--nodes 6 --side 300 --protocol omni,mndb"


def test_the_table_has_each_protocol_the_optimum_and_the_proof(cli):
    done = cli(f"{QUICK} --compare-optimum")
    assert done.status == 0
    assert [line.split()[0] for line in done.out.splitlines()[3:6]] == ["omni", "mndb", "optimum"]
    assert "proven in" in done.out


def test_an_unproven_optimum_and_a_lost_first_stage_are_said_plainly(cli):
    done = cli("--protocol rdb,tndb --tx-power 16 --compare-optimum --objective min-hops --time-limit 1e-6")
    assert done.status == 0
    for words in "NOT proven", "best found", "% of pairs", "behind on the first stage", "first stage is open":
        assert words in done.out


def test_a_result_runs_again_from_its_own_settings(cli, tmp_path):
    cli(f"{QUICK} --compare-optimum --antenna uca --param mndb.rounds=1 --json first.json")
    first, again = json.loads((tmp_path / "first.json").read_text()), cli("--config first.json --json -")
    assert without_timings(json.loads(again.out)) == without_timings(first)
    assert "warning" not in again.err
    assert first["optimum"]["directions"] == 36


def test_flags_override_the_file_whose_paths_are_relative_to_it(cli, tmp_path):
    (folder := tmp_path / "site").mkdir()
    (folder / "nodes.txt").write_text("id x y\na 0 0\nb 300 0\n")
    (folder / "run.toml").write_text(
        'positions = "nodes.txt"\ntx-power = 3\nseed = 4\nprotocol = ["mndb"]\n'
        "[params.mndb]\nrounds = 1\nslots = 2\n"
    )
    result = json.loads(cli("--config site/run.toml --tx-power 19 --param rounds=2 --dwell 0.2 --json -").out)
    assert (result["settings"]["tx_power_dbm"], result["settings"]["seed"]) == (19, 4)
    assert result["protocols"]["mndb"]["params"].items() >= {"rounds": 2, "slots": 2, "dwell_s": 0.2}.items()
    assert [node["id"] for node in result["nodes"]] == ["a", "b"]


def test_out_trace_and_export_agree_with_the_result(cli, tmp_path):
    assert (
        cli(f"{QUICK} --compare-optimum --out out --trace events.jsonl --export-model model.lp").status == 0
    )
    result = json.loads((tmp_path / "out/result.json").read_text())
    events = [json.loads(line) for line in (tmp_path / "events.jsonl").read_text().splitlines()]
    for name, run in result["protocols"].items():
        assert sum((e["protocol"], e["event"]) == (name, "send") for e in events) == run["beacons_sent"]
        assert nx.read_graphml(tmp_path / f"out/networks/{name}.graphml").number_of_edges() == run["links"]
    assert (tmp_path / "out/networks.png").read_bytes().startswith(b"\x89PNG")
    assert "Maximize" in (tmp_path / "model.lp").read_text()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--nodes 30000", "pairs of these 30,000 nodes"),
        ("--nodes 0", "--nodes"),
        ("--tx-power loud", "--tx-power"),
        ("--time-limit nan", "--time-limit"),
        ("--objective speed", "should be one of path-probability"),
        ("--node 5", "did you mean --nodes?"),
        ("--walls walls.csv", "did you mean --obstacles?"),
        ("--protocol mndv", "unknown protocol 'mndv'"),
        ("--param rounds", "expected NAME=VALUE"),
        ("--positions gone.csv", "gone.csv"),
        ("--config gone.toml", "gone.toml"),
        ("--config bad.toml", "bad.toml, line 2: unknown setting 'tx_powr'"),
        ("--config bad.toml/x", "bad.toml/x"),
        ("--out bad.toml/out", "cannot write"),
        ("--positions bad.toml --json bad.toml", "a file that this run also uses"),
        ("--workers 2", "outside a study"),
        ("--runs 0", "--runs"),
        ("--objective to-gateway", "needs a gateway"),
        ("--plot links", "outside a study"),
        ("--runs 1000000", "5,000,000 rows"),
        ("--runs 2 --trace t", "in a study"),
        ("--vary tx-powr=1,2", "unknown setting"),
        ("--vary rounds=1,2", "unknown setting 'rounds' (a protocol's parameter is PROTOCOL.NAME)"),
        ("--protocol mndb,optimum", "--compare-optimum adds the optimum"),
        ("--gateway 1,2", "Give each id by itself"),
        ("--vary nodes=3,0", "--nodes"),
        ("--open bad.toml", "bad.toml: cannot use the study file"),
        ("--vary nodes=5,2000 --compare-optimum --solver path", "use the auto solver"),
        ("--nodes 2000 --compare-optimum --solver flow", "use the auto solver"),
    ],
)
def test_bad_input_gets_one_line_and_changes_nothing(cli, tmp_path, flags, message):
    (bad := tmp_path / "bad.toml").write_text("nodes = 3\ntx_powr = 5\n")
    done = cli(flags)
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
    assert message in done.err
    assert list(tmp_path.iterdir()) == [bad]
    assert bad.read_text() == "nodes = 3\ntx_powr = 5\n"


def test_a_flag_that_a_study_cannot_honour_is_named_and_its_folder_opens(cli, quick_views, no_workers):
    varied = "--vary tx-power=1 --vary tx-power=2 --vary seed=4"
    done = cli(f"--nodes 2 --protocol rdb --tx-power 3 --runs 5 {varied} --workers 1 --out out")
    assert "tx_power_dbm is both given and varied" in done.err
    assert "--runs has no effect" in done.err
    assert [line for line in done.out.splitlines() if "=" in line] == ["tx_power_dbm=1", "tx_power_dbm=2"]
    assert not {"±", "Δ"} & set(done.out)  # one run has no interval, and one protocol no difference
    assert cli("--open out").out == done.out


def test_running_out_of_memory_gets_one_line(cli, monkeypatch):
    monkeypatch.setattr("sim.cli.commands.compare", lambda *_, **__: bytearray(2**60))
    done = cli("--nodes 3")
    assert (done.status, done.err.count("\n"), "out of memory" in done.err) == (2, 1, True)


def test_a_study_in_which_no_run_succeeds_is_an_error(cli, tmp_path, no_workers):
    (tmp_path / "p.py").write_text("from sim import Rdb\nclass Bad(Rdb):\n def run(self): yield 1 / 0\n")
    done = cli("--protocol p.py:Bad --nodes 2 --runs 2 --workers 1")
    assert (done.status, "2 failed" in done.out) == (2, True)
    assert "no run succeeded" in done.err


SAMPLE = b'nodes=5\nprotocol=["mndb"]\nfail=["1@2"]\nruns=2\n[params.mndb]\nrounds=1\n[grid]\nk=[1, 2]\n'


@settings(max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.integers(0, len(SAMPLE)),
    st.integers(0, 12),
    st.binary(max_size=4) | st.sampled_from([b"{", b"[[", b"."]),
)
def test_a_damaged_settings_file_is_read_or_refused_by_name(tmp_path, recwarn, start, length, patch):
    (file := tmp_path / "damaged.toml").write_bytes(SAMPLE[:start] + patch + SAMPLE[start + length :])
    try:
        found = read_config(str(file)).keys() <= {*Settings.model_fields, "runs", "grid"}
    except InputError as error:
        found = "damaged.toml" in str(error)
    assert found


def test_help_lists_every_setting_and_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", ROOT / "run_sim.py", "--help-all"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert " ".join(done.stdout.split()).count("(default: ") >= 40
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert not imported & {"scipy", "matplotlib", "networkx", "pyscipopt", "pyproj", "jinja2", "distributed"}


def test_help_fits_one_screen(cli, capsys):
    with pytest.raises(SystemExit):
        cli("--help")
    lines = capsys.readouterr().out.splitlines()
    assert len(lines) <= 50
    assert max(map(len, lines)) <= 110


def test_a_gateway_out_of_reach_is_not_taken_for_a_network_without_links(cli, tmp_path):
    (tmp_path / "sites.csv").write_text("id,x,y\nfar,9000,0\na,0,0\nb,300,0\n")
    done = cli("--protocol none --positions sites.csv --gateway far --objective to-gateway")
    assert "No node can reach a gateway" in done.out
    assert "no links" not in done.out


def test_ctrl_c_in_a_simulation_exits_with_130(tmp_path):
    (tmp_path / "slow.py").write_text(
        "from sim import Rdb\nclass Slow(Rdb):\n def run(self):\n"
        "  print('on', flush=True)\n  yield from super().run()"
    )
    command = [*PROGRAM, "--nodes", "1", "--protocol", "slow.py:Slow", "--duration", "1e8"]
    with subprocess.Popen(
        command, cwd=tmp_path, stderr=subprocess.PIPE, text=True, preexec_fn=default_sigint
    ) as process:
        process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == 130


def test_the_files_are_written_though_nobody_reads_the_table(tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    command = [*PROGRAM, "--nodes", "2", "--protocol", "none", "--json", "result.json"]
    unbuffered = os.environ | {"PYTHONUNBUFFERED": "1"}
    done = subprocess.run(command, cwd=tmp_path, stdout=writing, stderr=subprocess.PIPE, env=unbuffered)
    os.close(writing)
    assert b"Traceback" not in done.stderr
    assert json.loads((tmp_path / "result.json").read_text())["optimum"]["status"] == "optimal"


def default_sigint():
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # a test run in the background inherits an ignored SIGINT
