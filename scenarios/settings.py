"""The settings that decide a scenario."""

from typing import Literal

from pydantic import Field

from scenarios.validation import Validated


class LayoutSettings(Validated):
    """Nodes"""

    nodes: int = Field(30, ge=1, le=100_000, description="number of generated nodes")
    seed: int = Field(1, ge=0, description="seed of every random stream")
    placement: Literal["clustered", "uniform"] = Field("clustered", description="how nodes are generated")
    side_m: float = Field(1000.0, gt=0, le=1e7, description="side of the square")
    clusters: int = Field(5, ge=1, le=100_000, description="number of cluster centres")
    cluster_sigma_m: float = Field(100.0, ge=0, le=1e7, description="spread of nodes around their centre")


class LinkSettings(Validated):
    """Link budget"""

    tx_power_dbm: float = Field(20.0, ge=-200, le=200, description="transmit power")
    sensitivity_dbm: float = Field(-81.0, ge=-200, le=200, description="least power that makes a link")


class ScenarioSettings(LinkSettings, LayoutSettings):
    """Everything that `build_scenario` needs."""
