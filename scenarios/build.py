"""From settings to a scenario."""

import numpy as np

from beamforming import LinkBudget, Snapshot
from beamforming.streams import stream_seed
from scenarios import placement
from scenarios.scenario import Scenario
from scenarios.settings import ScenarioSettings


def build_scenario(settings: ScenarioSettings) -> Scenario:
    """Generate or read the scenario that `settings` describe."""
    rng = np.random.default_rng(stream_seed(settings.seed, "placement"))
    if settings.placement == "uniform":
        positions_m = placement.uniform(rng, settings.nodes, settings.side_m)
    else:
        positions_m = placement.clustered(
            rng, settings.nodes, settings.side_m, settings.clusters, settings.cluster_sigma_m
        )
    start = Snapshot(positions_m, budget=LinkBudget(settings.tx_power_dbm, settings.sensitivity_dbm))
    return Scenario(tuple(map(str, range(settings.nodes))), start, settings.seed)
