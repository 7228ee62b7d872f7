"""The report: one HTML file that needs nothing else."""

import base64
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from sim.outcomes import Data
from sim.views.framing import framed
from sim.views.study_tables import differences_table, summary_table
from sim.views.style import COLOURS, series_styles
from sim.views.tables import Table, describe_run, run_tables

_NETWORK_FIELDS = ("beams_deg", "edges", "path_probability")


def run_report(result: Data, images: Mapping[str, bytes]) -> str:
    """`result` must have been made with `replay`. `images` are PNG files by name."""
    styles = series_styles(result["protocols"])
    optimum = result["optimum"]
    framed_m, remark = framed(result)
    data = {
        "frame_m": [*framed_m.min(axis=0).tolist(), *framed_m.max(axis=0).tolist()],
        "remark": remark,
        "nodes": result["nodes"],
        "beamwidth_deg": result["antenna"]["beamwidth_deg"],
        "colours": COLOURS,
        "protocols": [
            {"name": name, "colour": styles[name]["color"], **result["replay"][name]}
            | {field: run[field] for field in _NETWORK_FIELDS}
            for name, run in result["protocols"].items()
        ],
        "optimum": optimum and {field: optimum[field] for field in (*_NETWORK_FIELDS, "status", "objective")},
        "bounds": [
            [
                sample["time_s"],
                sample["optimum"]["path_probability"],
                sample["optimum"]["path_probability_bound"],
            ]
            for sample in result.get("samples", [{"time_s": None, "optimum": optimum}])
            if optimum
        ],
    }
    tables = run_tables(result)
    tables[0] = tables[0]._replace(title="")
    more = [_losses_table(result)] if result["protocols"] else []
    return _render(describe_run(result), tables, images, more, result["settings"], data)


def study_report(study: Data, images: Mapping[str, bytes]) -> str:
    title = f"Study of {len(study['points'])} point{'s' * (len(study['points']) != 1)}"
    settings = study["settings"] | {"runs": study["runs"], "grid": study["grid"]}
    return _render(title, [summary_table(study)], images, [differences_table(study)], settings, None)


def _losses_table(result: Data) -> Table:
    counts = {
        name: {"received": run["frames_received"]} | run["losses"] | run["drops"]
        for name, run in result["protocols"].items()
    }
    header = ["", *(cause.replace("_", " ") for cause in next(iter(counts.values())))]
    rows = [[name, *(f"{count:,}" for count in own.values())] for name, own in counts.items()]
    note = "Each frame counts once for every node in range; the last two columns are frames never sent."
    return Table("Frames received, and lost by cause", header, rows, [note])


def _render(
    title: str, tables: list[Table], images: Mapping[str, bytes], more: list[Table], settings: Data, data: Any
) -> str:
    loader = FileSystemLoader(Path(__file__).parent / "page")
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    encoded = {name: base64.b64encode(image).decode() for name, image in images.items()}
    return environment.get_template("report.html").render(
        title=title, tables=tables, images=encoded, more=more, settings=settings, data=data
    )
