"""A study's stored runs as tidy rows: one for each point, seed and protocol, and one for each optimum."""

from collections import defaultdict
from typing import cast

from optimizer import OBJECTIVES
from sim.gaps import gap, standing
from sim.outcomes import Data
from sim.over_time import over_time_data
from sim.results import FIRST_VERSION, SCHEMA, Study
from sim.studies.store import Store
from sim.studies.summary import summarise

_METRIC_OF_UNIT = {
    "pairs": "connected_pairs",
    "links": "links",
    "hops": "total_hops",
    "nodes": "to_gateway",
    "disjoint paths": "disjoint_paths",
}
_CONFIGURATION = (
    "beams_deg",
    "value",
    "connected_pairs",
    "path_probability",
    "links",
    "mean_degree",
    "components",
    "largest_component",
    "total_hops",
    "to_gateway",
)


def study_result(plan: Data, store: Store) -> Study:
    """`status` is "ok", "failed" or "missing" for a protocol; an optimum has its own in place of "ok"."""
    rows: list[Data] = []
    by_snapshot: defaultdict[str, list[tuple[Data, bool]]] = defaultdict(list)
    for index, point in enumerate(plan["points"]):
        patterned = point.get("patterned", point["settings"]["antenna"] not in ("keyhole", "omni"))
        metric = _METRIC_OF_UNIT[OBJECTIVES[point["settings"]["objective"]].unit]
        for run in point["runs"]:
            first = len(rows)
            for name, key in run["keys"].items():
                outcome, error = store.run(key)
                if outcome and name == "optimum" and "held" in run:
                    traffic, error = store.run(run["held"])
                    outcome = traffic and outcome | traffic
                status = "ok" if outcome else "failed" if error else "missing"
                row = {"point": index, "seed": run["seed"], "name": name, "status": status, "error": error}
                rows.append(row)
                if outcome:
                    row |= outcome if name == "optimum" else outcome | {"value": outcome[metric]}
                    if "optimum" in run["keys"]:
                        by_snapshot[run["keys"]["optimum"]].append((row, patterned))
            _add_over_time(rows[first:], patterned)
    for group in by_snapshot.values():
        _add_gaps([row for row, _ in group], group[0][1])

    points = [{"values": point["values"], "settings": point["settings"]} for point in plan["points"]]
    by_point: list[list[Data]] = [[] for _ in points]
    for row in rows:
        by_point[row["point"]].append(row)
    for point, own in zip(points, by_point, strict=True):
        point |= summarise(own)
    plan = {"version": FIRST_VERSION} | plan
    kept = {name: plan[name] for name in ("settings", "version", "runs", "grid")}
    return cast(Study, {"schema": SCHEMA, **kept, "points": points, "rows": rows})


def _add_over_time(rows: list[Data], patterned: bool) -> None:
    """Turn the stored `levels` of one seed at one point into each protocol's `over_time`."""
    levels = {row["name"]: row.pop("levels") for row in rows if "levels" in row}
    if optima := levels.pop("optimum", None):
        for row in rows:
            if row["name"] in levels:
                row |= over_time_data(levels[row["name"]], optima, row["baseline"], patterned)


def _add_gaps(rows: list[Data], patterned: bool) -> None:
    """Compare the rows of one snapshot. It was solved without the protocols' beams, so one may be ahead."""
    optima = [row for row in rows if row["name"] == "optimum"]
    protocols = [row for row in rows if row["name"] != "optimum"]
    if not optima:
        return
    goal = OBJECTIVES[optima[0]["objective"]]
    best = max(
        optima[:1] + [row for row in protocols if not row["baseline"]],
        key=lambda row: standing(row, goal.name),
    )
    limit = {"connected_pairs": optima[0]["pairs_bound"] or 0, "value": optima[0]["bound"]}
    if standing(best, goal.name) > standing(limit, goal.name):
        raise AssertionError(f"a configuration is ahead of the bound: {best}, {optima[0]}")
    for optimum in optima:
        optimum |= {name: best[name] for name in _CONFIGURATION if name in best}
        if best["name"] != "optimum":  # what was measured on other beams goes
            optimum.pop("traffic", None)
            if "slack_deg" in optimum:
                optimum["slack_deg"] = None
        if standing(best, goal.name) == standing(limit, goal.name):
            optimum["status"] = "optimal"
    for row in protocols:
        row["gap"] = gap(row, optima[0], patterned)
