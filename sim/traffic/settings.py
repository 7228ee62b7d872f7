"""The settings of traffic."""

from typing import Literal

from pydantic import Field

from scenarios.validation import Validated


class TrafficSettings(Validated):
    """Traffic"""

    traffic: float | None = Field(
        default=None, ge=1e-6, le=1e6, description="packets a second from each node, at Poisson times"
    )
    packet_bytes: int = Field(default=100, ge=1, le=1_000_000, description="size of a packet")
    traffic_to: Literal["random", "gateway"] = Field(default="random", description="where each packet goes")
    traffic_duration_s: float = Field(
        default=30.0, ge=1e-6, le=1e9, description="static network: time with traffic, after a protocol's own"
    )
    routing: str = Field(default="ideal", description="ideal, link-state, or file.py:Class")
    queue_packets: int = Field(default=50, ge=1, le=1_000_000, description="packets that a node can hold")
    hop_limit: int = Field(default=64, ge=1, le=1_000_000, description="most hops of a packet")
