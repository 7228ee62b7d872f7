"""A finished simulation or optimization as plain data, for single runs and studies alike."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from typing import Any

from beamforming import Connectivity, Snapshot
from beamforming.errors import warn
from optimizer import OBJECTIVES, Progress, solve
from scenarios import Scenario
from sim.engine.network import Network
from sim.settings import Settings

#: JSON-ready data.
Data = dict[str, Any]

#: The time limit of a search that has none left.
NO_TIME_S = 1e-6

_ENDLESS_S = 120.0
_LONGEST_S = 900.0
_AFTER_LAST_SWITCH_S = 60.0


def common_duration_s(settings: Settings, scenario: Scenario) -> float | None:
    """When all protocols stop. None lets each run for its own time, which only a static scenario allows."""
    if settings.duration_s is not None or scenario.static:
        return settings.duration_s
    ends_s = [switch.time_s + _AFTER_LAST_SWITCH_S for switch in scenario.switches]
    if scenario.movement:
        moving_s = scenario.movement.end_s or _ENDLESS_S
        if moving_s > _LONGEST_S:
            warn(f"the nodes move until {moving_s:.0f} s; give --duration to go beyond {_LONGEST_S:.0f} s")
        ends_s.append(min(moving_s, _LONGEST_S))
    return round(max(ends_s), 9)


def even_steps(end_s: float, count: int) -> list[float]:
    return [round(end_s * step / count, 9) for step in range(1, count)] + [end_s]


def network_data(connectivity: Connectivity, beams_deg: Sequence[float]) -> Data:
    """The links of `connectivity`, which `beams_deg` made."""
    return {
        "edges": connectivity.edges.tolist(),
        "link_margins_db": connectivity.snapshot.link_margins_db(beams_deg).tolist(),
        "component": connectivity.labels.tolist(),
    }


def protocol_data(network: Network, connectivity: Connectivity) -> Data:
    """The state of `network` now, whose links are `connectivity`."""
    return {
        "baseline": network.protocol.omnidirectional,
        "needs_compass": network.protocol.needs_compass,
        "needs_shared_clock": network.protocol.needs_shared_clock,
        "params": network.params.model_dump(mode="json"),
        "beams_deg": None if network.protocol.omnidirectional else network.beams_deg,
        **connectivity.summary(),
        **network.counts(),
        "discovery": network.discovery(),
        "metrics": network.metrics(),
    }


def optimum_data(
    settings: Settings,
    snapshot: Snapshot,
    limit_s: float,
    starts: Sequence[list[float]] = (),
    progress: Callable[[Progress], None] | None = None,
) -> Data:
    """Solve `snapshot`. `path_probability_bound` is None unless the objective bounds it."""
    optimum = solve(
        snapshot,
        settings.objective,
        k=settings.k,
        solver=settings.solver,
        time_limit_s=max(limit_s, NO_TIME_S),
        starts=starts,
        progress=progress,
    )
    connectivity = Connectivity(snapshot, optimum.beams_deg)
    bound = None
    if optimum.pairs_bound is not None:
        bound = optimum.pairs_bound / connectivity.all_pairs if connectivity.all_pairs else 1.0
    return {
        **asdict(optimum),
        "unit": OBJECTIVES[optimum.objective].unit,
        "beams_deg": list(optimum.beams_deg),
        **connectivity.summary(),
        "path_probability_bound": bound,
    }


def as_json(result: Mapping[str, Any]) -> str:
    """A result as it is written, without the replay."""
    return json.dumps({name: value for name, value in result.items() if name != "replay"}) + "\n"
