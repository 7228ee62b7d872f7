"""The files that `--out` writes."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure

from beamforming import Omni
from beamforming.files import atomic_path, write_text
from scenarios import Scenario
from scenarios.export import geojson, graphml
from sim.outcomes import Data, as_json
from sim.views.csv_files import nodes_csv, runs_csv, summary_csv
from sim.views.paper_figures import paper_figures
from sim.views.report import run_report, study_report
from sim.views.run_figures import antenna_figure, networks_figure, samples_figure
from sim.views.study_figures import study_figures
from sim.views.style import render


def write_run(folder: Path, result: Data, scenario: Scenario) -> None:
    write_text(folder / "result.json", as_json(result))
    write_text(folder / "nodes.csv", nodes_csv(result))
    snapshot = scenario.snapshot(result["time_s"] or 0.0)
    for name, network in [*result["protocols"].items(), ("optimum", result["optimum"])]:
        if network:
            own = replace(snapshot, antenna=Omni()) if network.get("baseline") else snapshot
            write_text(folder / "networks" / f"{name}.graphml", graphml(scenario, own, network["beams_deg"]))
            write_text(folder / "networks" / f"{name}.geojson", geojson(scenario, own, network["beams_deg"]))
    antenna_name = Path(result["settings"]["antenna"]).name
    figures: dict[str, Callable[[], Figure]] = {
        "networks": partial(networks_figure, result),
        "antenna": partial(antenna_figure, snapshot.antenna, antenna_name),
    }
    if "samples" in result:
        figures["over-time"] = partial(samples_figure, result)
    images = _write_figures(folder, figures, ["png"])
    write_text(folder / "report.html", run_report(result, {"antenna pattern": images["antenna"]}))


def write_study(folder: Path, study: Data, is_paper: bool) -> None:
    write_text(folder / "study.json", as_json(study))
    write_text(folder / "runs.csv", runs_csv(study))
    write_text(folder / "summary.csv", summary_csv(study))
    images = _write_figures(folder, (paper_figures if is_paper else study_figures)(study), ["png", "pdf"])
    write_text(folder / "report.html", study_report(study, images))


def _write_figures(
    folder: Path, figures: Mapping[str, Callable[[], Figure]], formats: list[str]
) -> dict[str, bytes]:
    """Write each figure in each format, and return the PNG files' content."""
    pngs = {}
    for name, draw in figures.items():
        images = render(draw, formats)
        for form, image in images.items():
            with atomic_path(folder / f"{name}.{form}") as scratch:
                scratch.write_bytes(image)
        pngs[name] = images["png"]
    return pngs
