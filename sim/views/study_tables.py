"""A study's summary as tables of text."""

from collections import Counter
from typing import Any

from sim.outcomes import Data
from sim.views.tables import Table, baseline_note, percent_range

_ERRORS_SHOWN = 5


def value_text(value: Any) -> str:
    if isinstance(value, list):
        return ",".join(map(str, value)) or "none"
    return f"{value:g}" if isinstance(value, float) else str(value)


def label(values: Data) -> str:
    return " ".join(f"{name.removeprefix('params.')}={value_text(value)}" for name, value in values.items())


def summary_table(study: Data) -> Table:
    rows: list[list[str]] = []
    notes = ["Means ± the half-width of their 95% confidence intervals. Δ is paired, against the row above."]
    for point in study["points"]:
        if point["values"]:
            rows.append([label(point["values"]), *[""] * 7])
        indent = "  " * bool(point["values"])
        previous = None
        differences = {(d["protocol"], d["minus"]): d["path_probability"] for d in point["differences"]}
        for name, own in point["protocols"].items():
            gap, share = (_range(own.get(key), own["baseline"]) for key in ("gap", "share_of_optimum"))
            if lost := own.get("lost_first_stage"):
                gap = f"{lost} lost on pairs" + (f", else {gap}" if gap != "-" else "")
            settled = _mean(own["convergence_s"], "{:.1f}", ci=False)
            settled += f" ({own['unsettled']} did not)" * bool(own["unsettled"])
            delta = _mean(differences.get((name, previous)), "{:+.3f}") if previous else ""
            beacons = _mean(own["beacons_to_converge"], "{:,.0f}", ci=False)
            rows.append(
                [
                    indent + name,
                    _runs(own),
                    _mean(own["path_probability"]),
                    delta,
                    gap,
                    share,
                    settled,
                    beacons,
                ]
            )
            previous = name
            if own["baseline"] and point["optimum"] and baseline_note(name) not in notes:
                notes.append(baseline_note(name))
        if optimum := point["optimum"]:
            probability = _range(optimum["path_probability"], percent=False)
            proof = (
                f"{optimum['unproven']} unproven" if optimum["unproven"] or not optimum["runs"] else "proven"
            )
            rows.append([indent + "optimum", _runs(optimum), probability, "", proof, "", "", ""])
    if any(point["optimum"] and point["optimum"]["unproven"] for point in study["points"]):
        notes.append(
            "A range runs between the means with the unproven optima's best values and their bounds."
        )
    errors = Counter(row["error"] for row in study["rows"] if row["error"])
    notes += [f"Failed ({count}): {error}" for error, count in errors.most_common(_ERRORS_SHOWN)]
    header = [
        "",
        "runs",
        "path probability",
        "Δ",
        "gap",
        "share of optimum",
        "settled (s)",
        "beacons by then",
    ]
    return Table("", header, rows, notes)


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
