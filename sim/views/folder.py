"""The files that `--out` writes: their names, known before a run, and their content."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure

from beamforming import Omni
from scenarios import Scenario
from scenarios.export import geojson, graphml
from sim.outcomes import Data, as_json
from sim.protocols.loading import split_spec
from sim.results import Result, Study, networks_of
from sim.settings import Settings
from sim.studies import flat_rows
from sim.views.captions import is_planned
from sim.views.csv_files import as_csv, nodes_csv, summary_csv
from sim.views.installation import installation_rows
from sim.views.paper_figures import FIGURE_NAMES, paper_figures
from sim.views.report import run_report, study_report
from sim.views.run_figures import antenna_figure, metrics_figure, networks_figure, samples_figure
from sim.views.study_figures import MAIN_NAMES, plot_figures, plot_name, study_figures
from sim.views.style import render
from sim.views.traffic_figure import traffic_figure, varies_traffic

_NETWORK_FORMATS = {"graphml": graphml, "geojson": geojson}
_STUDY_FORMATS = ("png", "pdf")


def run_names(settings: Settings, scenario: Scenario) -> list[str]:
    """The files of `run_files`."""
    networks = [split_spec(spec)[1] for spec in settings.protocol] + ["optimum"] * settings.solves
    planned = settings.solves and is_planned(settings.model_dump(), bool(scenario.start.gateways))
    return [
        *("result.json", "nodes.csv", "report.html", "networks.png", "antenna.png"),
        *["installation.csv"] * planned,
        *["over-time.png"] * (not scenario.static),
        *(f"{stem}.{form}" for stem in _network_stems(networks).values() for form in _NETWORK_FORMATS),
    ]


def run_files(result: Result, scenario: Scenario) -> dict[str, bytes]:
    texts = {"result.json": as_json(result), "nodes.csv": nodes_csv(result)}
    snapshot = scenario.snapshot(result["time_s"] or 0.0)
    if result["optimum"] and is_planned(result["settings"], bool(snapshot.gateways)):
        texts["installation.csv"] = as_csv(installation_rows(result, result["optimum"]))
    networks = networks_of(result)
    for name, stem in _network_stems(networks).items():
        own = replace(snapshot, antenna=Omni(), antennas={}) if networks[name].get("baseline") else snapshot
        for form, export in _NETWORK_FORMATS.items():
            texts[f"{stem}.{form}"] = export(scenario, own, networks[name]["beams_deg"])
    antenna_name = None if "peak_dbi" in result["nodes"][0] else Path(result["settings"]["antenna"]).name
    figures: dict[str, Callable[[], Figure]] = {
        "networks": partial(networks_figure, result),
        "antenna": partial(antenna_figure, snapshot, antenna_name),
    }
    if "samples" in result:
        figures["over-time"] = partial(samples_figure, result)
    images = _images(figures, ["png"])
    shown = {"antenna pattern": images["antenna.png"]}
    if any(run["metrics"] for run in result["protocols"].values()):
        chart = render(partial(metrics_figure, result), ["png"])["png"]
        shown = {"recorded metrics over time": chart, **shown}
    texts["report.html"] = run_report(result, shown)
    return {name: text.encode() for name, text in texts.items()} | images


def study_names(grids: Sequence[Data], is_paper: bool, plotted: Sequence[str]) -> list[str]:
    """The files of `study_files`."""
    figures = [*(FIGURE_NAMES if is_paper else MAIN_NAMES), *map(plot_name, plotted)]
    figures += ["traffic"] * varies_traffic(grids)
    images = [f"{name}.{form}" for name in figures for form in _STUDY_FORMATS]
    return ["study.json", "runs.csv", "summary.csv", "report.html", *images]


def study_files(study: Study, is_paper: bool, plotted: Sequence[str]) -> dict[str, bytes]:
    figures = plot_figures(study, plotted) | (paper_figures if is_paper else study_figures)(study)
    if varies_traffic(study["grid"]):
        figures = {"traffic": partial(traffic_figure, study), **figures}
    images = _images(figures, _STUDY_FORMATS)
    texts = {
        "study.json": as_json(study),
        "runs.csv": as_csv(flat_rows(study)),
        "summary.csv": summary_csv(study),
        "report.html": study_report(study, plotted, {name: images[f"{name}.png"] for name in figures}),
    }
    return {name: text.encode() for name, text in texts.items()} | images


def _network_stems(names: Iterable[str]) -> dict[str, str]:
    """A path for each network, less its suffix, that is its own also where letter case is ignored."""
    stems: dict[str, str] = {}
    for name in sorted(names, key=lambda name: name != name.lower()):
        stem = plain = "networks/" + re.sub(r"^\W|[^\w.-]", "_", name)
        count = 1
        while stem.casefold() in map(str.casefold, stems.values()):
            stem = f"{plain}-{(count := count + 1)}"
        stems[name] = stem
    return stems


def _images(figures: Mapping[str, Callable[[], Figure]], formats: Iterable[str]) -> dict[str, bytes]:
    return {
        f"{name}.{form}": image
        for name, draw in figures.items()
        for form, image in render(draw, formats).items()
    }
