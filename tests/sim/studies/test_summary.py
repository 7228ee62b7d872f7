import numpy as np
import pytest
from scipy import stats

from sim import Settings, run_study
from sim.studies.summary import estimate, ratio
from sim.views.study_tables import summary_table


def test_an_estimate_is_the_student_t_interval():
    values = [0.1, 0.4, 0.35, 0.9, 0.6]
    low, high = stats.ttest_1samp(values, 0).confidence_interval()
    assert estimate(values) == pytest.approx({"mean": 0.47, "ci": (high - low) / 2, "n": 5})
    assert estimate([3]) == {"mean": 3, "ci": None, "n": 1}


def test_the_interval_of_a_ratio_covers_the_truth_about_95_times_in_100():
    rng, covered = np.random.default_rng(1), 0
    for _ in range(400):
        whole = rng.uniform(0.3, 1, 60)
        found = ratio((whole * rng.uniform(0.2, 1, 60)).tolist(), whole.tolist())
        covered += abs(found["mean"] - 0.6) <= found["ci"]
    assert 368 <= covered <= 392


def test_unproven_optima_are_carried_as_intervals(tmp_path, no_workers):
    settings = Settings(tx_power_dbm=16, protocol="rdb,tndb", compare_optimum=True, time_limit_s=1e-6)
    study = run_study(settings, tmp_path / "s", runs=3)
    (point,) = study["points"]
    rdb, tndb, optima = (
        [row for row in study["rows"] if row["name"] == n] for n in ("rdb", "tndb", "optimum")
    )
    assert (point["optimum"]["runs"], point["optimum"]["unproven"]) == (3, 3)
    assert all(best["value"] >= own["value"] for best, own in zip(optima, tndb, strict=True))
    highs = [1 - own["value"] / best["bound"] for best, own in zip(optima, tndb, strict=True)]
    gap = point["protocols"]["tndb"]["gap"]
    assert gap["low"]["mean"] < gap["high"]["mean"] == pytest.approx(np.mean(highs))

    paired = stats.ttest_rel(*([row["path_probability"] for row in rows] for rows in (tndb, rdb)))
    found = point["differences"][0]["path_probability"]
    assert (found["mean"] - found["ci"], found["mean"] + found["ci"]) == pytest.approx(
        paired.confidence_interval()
    )
    text = summary_table(study).text()
    assert "3 unproven" in text
    assert " to " in text
