"""The types of results. They are plain dicts, just as `--json` writes them.

docs/reference.md says what each field means. A field that is not required is there when its feature is used.
"""

from typing import Any, Literal, NotRequired, TypedDict

#: Of the layout of results, and of beamgap.
SCHEMA, VERSION = 1, "0.2.0"

#: The one version that did not store its number.
FIRST_VERSION = "0.1.0"


class Gap(TypedDict):
    low: float
    high: float
    unit: str
    first_stage: NotRequired[Literal["lost", "matched", "open"]]


class Interval(TypedDict):
    low: float
    high: float


class OverTime(TypedDict):
    share: Interval
    longest_outage_s: Interval


class Spread(TypedDict):
    mean: float
    min: float
    max: float


class Discovery(TypedDict):
    share: float
    time_50_s: float | None
    time_90_s: float | None
    time_99_s: float | None


class Delay(TypedDict):
    mean: float | None
    p95: float | None


class Traffic(TypedDict):
    """`offered` is `delivered`, plus all `drops`, plus `queued`."""

    duration_s: float
    offered: int
    delivered: int
    drops: dict[str, int]
    queued: int
    delivery_ratio: float | None
    goodput_bps: float
    delay_s: Delay
    mean_hops: float | None
    link_loads: list[list[int]]
    frames_sent: int
    losses: dict[str, int]
    routing_frames: int
    routing_bytes: int
    tx_energy_j: float
    turns: int
    metrics: dict[str, Spread]
    routable_share: float
    rate_bound: float | None
    rate_bound_exact: bool | None
    any_beams_pairs: int
    any_beams_share: float


class NetworkResult(TypedDict):
    """The link graph that some beams make."""

    beams_deg: list[float] | None
    beams_compass_deg: NotRequired[list[float]]
    edges: list[list[int]]
    link_margins_db: list[float]
    component: list[int]
    connected_pairs: int
    path_probability: float
    links: int
    mean_degree: float
    components: int
    largest_component: int
    total_hops: int
    to_gateway: NotRequired[int]
    value: int
    traffic: NotRequired[Traffic]


class ProtocolResult(NetworkResult):
    gap: NotRequired[Gap | None]
    over_time: NotRequired[OverTime]
    baseline: bool
    needs_compass: bool
    needs_shared_clock: bool
    params: dict[str, Any]
    duration_s: float
    settled: bool
    convergence_s: float
    beacons_sent: int
    bytes_sent: int
    beacons_to_converge: int
    bytes_to_converge: int
    frames_received: int
    turns: int
    losses: dict[str, int]
    drops: dict[str, int]
    tx_energy_j: float
    unicast: NotRequired[dict[str, Any]]
    discovery: Discovery
    metrics: dict[str, Spread]


class OptimumResult(NetworkResult):
    objective: str
    k: int
    unit: str
    solver: str
    status: str
    bound: int
    pairs_bound: int | None
    path_probability_bound: float | None
    directions: int | None
    interrupted: bool
    seconds: float
    slack_deg: float
    slack_seconds: float


class NodeResult(TypedDict):
    id: str
    x_m: float
    y_m: float
    on: bool
    longitude_deg: NotRequired[float]
    latitude_deg: NotRequired[float]
    z_m: NotRequired[float]
    gateway: NotRequired[bool]
    tx_power_dbm: NotRequired[float]
    sensitivity_dbm: NotRequired[float]
    peak_dbi: NotRequired[float]
    main_lobe_deg: NotRequired[float]


class AntennaResult(TypedDict):
    peak_dbi: float
    beamwidth_deg: float
    directions: int | None


class ObstacleResult(TypedDict):
    """One line, or one polygon as its outline and then its holes. None is no limit."""

    kind: Literal["line", "polygon"]
    points_m: list[list[list[float]]]
    loss_db: float | None
    height_m: float | None


class SwitchResult(TypedDict):
    time_s: float
    node: int
    on: bool


class Sample(TypedDict):
    time_s: float
    protocols: dict[str, dict[str, Any]]
    optimum: dict[str, Any] | None


class Result(TypedDict):
    """What `compare` returns."""

    schema: int
    settings: dict[str, Any]
    version: str
    antenna: AntennaResult
    time_s: float | None
    nodes: list[NodeResult]
    obstacles: NotRequired[list[ObstacleResult]]
    protocols: dict[str, ProtocolResult]
    optimum: OptimumResult | None
    switches: NotRequired[list[SwitchResult]]
    samples: NotRequired[list[Sample]]
    replay: NotRequired[dict[str, dict[str, Any]]]


class Estimate(TypedDict):
    """The mean of `n` values, and the half-width of its confidence interval."""

    mean: float
    ci: float | None
    n: int


class Point(TypedDict):
    """One combination of a grid's values, and the summaries of its runs."""

    values: dict[str, Any]
    settings: dict[str, Any]
    protocols: dict[str, dict[str, Any]]
    optimum: dict[str, Any] | None
    differences: list[dict[str, Any]]


class Study(TypedDict):
    """What `run_study` returns. A row has the fields of a protocol or an optimum, less its links."""

    schema: int
    settings: dict[str, Any]
    version: str
    runs: int
    grid: list[dict[str, list[Any]]]
    points: list[Point]
    rows: list[dict[str, Any]]


def networks_of(result: Result) -> dict[str, NetworkResult]:
    """Each protocol's network and then the optimum's, by name."""
    return {**result["protocols"], **({"optimum": result["optimum"]} if result["optimum"] else {})}
