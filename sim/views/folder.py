"""The files that `--out` writes: their names, known before a run, and their content."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure

from beamforming import Omni
from scenarios import Scenario
from scenarios.export import geojson, graphml
from sim.outcomes import Data, as_json
from sim.protocols.loading import split_spec
from sim.settings import Settings
from sim.views.csv_files import nodes_csv, runs_csv, summary_csv
from sim.views.paper_figures import paper_figures
from sim.views.report import run_report, study_report
from sim.views.run_figures import antenna_figure, networks_figure, samples_figure
from sim.views.study_figures import study_figures
from sim.views.style import render

_NETWORK_FORMATS = {"graphml": graphml, "geojson": geojson}
_STUDY_FORMATS = ("png", "pdf")


def run_names(settings: Settings, scenario: Scenario) -> list[str]:
    """The files of `run_files`."""
    networks = [split_spec(spec)[1] for spec in settings.protocol] + ["optimum"] * settings.solves
    return [
        *("result.json", "nodes.csv", "report.html", "networks.png", "antenna.png"),
        *["over-time.png"] * (not scenario.static),
        *(f"{stem}.{form}" for stem in _network_stems(networks).values() for form in _NETWORK_FORMATS),
    ]


def run_files(result: Data, scenario: Scenario) -> dict[str, bytes]:
    texts = {"result.json": as_json(result), "nodes.csv": nodes_csv(result)}
    snapshot = scenario.snapshot(result["time_s"] or 0.0)
    networks = result["protocols"] | ({"optimum": result["optimum"]} if result["optimum"] else {})
    for name, stem in _network_stems(networks).items():
        own = replace(snapshot, antenna=Omni()) if networks[name].get("baseline") else snapshot
        for form, export in _NETWORK_FORMATS.items():
            texts[f"{stem}.{form}"] = export(scenario, own, networks[name]["beams_deg"])
    antenna_name = Path(result["settings"]["antenna"]).name
    figures: dict[str, Callable[[], Figure]] = {
        "networks": partial(networks_figure, result),
        "antenna": partial(antenna_figure, snapshot.antenna, antenna_name),
    }
    if "samples" in result:
        figures["over-time"] = partial(samples_figure, result)
    images = _images(figures, ["png"])
    texts["report.html"] = run_report(result, {"antenna pattern": images["antenna.png"]})
    return {name: text.encode() for name, text in texts.items()} | images


def study_names(is_paper: bool) -> list[str]:
    """The files of `study_files`."""
    figures = (paper_figures if is_paper else study_figures)({})
    images = [f"{name}.{form}" for name in figures for form in _STUDY_FORMATS]
    return ["study.json", "runs.csv", "summary.csv", "report.html", *images]


def study_files(study: Data, is_paper: bool) -> dict[str, bytes]:
    figures = (paper_figures if is_paper else study_figures)(study)
    images = _images(figures, _STUDY_FORMATS)
    texts = {
        "study.json": as_json(study),
        "runs.csv": runs_csv(study),
        "summary.csv": summary_csv(study),
        "report.html": study_report(study, {name: images[f"{name}.png"] for name in figures}),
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
