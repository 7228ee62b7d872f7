import re
import shutil
import subprocess
from dataclasses import replace

import pytest
from pyscipopt import SCIP_PARAMSETTING, Model

from beamforming import Connectivity, InputError, Snapshot
from optimizer import OBJECTIVES, export_model, objective_value
from tests.optimizer.brute_force import FIELDS, optima, reference

CASE = reference("exhaustive")[0]


def sign(objective, suffix):
    return -1 if OBJECTIVES[objective].maximize and suffix.lower() == ".mps" else 1


def cbc(path):
    subprocess.run(
        ["cbc", path, "solve", "solution", path.with_name("answer")], check=True, capture_output=True
    )
    return float(re.match(r"Optimal - objective value (\S+)", path.with_name("answer").read_text())[1])


def glpsol(path):
    form = "--lp" if path.suffix == ".lp" else "--freemps"
    subprocess.run(["glpsol", form, path, "-o", path.with_name("answer")], check=True, capture_output=True)
    return float(re.search(r"OPTIMAL\nObjective: +\S+ = (\S+)", path.with_name("answer").read_text())[1])


@pytest.mark.parametrize("program", [cbc, glpsol])
@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_other_solvers_find_the_same_optimum(tmp_path, objective, suffix, program):
    if not shutil.which(program.__name__):
        pytest.skip(f"{program.__name__} is not installed (Debian: coinor-cbc, glpk-utils)")
    for snapshot in replace(CASE["snapshot"], off={5, 6}, gateways={1}), Snapshot([(0, 0)], gateways={0}):
        export_model(snapshot, tmp_path / f"model{suffix}", objective)
        expected = sign(objective, suffix) * optima(snapshot)[objective]
        assert program(tmp_path / f"model{suffix}") == pytest.approx(expected)


def read_and_solve(path):
    model = Model()
    model.hideOutput()
    model.setSeparating(SCIP_PARAMSETTING.OFF)
    model.setHeuristics(SCIP_PARAMSETTING.OFF)
    model.readProblem(str(path))
    model.optimize()
    assert model.getStatus() == "optimal"
    return model


@pytest.mark.parametrize("suffix", [".lp", ".MPS"])
@pytest.mark.parametrize("objective", FIELDS)
def test_the_file_has_the_optimum_and_names_its_beams(tmp_path, capfd, objective, suffix):
    export_model(CASE["snapshot"], tmp_path / f"model{suffix}", objective)
    assert capfd.readouterr() == ("", "")
    (path,) = tmp_path.iterdir()
    model = read_and_solve(path.rename(path.with_suffix(suffix.lower())))
    taken = [x.name.split("_") for x in model.getVars() if x.name.startswith("x_") and model.getVal(x) > 0.5]
    beams_deg = [float(name[3]) for name in sorted(taken, key=lambda name: int(name[1]))]
    assert model.getObjVal() == pytest.approx(sign(objective, suffix) * CASE[FIELDS[objective]])
    assert objective_value(Connectivity(CASE["snapshot"], beams_deg), objective) == CASE[FIELDS[objective]]


def test_the_pairs_can_be_given(tmp_path):
    export_model(CASE["snapshot"], tmp_path / "free.lp", "max-links", pairs=0)
    assert read_and_solve(tmp_path / "free.lp").getObjVal() == CASE["max_links"] > CASE["then_max_links"]


def test_a_network_with_no_link(tmp_path):
    export_model(Snapshot([(0, 0)]), tmp_path / "alone.lp", "min-hops")
    assert read_and_solve(tmp_path / "alone.lp").getObjVal() == 0


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("model.txt", {}, r"\.lp or \.mps"),
        ("model.lp", {"pairs": -1}, "pairs must"),
        ("model.lp", {"objective": "min-hops", "time_limit_s": 1e-9}, "allow more time"),
        ("old.lp/model.lp", {}, "cannot write"),
    ],
)
def test_refusals_leave_no_file(tmp_path, name, arguments, message):
    (tmp_path / "old.lp").write_text("old")
    with pytest.raises(InputError, match=message):
        export_model(CASE["snapshot"], tmp_path / name, **arguments)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
