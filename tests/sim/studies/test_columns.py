import csv
import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from beamforming import InputError
from sim import Settings, run_study
from sim.studies import flat_rows
from sim.studies.columns import Columns
from sim.views.study_figures import plot_figures
from sim.views.study_tables import study_tables

SOURCE = """\
from sim import Protocol

class Mine(Protocol):
    needs_compass = True

    class Params(Protocol.Params):
        gain: float = 1

    def run(self):
        if self.radio.id == 0:
            self.radio.record("=my.beam", self.params.gain * self.radio.beam_deg)
            if self.radio.beam_deg < 180:
                self.radio.record("sometimes", 1)
        yield self.radio.sleep(0)
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("study")


@pytest.fixture(scope="module")
def study(folder):
    (folder / "mine.py").write_text(SOURCE)
    settings = Settings(nodes=2, protocol=f"{folder}/mine.py:Mine", duration_s=2, compass=False)
    return run_study(settings, folder / "s", grid={"Mine.gain": np.arange(1, 3)}, runs=6, workers=1)


def beams_deg(study):
    return [row["metrics"]["=my.beam"]["mean"] for row in study["rows"][:6]]


def test_flat_rows_go_straight_into_pandas(study):
    frame = pd.DataFrame(flat_rows(study))
    means = frame.groupby("params.Mine.gain")["metrics_=my.beam_mean"].mean()
    assert means[2] == pytest.approx(2 * means[1]) == pytest.approx(sum(beams_deg(study)) / 3)
    assert not [
        value for row in flat_rows(study) for value in row.values() if isinstance(value, (list, dict))
    ]


def test_a_metric_is_summarised_and_plotted_with_its_interval(study):
    low, high = stats.ttest_1samp(beams_deg(study), 0).confidence_interval()
    summary = study["points"][0]["protocols"]["Mine"]["metrics"]["=my.beam"]["mean"]
    assert summary == pytest.approx({"mean": (low + high) / 2, "ci": (high - low) / 2, "n": 6})
    (draw,) = plot_figures(study, ["=my.beam"]).values()
    (ax,) = draw().axes
    line, _, (bars,) = ax.containers[0]
    assert ax.get_ylabel() == "mean =my.beam (95% CI)"
    assert list(line.get_xdata()) == [1, 2]
    assert bars.get_segments()[1][:, 1] == pytest.approx([2 * low, 2 * high])


def test_a_mean_of_only_some_runs_and_a_given_compass_are_marked(study):
    count = sum(beam_deg < 180 for beam_deg in beams_deg(study))
    summary, others = (table.text() for table in study_tables(study))
    assert 0 < count < 6
    assert f"({count} of 6)" in others
    assert "Mine needs a compass" in summary


def test_a_column_is_named_with_dots_or_underscores(study):
    columns = Columns(study)
    for name in "discovery.time_90_s", "discovery_time_90_s", "time_90_s":
        assert columns.named(name) == "discovery_time_90_s"
    with pytest.raises(InputError, match="did you mean tx_energy_j"):
        columns.named("tx_energy")
    assert columns.named("sometimes.max") == "metrics_sometimes_max"
    with pytest.raises(InputError, match="did you mean metrics_sometimes_mean"):
        columns.named("somet")


def test_a_stored_study_plots_any_column(study, folder, cli, tmp_path, quick_views):
    assert cli("--plot metrics.sometimes --out out --open", folder / "s").status == 0
    assert (tmp_path / "out/means-metrics_sometimes.png").read_bytes().startswith(b"\x89PNG")
    with (tmp_path / "out/runs.csv").open(newline="") as file:
        assert [float(row["metrics_=my.beam_mean"]) for row in csv.DictReader(file)][:6] == beams_deg(study)
    assert json.loads((tmp_path / "out/study.json").read_text()) == study
