"""Results as tables of text, shared by the terminal and the report."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

from optimizer import OBJECTIVES
from sim.results import NetworkResult, OptimumResult, ProtocolResult, Result
from sim.settings import Settings
from sim.views.captions import (
    amount,
    baseline_note,
    demands_notes,
    describe_run,
    gap_text,
    is_planned,
    needs_notes,
    number_text,
    over_time_note,
    percent_range,
)
from sim.views.traffic_tables import delivery_cells, traffic_notes, traffic_rows, traffic_title

_UNICAST = {"sent": "unicasts", "acknowledged": "acknowledged", "retries": "retries"}


class Table(NamedTuple):
    """The first `labels` columns are names, and the rest are numbers."""

    title: str
    header: list[str]
    rows: list[list[str]]
    notes: list[str]
    labels: int = 1

    def led_by(self, *names: str) -> "Table":
        """With those of these columns first that it has, where a phone shows them without scrolling."""
        first = [self.header.index(name) for name in names if name in self.header]
        order = list(dict.fromkeys([*first, *range(len(self.header))]))
        header, *rows = ([row[column] for column in order] for row in [self.header, *self.rows])
        return self._replace(header=header, rows=rows)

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


def run_table(result: Result) -> Table:
    optimum, goal = result["optimum"], OBJECTIVES[result["settings"]["objective"]]
    gateways = ["to gateway"] * ("gateway" in result["nodes"][0])
    extra = [goal.unit] * (goal.unit not in ("pairs", "links", "nodes"))
    traffic = ["delivery", "delay"] * bool(result["settings"].get("traffic"))
    followed = any("over_time" in run for run in result["protocols"].values())
    lasting = ["mean share", "longest outage"] * followed

    def metrics(outcome: NetworkResult) -> list[str]:
        cells = [outcome["connected_pairs"], f"{outcome['path_probability']:.3f}", outcome["links"]]
        cells += [outcome["components"], *[outcome.get("to_gateway")] * len(gateways)]
        return list(map(str, cells + [outcome["value"]] * len(extra)))

    def carried(outcome: NetworkResult) -> list[str]:
        return delivery_cells(outcome) if traffic else []

    cost_names = ["settled", "beacons", "bytes"] if result["protocols"] else []
    rows, notes = [], []
    for name, run in result["protocols"].items():
        settled = f"{run['convergence_s']:.1f} s" if run["settled"] else "no"
        costs = [settled, f"{run['beacons_sent']:,}", f"{run['bytes_sent']:,}"]
        gaps = [gap_text(run)] * bool(optimum) + _over_time_cells(run) * followed
        rows.append([name, *metrics(run), *gaps, *carried(run), *costs])
        all_omni = result["settings"]["antenna"] == "omni" and "peak_dbi" not in result["nodes"][0]
        if optimum and run["baseline"] and not all_omni:
            notes.append(baseline_note(name))
        notes += needs_notes(name, run)
    if optimum:
        proven = optimum["status"] == "optimal"
        rows.append(
            ["optimum" if proven else "best found", *metrics(optimum), "proven" if proven else "unproven"]
        )
        rows[-1] += [""] * len(lasting) + carried(optimum) + [""] * len(cost_names)
        notes[:0] = _optimum_notes(result, optimum)
    if followed:
        notes.append(over_time_note(result["settings"]))
    notes += demands_notes(result["settings"])
    if traffic:
        notes += traffic_notes(result["settings"], bool(optimum))
    header = ["", "pairs", "path prob.", "links", "components", *gateways, *extra, *["gap"] * bool(optimum)]
    return Table(describe_run(result), header + lasting + traffic + cost_names, rows, notes)


def _over_time_cells(run: ProtocolResult) -> list[str]:
    if "over_time" not in run:
        return ["-", "-"]
    share, outage_s = run["over_time"]["share"], run["over_time"]["longest_outage_s"]
    ends = dict.fromkeys(map(number_text, (outage_s["low"], outage_s["high"])))
    cells = [percent_range(share["low"], share["high"]), " to ".join(ends) + " s"]
    return [f"({cell})" for cell in cells] if run["baseline"] else cells


def _optimum_notes(result: Result, optimum: OptimumResult) -> list[str]:
    goal = OBJECTIVES[optimum["objective"]]
    name = goal.name + (f" (k = {optimum['k']})" if goal.name == "k-connected" else "")
    best = amount(optimum["value"], goal.unit)
    if optimum["status"] == "optimal":
        notes = [f"Optimum of {name}: {best}, proven in {optimum['seconds']:.2f} s."]
    else:
        why = "interrupted" if optimum["interrupted"] else "time limit reached"
        notes = [
            f"Optimum of {name} NOT proven ({why} after {optimum['seconds']:.1f} s): "
            f"best found {best}, bound {optimum['bound']}."
        ]
        if goal.pairs_first and optimum["connected_pairs"] < (optimum["pairs_bound"] or 0):
            pairs = f"{optimum['connected_pairs']} pairs found, bound {optimum['pairs_bound']}"
            notes.append(f"The first stage is open too: {pairs}. Any protocol may yet lose on it.")
    if optimum["links"] and is_planned(result["settings"], "to_gateway" in optimum):
        notes.append(_slack_note(optimum["slack_deg"]))
    if optimum["directions"]:
        which = "each antenna's own" if "peak_dbi" in result["nodes"][0] else f"the {optimum['directions']}"
        shared = ", which the protocols had too" * bool(result["protocols"])
        notes.append(f"It is over {which} steering directions{shared}.")
    if goal.name == "to-gateway":
        if not optimum["bound"] and not all(node["gateway"] for node in result["nodes"]):
            notes.append("No node can reach a gateway: check the link budget, and what is in the way.")
    elif optimum["status"] == "optimal" and not optimum["links"] and len(result["nodes"]) > 1:
        notes.append("It has no links at all: check the link budget, with its signs and units.")
    gaps = {name: run["gap"] for name, run in result["protocols"].items()}
    if lost := [name for name, gap in gaps.items() if gap and gap.get("first_stage") == "lost"]:
        notes.append(f"Already behind on the first stage, so measured in connected pairs: {', '.join(lost)}.")
    return notes


def _slack_note(slack_deg: float) -> str:
    if slack_deg >= 180:
        return "That value holds however the antennas point."
    if slack_deg < 0.1:
        return "That value needs pointing to within 0.1°; --pointing-error asks for beams that bear more."
    return f"That value holds with every antenna off by up to {math.floor(slack_deg * 10 + 1e-9) / 10:g}°."


def samples_table(result: Result) -> Table:
    """The gap, or with no optimum the connectivity, at each compared instant."""
    rows = []
    for sample in result["samples"]:
        optimum, row = sample["optimum"], [f"{sample['time_s']:g} s"]
        for name, run in sample["protocols"].items():
            run = run | {"baseline": result["protocols"][name]["baseline"]}
            row.append(gap_text(run) if optimum else _reach(run))
        if optimum:
            proven = optimum["status"] == "optimal"
            row.append(str(optimum["value"]) if proven else f"{optimum['value']}, bound {optimum['bound']}")
        rows.append(row)
    header = ["time", *result["protocols"]]
    if result["optimum"]:
        note = "Single instants can keep step with a protocol's sweeps. Those of its mean share cannot."
        return Table("Gap over time", [*header, f"optimum ({result['optimum']['unit']})"], rows, [note])
    reach = "Nodes that reach a gateway" if "gateway" in result["nodes"][0] else "Path probability"
    return Table(f"{reach} over time", header, rows, [])


def _reach(run: dict[str, Any]) -> str:
    return str(run["to_gateway"]) if "to_gateway" in run else f"{run['path_probability']:.3f}"


def is_prototyping(names: Iterable[str]) -> bool:
    """Whether any protocol is from outside the default line-up, so that discovery and energy are shown."""
    return not set(names) <= set(Settings.model_fields["protocol"].default)


def discovery_table(result: Result) -> Table:
    unicast = any("unicast" in run for run in result["protocols"].values())
    rows = []
    for name, run in result["protocols"].items():
        found = run["discovery"]
        times_s = found["time_50_s"], found["time_90_s"], found["time_99_s"]
        times = ["-" if time_s is None else f"{number_text(time_s)} s" for time_s in times_s]
        counts = [f"{run.get('unicast', {}).get(field, 0):,}" for field in _UNICAST if unicast]
        rows.append([name, f"{found['share']:.1%}", *times, f"{number_text(run['tx_energy_j'])} J", *counts])
    header = [
        "",
        "discovered",
        "50% at",
        "90% at",
        "99% at",
        "energy sent",
        *(_UNICAST.values() if unicast else ()),
    ]
    return Table("Discovery", header, rows, [])


def metrics_table(result: Result) -> Table:
    rows = [
        [name, metric, *map(number_text, (spread["mean"], spread["min"], spread["max"]))]
        for name, run in result["protocols"].items()
        for metric, spread in run["metrics"].items()
    ]
    return Table(
        "Recorded metrics: each node's last value", ["", "", "mean", "min", "max"], rows, [], labels=2
    )


def run_tables(result: Result) -> list[Table]:
    tables = [run_table(result)]
    if "samples" in result:
        tables.append(samples_table(result))
    if result["settings"].get("traffic"):
        tables.append(Table(traffic_title(result["settings"]), *traffic_rows(result)))
    if is_prototyping(result["protocols"]):
        tables.append(discovery_table(result))
    return [table for table in [*tables, metrics_table(result)] if table.rows]
