"""A study's summary as tables of text."""

from collections import Counter
from itertools import pairwise
from typing import Any

from optimizer import OBJECTIVES
from sim.outcomes import Data
from sim.views.tables import Table, baseline_note, percent_range

_ERRORS_SHOWN = 5
_COLUMNS = (
    "",
    "runs",
    "path probability",
    "Δ",
    "objective",
    "gap",
    "share of optimum",
    "settled (s)",
    "beacons by then",
)


def value_text(value: Any) -> str:
    if isinstance(value, list):
        return ",".join(map(str, value)) or "none"
    return f"{value:g}" if isinstance(value, float) else str(value)


def label(values: Data) -> str:
    return " ".join(f"{name.removeprefix('params.')}={value_text(value)}" for name, value in values.items())


def summary_table(study: Data) -> Table:
    """Columns that no row fills are left out."""
    rows: list[dict[str, str]] = []
    notes = ["Means ± the half-width of their 95% confidence intervals. Δ is paired, against the row above."]
    for point in study["points"]:
        indent = "  " * bool(point["values"])
        if point["values"]:
            rows.append({"": label(point["values"])})
        for previous, name in pairwise(["", *point["protocols"]]):
            rows.append({"": indent + name} | _protocol_cells(point, name, previous))
            if point["protocols"][name]["baseline"] and point["optimum"]:
                notes.append(baseline_note(name))
        if point["optimum"]:
            rows.append({"": indent + "optimum"} | _optimum_cells(point))
            if point["optimum"]["unproven"]:
                notes.append("A range runs from the unproven optima's best values to their bounds.")
    errors = Counter(row["error"] for row in study["rows"] if row["error"])
    notes += [f"Failed ({count}): {error}" for error, count in errors.most_common(_ERRORS_SHOWN)]
    header = [column for column in _COLUMNS if any(row.get(column, "-") != "-" for row in rows)]
    cells = [[row.get(column, "") for column in header] for row in rows]
    return Table("", header, cells, list(dict.fromkeys(notes)))


def _protocol_cells(point: Data, name: str, previous: str) -> dict[str, str]:
    own = point["protocols"][name]
    gap = _range(own.get("gap"), own["baseline"])
    if lost := own.get("lost_first_stage"):
        gap = f"{lost} lost on pairs" + (f", else {gap}" if gap != "-" else "")
    unsettled = f" ({own['unsettled']} did not)" if own["unsettled"] else ""
    cells = {
        "runs": _runs(own),
        "path probability": _mean(own["path_probability"]),
        "gap": gap,
        "share of optimum": _range(own.get("share_of_optimum"), own["baseline"]),
        "settled (s)": _mean(own["convergence_s"], "{:.1f}", ci=False) + unsettled,
        "beacons by then": _mean(own["beacons_to_converge"], "{:,.0f}", ci=False),
    }
    for difference in point["differences"]:
        if (difference["protocol"], difference["minus"]) == (name, previous):
            cells["Δ"] = _mean(difference["path_probability"], "{:+.3f}")
    return cells | _objective_cell(point, own["value"])


def _optimum_cells(point: Data) -> dict[str, str]:
    optimum = point["optimum"]
    return {
        "runs": _runs(optimum),
        "path probability": _range(optimum["path_probability"], percent=False),
        "gap": "proven" if optimum["runs"] and not optimum["unproven"] else f"{optimum['unproven']} unproven",
    } | _objective_cell(point, optimum["value"], optimum["bound"])


def _objective_cell(point: Data, *estimates: Data | None) -> dict[str, str]:
    """The mean, or the range of means, in the objective's unit, if the path probability does not say it."""
    unit = OBJECTIVES[point["settings"]["objective"]].unit
    means = sorted({estimate["mean"] for estimate in estimates if estimate})
    text = " to ".join(f"{mean:.1f}" for mean in means)
    return {"objective": f"{text} {unit}"} if means and unit != "pairs" else {}


def differences_table(study: Data) -> Table:
    rows = [
        [label(point["values"]), f"{d['protocol']} − {d['minus']}", _mean(d["path_probability"], "{:+.3f}")]
        for point in study["points"]
        for d in point["differences"]
    ]
    return Table("Paired differences", ["point", "protocols", "path probability"], rows, [], labels=2)


def _runs(summary: Data) -> str:
    return ", ".join(
        [str(summary["runs"])] + [f"{summary[k]} {k}" for k in ("failed", "missing") if summary[k]]
    )


def _mean(estimate: Data | None, form: str = "{:.3f}", ci: bool = True) -> str:
    if not estimate:
        return "-"
    spread = f" ± {estimate['ci']:.3f}" if ci and estimate["ci"] is not None else ""
    return form.format(estimate["mean"]) + spread


def _range(ends: Data | None, baseline: bool = False, percent: bool = True) -> str:
    """Two means as one figure or an interval, with the wider of their confidence intervals."""
    if not ends or not ends["low"] or not ends["high"]:
        return "-"
    low, high = ends["low"]["mean"], ends["high"]["mean"]
    text = percent_range(low, high) if percent else f"{low:.3f}" + f" to {high:.3f}" * (low != high)
    if ends["low"]["ci"] is not None:
        ci = max(ends["low"]["ci"], ends["high"]["ci"])
        text += f" ± {100 * ci:.1f}" if percent else f" ± {ci:.3f}"
    return f"({text})" if baseline else text
