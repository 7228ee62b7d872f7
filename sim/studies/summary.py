"""Means and confidence intervals over the seeds of one point."""

import itertools
import math
import statistics
from collections import defaultdict
from collections.abc import Iterable, Sequence

from sim.outcomes import Data
from sim.results import Estimate

CONFIDENCE = 0.95
_MEANS = ("path_probability", "value", "convergence_s", "beacons_to_converge", "bytes_to_converge")

#: Fields that only some rows have. The summary of one that is nested is nested in the same way.
_OPTIONAL = (
    "to_gateway",
    "slack_deg",
    "tx_energy_j",
    "discovery",
    "metrics",
    "unicast",
    "traffic",
    "over_time",
)


def estimate(values: Sequence[float]) -> Estimate | None:
    """The mean and the half-width `ci` of its Student-t interval, which one value cannot give."""
    from scipy.special import stdtrit

    if not values:
        return None
    count, ci = len(values), None
    if count > 1:
        ci = float(stdtrit(count - 1, (1 + CONFIDENCE) / 2)) * statistics.stdev(values) / math.sqrt(count)
    return {"mean": statistics.fmean(values), "ci": ci, "n": count}


def ratio(numerators: Sequence[float], denominators: Sequence[float]) -> Estimate | None:
    """The ratio of two paired means, with its interval by the delta method."""
    if not sum(denominators):
        return None
    mean, scale = sum(numerators) / sum(denominators), statistics.fmean(denominators)
    return estimate([mean + (a - mean * b) / scale for a, b in zip(numerators, denominators, strict=True)])


def summarise(rows: list[Data]) -> Data:
    """An unproven optimum counts with both its best known value and its bound, as `low` and `high`."""
    finished: defaultdict[str, dict[int, Data]] = defaultdict(dict)
    summaries: defaultdict[str, Data] = defaultdict(lambda: {"runs": 0, "failed": 0, "missing": 0})
    for row in rows:
        unfinished = row["status"] in ("failed", "missing")
        summaries[row["name"]][row["status"] if unfinished else "runs"] += 1
        if not unfinished:
            finished[row["name"]][row["seed"]] = row
    optimum, optima = summaries.pop("optimum", None), finished.pop("optimum", {})
    if optimum:
        optimum |= _optimum_summary(list(optima.values()))
    for name, summary in summaries.items():
        summary |= _protocol_summary(finished[name], optima)
    differences = []
    for a, b in itertools.combinations(summaries, 2):
        pairs = [(row, finished[b][seed]) for seed, row in finished[a].items() if seed in finished[b]]
        names = ["path_probability"] + ["to_gateway"] * any("to_gateway" in first for first, _ in pairs)
        found = {name: estimate([second[name] - first[name] for first, second in pairs]) for name in names}
        differences.append({"protocol": b, "minus": a, **found})
    return {"protocols": dict(summaries), "optimum": optimum, "differences": differences}


def _optimum_summary(rows: list[Data]) -> Data:
    probabilities = [row["path_probability"] for row in rows]
    return {
        "unproven": sum(row["status"] != "optimal" for row in rows),
        "path_probability": {"low": estimate(probabilities), "high": estimate(list(map(_ceiling, rows)))},
        "value": estimate([row["value"] for row in rows]),
        "bound": estimate([row["bound"] for row in rows]),
        **_estimates(rows, _OPTIONAL),
    }


def _protocol_summary(rows: dict[int, Data], optima: dict[int, Data]) -> Data:
    summary: Data = {name: estimate([row[name] for row in rows.values()]) for name in _MEANS}
    summary |= _estimates(list(rows.values()), _OPTIONAL)
    for mark in "baseline", "needs_compass", "needs_shared_clock":
        summary[mark] = any(row.get(mark) for row in rows.values())
    summary["unsettled"] = sum(not row["settled"] for row in rows.values())
    compared = [(row, optima[seed]) for seed, row in rows.items() if seed in optima]
    if not compared or not all(row["gap"] for row, _ in compared):
        return summary
    # Gaps in pairs and in the second objective's unit do not add up, so the lost runs are counted apart.
    gaps = [row["gap"] for row, _ in compared if row["gap"].get("first_stage") != "lost"]
    summary["lost_first_stage"] = len(compared) - len(gaps)
    summary["gap"] = {end: estimate([gap[end] for gap in gaps]) for end in ("low", "high")}
    if compared[0][1]["pairs_bound"] is not None:
        own = [row["path_probability"] for row, _ in compared]
        summary["share_of_optimum"] = {
            "low": ratio(own, [_ceiling(optimum) for _, optimum in compared]),
            "high": ratio(own, [optimum["path_probability"] for _, optimum in compared]),
        }
    return summary


def _estimates(rows: list[Data], names: Iterable[str]) -> Data:
    """Of each of `names` that any row has, over the rows in which it is not None."""
    found: Data = {}
    for name in names:
        values = [row[name] for row in rows if name in row]
        if values and isinstance(values[0], dict):
            found[name] = _estimates(values, dict.fromkeys(inner for value in values for inner in value))
        elif values:
            found[name] = estimate([value for value in values if value is not None])
    return found


def _ceiling(optimum: Data) -> float:
    """The bound on the path probability or, where the objective has none, that of the configuration."""
    bound = optimum["path_probability_bound"]
    return optimum["path_probability"] if bound is None else bound
