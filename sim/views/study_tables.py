"""A study's summary as tables of text."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from optimizer import OBJECTIVES
from sim.outcomes import Data
from sim.results import VERSION, Estimate, Point, Study
from sim.studies.columns import Columns, value_text
from sim.views.captions import baseline_note, demands_notes, needs_notes, over_time_note, percent_range
from sim.views.tables import Table, is_prototyping
from sim.views.traffic_tables import traffic_notes

_ERRORS_SHOWN = 5
_METRICS_SHOWN = 4
_COLUMNS = (
    "",
    "runs",
    "path probability",
    "Δ",
    "to gateway",
    "objective",
    "gap",
    "share of optimum",
    "mean share",
    "longest outage (s)",
    "delivery",
    "delay (ms)",
    "rate bound",
    "settled (s)",
    "beacons by then",
)


def label(values: Data) -> str:
    return " ".join(f"{name.removeprefix('params.')}={value_text(value)}" for name, value in values.items())


def study_tables(study: Study, plotted: Sequence[str] = ()) -> list[Table]:
    """The summary, and the means of the `plotted` columns or else, for prototypes, of their own measures."""
    owns = [(name, own) for point in study["points"] for name, own in point["protocols"].items()]
    wanted = list(plotted)
    if not wanted and is_prototyping(name for name, own in owns if "discovery" in own):
        metrics = dict.fromkeys(
            f"metrics_{metric}_mean" for _, own in owns for metric in own.get("metrics", ())
        )
        wanted = ["discovery_share", "discovery_time_90_s", *list(metrics)[:_METRICS_SHOWN]]
    return [summary_table(study), *([_columns_table(study, wanted)] if wanted else [])]


def summary_table(study: Study) -> Table:
    """Columns that no row fills are left out."""
    rows: list[dict[str, str]] = []
    notes: list[str] = []
    for point in study["points"]:
        indent = "  " * bool(point["values"])
        if point["values"]:
            rows.append({"": label(point["values"])})
        for previous, name in pairwise(["", *point["protocols"]]):
            rows.append({"": indent + name} | _protocol_cells(point, name, previous))
            if point["protocols"][name]["baseline"] and point["optimum"]:
                notes.append(baseline_note(name))
            notes += needs_notes(name, point["protocols"][name])
        if point["optimum"]:
            rows.append({"": indent + "optimum"} | _optimum_cells(point, point["optimum"]))
            if point["optimum"]["unproven"]:
                notes.append("A range runs from the unproven optima's best values to their bounds.")
        if any("over_time" in own for own in point["protocols"].values()):
            notes += [
                over_time_note(point["settings"]),
                "Path probability and gap are of the last instant.",
            ]
        if point["settings"].get("traffic"):
            notes += traffic_notes(point["settings"], bool(point["optimum"]))
    if not any(name in ("margin_db", "pointing_error_deg") for grid in study["grid"] for name in grid):
        notes += demands_notes(study["settings"])
    errors = Counter(row["error"] for row in study["rows"] if row["error"])
    notes += [f"Failed ({count}): {error}" for error, count in errors.most_common(_ERRORS_SHOWN)]
    header = [column for column in _COLUMNS if any(row.get(column, "-") != "-" for row in rows)]
    cells = [[row.get(column, "") for column in header] for row in rows]
    key = ["Means ± the half-width of their 95% confidence intervals."] * ("±" in str(cells))
    key += ["Δ is paired, against the row above."] * ("Δ" in header)
    if study["version"] != VERSION:
        notes.append(
            f"These runs are of beamgap {study['version']}. Run the study again for those of {VERSION}."
        )
    return Table("", header, cells, list(dict.fromkeys(filter(None, [" ".join(key), *notes]))))


def _protocol_cells(point: Point, name: str, previous: str) -> dict[str, str]:
    own = point["protocols"][name]
    gap = _range(own.get("gap"), own["baseline"])
    if lost := own.get("lost_first_stage"):
        gap = f"{lost} lost on pairs" + (f", else {gap}" if gap != "-" else "")
    unsettled = f" ({own['unsettled']} did not)" if own["unsettled"] else ""
    cells = {
        "runs": _runs(own),
        "path probability": _mean(own["path_probability"]),
        "to gateway": _mean(own.get("to_gateway"), "{:.1f}"),
        "gap": gap,
        "share of optimum": _range(own.get("share_of_optimum"), own["baseline"]),
        "settled (s)": _mean(own["convergence_s"], "{:.1f}", ci=False) + unsettled,
        "beacons by then": _mean(own["beacons_to_converge"], "{:,.0f}", ci=False),
    }
    if lasting := own.get("over_time"):
        count = lasting["share"]["low"]["n"]
        some = f" ({count} of {own['runs']})" * (count < own["runs"])
        cells["mean share"] = _range(lasting["share"], own["baseline"]) + some
        cells["longest outage (s)"] = _range(lasting["longest_outage_s"], own["baseline"], digits=1)
    for difference in point["differences"]:
        if (difference["protocol"], difference["minus"]) == (name, previous):
            cells["Δ"] = _mean(difference["path_probability"], "{:+.3f}")
    return cells | _objective_cell(point, own["value"]) | _traffic_cells(own)


def _optimum_cells(point: Point, optimum: Data) -> dict[str, str]:
    reach = {"low": optimum.get("to_gateway"), "high": optimum.get("to_gateway")}
    if point["settings"]["objective"] == "to-gateway":
        reach["high"] = optimum["bound"]
    return {
        "runs": _runs(optimum),
        "path probability": _range(optimum["path_probability"], digits=3),
        "to gateway": _range(reach, digits=1),
        "gap": "proven" if optimum["runs"] and not optimum["unproven"] else f"{optimum['unproven']} unproven",
        **_traffic_cells(optimum),
    } | _objective_cell(point, optimum["value"], optimum["bound"])


def _traffic_cells(summary: Data) -> dict[str, str]:
    if not (traffic := summary.get("traffic")):
        return {}
    return {
        "delivery": _cell(traffic["delivery_ratio"], summary["runs"]),
        "delay (ms)": _cell(traffic["delay_s"]["mean"], summary["runs"], 1000),
        "rate bound": _cell(traffic["rate_bound"], summary["runs"]),
    }


def _objective_cell(point: Point, *estimates: Data | None) -> dict[str, str]:
    """The mean, or the range of means, in the objective's unit, if no other column says it."""
    unit = OBJECTIVES[point["settings"]["objective"]].unit
    means = sorted({estimate["mean"] for estimate in estimates if estimate})
    text = " to ".join(f"{mean:.1f}" for mean in means)
    return {"objective": f"{text} {unit}"} if means and unit not in ("pairs", "nodes") else {}


def _columns_table(study: Study, wanted: list[str]) -> Table:
    columns = Columns(study)
    header = ["", *dict.fromkeys(map(columns.named, wanted))]
    rows = []
    for index, point in enumerate(study["points"]):
        if point["values"]:
            rows.append([label(point["values"])] + [""] * (len(header) - 1))
        for name, own in [*point["protocols"].items(), ("optimum", point["optimum"])]:
            found = [columns.estimate(column, index, name) for column in header[1:]]
            if own and (any(found) or name != "optimum"):
                rows.append(
                    ["  " * bool(point["values"]) + name, *(_cell(each, own["runs"]) for each in found)]
                )
    partial = any(cell.endswith(")") for row in rows for cell in row[1:])
    return Table(
        "Other measures", header, rows, ["(n of N): a mean of only the runs that have a value."] * partial
    )


def _cell(estimate: Estimate | None, runs: int, factor: float = 1) -> str:
    if not estimate:
        return "-"
    ci = estimate["ci"]
    estimate = {"mean": factor * estimate["mean"], "ci": ci and factor * ci, "n": estimate["n"]}
    size = max(abs(estimate["mean"]), estimate["ci"] or 0) or 1
    form = f"{{:,.{max(2 - math.floor(math.log10(size)), 0)}f}}" if 1e-4 <= size < 1e12 else "{:.3g}"
    return _mean(estimate, form) + f" ({estimate['n']} of {runs})" * (estimate["n"] < runs)


def differences_table(study: Study) -> Table:
    pairs = [(point, pair) for point in study["points"] for pair in point["differences"]]
    forms = {"path_probability": "{:+.3f}"}
    forms |= {"to_gateway": "{:+.1f}"} if any("to_gateway" in pair for _, pair in pairs) else {}
    rows = [
        [label(point["values"]), f"{pair['protocol']} − {pair['minus']}"]
        + [_mean(pair.get(name), form) for name, form in forms.items()]
        for point, pair in pairs
    ]
    header = ["point", "protocols", *(name.replace("_", " ") for name in forms)]
    return Table("Paired differences", header, rows, [], labels=2)


def _runs(summary: Data) -> str:
    return ", ".join(
        [str(summary["runs"])] + [f"{summary[k]} {k}" for k in ("failed", "missing") if summary[k]]
    )


def _mean(estimate: Estimate | None, form: str = "{:.3f}", ci: bool = True) -> str:
    if not estimate:
        return "-"
    spread = f" ± {form.replace('+', '').format(estimate['ci'])}" if ci and estimate["ci"] is not None else ""
    return form.format(estimate["mean"]) + spread


def _range(ends: Data | None, baseline: bool = False, digits: int = 0) -> str:
    """Two means as one figure or an interval, with the wider of their CIs. With no `digits`, in percent."""
    if not ends or not ends["low"] or not ends["high"]:
        return "-"
    low, high = ends["low"]["mean"], ends["high"]["mean"]
    text = (
        f"{low:.{digits}f}" + f" to {high:.{digits}f}" * (low != high) if digits else percent_range(low, high)
    )
    if ends["low"]["ci"] is not None:
        ci = max(ends["low"]["ci"], ends["high"]["ci"])
        text += f" ± {ci:.{digits}f}" if digits else f" ± {100 * ci:.1f}"
    return f"({text})" if baseline else text
