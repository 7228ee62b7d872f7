"""The report: one HTML file that needs nothing else."""

import base64
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from sim.outcomes import Data
from sim.results import NetworkResult, Result, Study
from sim.views.captions import counted, describe_run, has_sites, is_planned, map_key, reach_text
from sim.views.framing import framed
from sim.views.installation import installation_table
from sim.views.measures import main_measure
from sim.views.study_tables import differences_table, study_tables
from sim.views.style import COLOURS, OBSTACLE_COLOUR, series_styles
from sim.views.tables import Table, run_tables

_MAIN_COLUMNS = ("", "gap", "mean share", "to gateway")


def run_report(result: Result, images: Mapping[str, bytes]) -> str:
    """`result` must have been made with `replay`. `images` are PNG files by name."""
    styles = series_styles(result["protocols"])
    optimum = result["optimum"]
    framed_m, remark = framed(result)
    level, bound, _ = main_measure(result["settings"]["objective"])
    samples: Any = result.get("samples", [result])
    data = {
        "frame_m": [*framed_m.min(axis=0).tolist(), *framed_m.max(axis=0).tolist()],
        "key": f"{map_key(result)} {remark}",
        "nodes": result["nodes"],
        "switches": result.get("switches", []),
        "has_sites": has_sites(result),
        "to_gateway": level == "to_gateway",
        "obstacles": result.get("obstacles", []),
        "beamwidth_deg": result["antenna"]["beamwidth_deg"],
        "colours": COLOURS,
        "obstacle_colour": OBSTACLE_COLOUR,
        "protocols": [
            {"name": name, "colour": styles[name]["color"], **_network(run)}
            | {field: result["replay"][name][field] for field in ("instants", "heard", "sector_deg")}
            for name, run in result["protocols"].items()
        ],
        "optimum": optimum
        and _network(optimum) | {"status": optimum["status"], "objective": optimum["objective"]},
        "bounds": [[s["time_s"], s["optimum"][level], s["optimum"][bound]] for s in samples if optimum],
    }
    tables = run_tables(result)
    tables[0] = tables[0]._replace(title="").led_by(*_MAIN_COLUMNS)
    planned = optimum and is_planned(result["settings"], "gateway" in result["nodes"][0])
    return _render(
        images,
        title=describe_run(result),
        tables=tables,
        installation=installation_table(result, optimum) if optimum and planned else None,
        more=[_losses_table(result)] if result["protocols"] else [],
        settings={"version": result["version"], **result["settings"]},
        data=data,
    )


def study_report(study: Study, plotted: Sequence[str], images: Mapping[str, bytes]) -> str:
    return _render(
        images,
        title=f"Study of {counted(len(study['points']), 'point')}",
        tables=[table.led_by(*_MAIN_COLUMNS) for table in study_tables(study, plotted)],
        more=[differences_table(study)],
        settings={
            "version": study["version"],
            **study["settings"],
            "runs": study["runs"],
            "grid": study["grid"],
        },
        data=None,
    )


def _network(network: NetworkResult) -> Data:
    data: Data = {"beams_deg": network["beams_deg"], "edges": network["edges"], "reach": reach_text(network)}
    if traffic := network.get("traffic"):
        data["loads"] = [[a, b, count / traffic["duration_s"]] for a, b, count in traffic["link_loads"]]
    return data


def _losses_table(result: Result) -> Table:
    counts = {
        name: {"received": run["frames_received"]} | run["losses"] | run["drops"]
        for name, run in result["protocols"].items()
    }
    header = ["", *(cause.replace("_", " ") for cause in next(iter(counts.values())))]
    rows = [[name, *(f"{count:,}" for count in own.values())] for name, own in counts.items()]
    note = "Each frame counts once for every node in range; the last two columns are frames never sent."
    return Table("Frames received, and lost by cause", header, rows, [note])


def _render(images: Mapping[str, bytes], **content: Any) -> str:
    loader = FileSystemLoader(Path(__file__).parent / "page")
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    encoded = {name: base64.b64encode(image).decode() for name, image in images.items()}
    return environment.get_template("report.html").render(images=encoded, **content)
