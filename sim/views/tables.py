"""Results as tables of text, shared by the terminal and the report."""

import math
from pathlib import PurePath
from typing import NamedTuple

from optimizer import OBJECTIVES
from sim.outcomes import Data


class Table(NamedTuple):
    """The first `labels` columns are names, and the rest are numbers."""

    title: str
    header: list[str]
    rows: list[list[str]]
    notes: list[str]
    labels: int = 1

    def text(self) -> str:
        lines = [self.header, *self.rows]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        body = [
            "  ".join(
                cell.ljust(width) if index < self.labels else cell.rjust(width)
                for index, (cell, width) in enumerate(zip(line, widths, strict=True))
            ).rstrip()
            for line in lines
        ]
        return "\n\n".join(filter(None, [self.title, "\n".join(body), "\n".join(self.notes)]))


def percent_range(low: float, high: float) -> str:
    """An interval is rounded outwards, and a small gap never reads as none."""
    if low == high:
        return "<0.1%" if 0 < low < 0.0005 else f"{low:.1%}"
    return f"{math.floor(low * 1000) / 10:.1f} to {math.ceil(high * 1000) / 10:.1f}%"


def gap_text(outcome: Data) -> str:
    if not (gap := outcome.get("gap")):
        return "-"
    if gap.get("first_stage") == "open":
        return "undecided"
    text = percent_range(gap["low"], gap["high"]) + (" of pairs" if gap.get("first_stage") == "lost" else "")
    return f"({text})" if outcome.get("baseline") else text


def baseline_note(name: str) -> str:
    return f"{name} has a 0 dBi antenna, which the optimum does not bound: a point of reference only."


def describe_run(result: Data) -> str:
    settings = result["settings"]
    parts = [
        f"{len(result['nodes'])} node{'s' * (len(result['nodes']) != 1)}",
        f"{settings['tx_power_dbm']:g} dBm",
        f"{PurePath(settings['antenna']).name} antenna",
        f"seed {settings['seed']}",
    ]
    if "samples" in result:
        parts.append(f"at {result['time_s']:g} s")
    return ", ".join(parts)


def run_table(result: Data) -> Table:
    optimum, goal = result["optimum"], OBJECTIVES[result["settings"]["objective"]]
    extra = [goal.unit] * (goal.unit not in ("pairs", "links"))

    def metrics(outcome: Data) -> list[str]:
        cells = [outcome["connected_pairs"], f"{outcome['path_probability']:.3f}", outcome["links"]]
        return list(map(str, cells + [outcome["components"]] + [outcome["value"]] * len(extra)))

    cost_names = ["settled", "beacons", "bytes"] if result["protocols"] else []
    rows, notes = [], []
    for name, run in result["protocols"].items():
        settled = f"{run['convergence_s']:.1f} s" if run["settled"] else "no"
        costs = [settled, f"{run['beacons_sent']:,}", f"{run['bytes_sent']:,}"]
        rows.append([name, *metrics(run), *[gap_text(run)] * bool(optimum), *costs])
        if optimum and run["baseline"] and result["settings"]["antenna"] != "omni":
            notes.append(baseline_note(name))
    if optimum:
        proven = optimum["status"] == "optimal"
        rows.append(
            ["optimum" if proven else "best found", *metrics(optimum), "proven" if proven else "unproven"]
        )
        rows[-1] += [""] * len(cost_names)
        notes[:0] = _optimum_notes(result)
    header = ["", "pairs", "path prob.", "links", "components", *extra, *["gap"] * bool(optimum)]
    return Table(describe_run(result), header + cost_names, rows, notes)


def _optimum_notes(result: Data) -> list[str]:
    optimum = result["optimum"]
    goal = OBJECTIVES[optimum["objective"]]
    name = goal.name + (f" (k = {optimum['k']})" if goal.name == "k-connected" else "")
    best = f"{optimum['value']} {goal.unit}"
    if optimum["status"] == "optimal":
        notes = [f"Optimum of {name}: {best}, proven in {optimum['seconds']:.2f} s."]
    else:
        why = "interrupted" if optimum["interrupted"] else "time limit reached"
        notes = [
            f"Optimum of {name} NOT proven ({why} after {optimum['seconds']:.1f} s): "
            f"best found {best}, bound {optimum['bound']}."
        ]
        if goal.pairs_first and optimum["connected_pairs"] < optimum["pairs_bound"]:
            pairs = f"{optimum['connected_pairs']} pairs found, bound {optimum['pairs_bound']}"
            notes.append(f"The first stage is open too: {pairs}. Any protocol may yet lose on it.")
    if optimum["directions"]:
        notes.append(f"It is over the {optimum['directions']} steering directions that the protocols had.")
    gaps = {name: run["gap"] or {} for name, run in result["protocols"].items()}
    if lost := [name for name, gap in gaps.items() if gap.get("first_stage") == "lost"]:
        notes.append(f"Already behind on the first stage, so measured in connected pairs: {', '.join(lost)}.")
    return notes


def samples_table(result: Data) -> Table:
    """The gap, or with no optimum the path probability, at each compared instant."""
    rows = []
    for sample in result["samples"]:
        optimum, row = sample["optimum"], [f"{sample['time_s']:g} s"]
        for name, run in sample["protocols"].items():
            run = run | {"baseline": result["protocols"][name]["baseline"]}
            row.append(gap_text(run) if optimum else f"{run['path_probability']:.3f}")
        if optimum:
            proven = optimum["status"] == "optimal"
            row.append(str(optimum["value"]) if proven else f"{optimum['value']}, bound {optimum['bound']}")
        rows.append(row)
    header = ["time", *result["protocols"]]
    if result["optimum"]:
        return Table("Gap over time", [*header, f"optimum ({result['optimum']['unit']})"], rows, [])
    return Table("Path probability over time", header, rows, [])


def run_tables(result: Data) -> list[Table]:
    return [run_table(result)] + ([samples_table(result)] if "samples" in result else [])
