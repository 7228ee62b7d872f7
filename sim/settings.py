"""Every setting of a run. Each group's docstring is its heading in the command's help."""

from collections.abc import Mapping
from typing import Any

from pydantic import Field, ValidationInfo, field_validator

from optimizer import OBJECTIVES, SOLVERS
from scenarios import ScenarioSettings
from scenarios.validation import Validated, flag
from sim.engine.settings import EngineSettings
from sim.traffic.settings import TrafficSettings

#: Settings that stand for the protocol parameter of the same name.
SHORTCUTS = ("beacon_period_s", "dwell_s", "sweep_step_deg")

#: What any `MemoryError` is reported as.
OUT_OF_MEMORY = "out of memory: try fewer nodes, fewer of them in range of each other, or fewer runs"


class ProtocolSettings(Validated):
    """Protocols"""

    protocol: tuple[str, ...] = Field(
        default=("omni", "rdb", "mndb", "tndb", "bridge"), description="names, file.py:Class, or none"
    )
    params: dict[str, Any] = Field(default={}, description="a protocol's parameter, such as mndb.rounds=5")
    duration_s: float | None = Field(
        default=None, ge=1e-6, le=1e9, description="simulated time; if unset, as long as each protocol needs"
    )
    beacon_period_s: float | None = Field(
        default=None, gt=0, description="mean time between beacons, in all protocols"
    )
    dwell_s: float | None = Field(
        default=None, gt=0, description="time on each beam of a sweep, in MNDB and TNDB"
    )
    sweep_step_deg: float | None = Field(default=None, gt=0, description="step of a sweep, in MNDB and TNDB")

    @field_validator("protocol", mode="before")
    @classmethod
    def _split_names(cls, value: Any) -> Any:
        if isinstance(value, str):
            value = [name.strip() for name in value.split(",")]
        if any(isinstance(item, type) for item in (value if isinstance(value, (list, tuple)) else [value])):
            raise ValueError("should be names; give classes to `compare` or `run_study` as `protocols`")
        return (
            () if isinstance(value, (list, tuple)) and [str(v).lower() for v in value] == ["none"] else value
        )

    @field_validator("params", mode="before")
    @classmethod
    def _flatten_params(cls, value: Any) -> Any:
        return flatten(value) if isinstance(value, Mapping) else value


class OptimumSettings(Validated):
    """Optimum"""

    compare_optimum: bool = Field(default=False, description="also solve the snapshot, and report each gap")
    objective: str = Field(default="path-probability", description=", ".join(OBJECTIVES))
    k: int = Field(default=2, ge=1, description="edge-disjoint paths wanted for each pair, for k-connected")
    solver: str = Field(default="auto", description=", ".join(SOLVERS))
    time_limit_s: float = Field(
        default=60.0, gt=0, le=1e9, description="wall time for all of the optimization"
    )
    samples: int = Field(
        default=10, ge=1, le=10_000, description="instants compared when nodes move, fail or join"
    )
    warm_up_s: float = Field(
        default=0.0, ge=0, le=1e9, description="time left out of the mean share of the optimum"
    )
    share_samples: int = Field(
        default=60, ge=1, le=100_000, description="random instants for that share and the longest outage"
    )

    @field_validator("objective", "solver")
    @classmethod
    def _known(cls, value: str, info: ValidationInfo) -> str:
        names = OBJECTIVES if info.field_name == "objective" else SOLVERS
        if value not in names:
            raise ValueError(f"should be one of {', '.join(names)}")
        return value


class Settings(TrafficSettings, EngineSettings, OptimumSettings, ProtocolSettings, ScenarioSettings):
    """All that decides a result. A bad value raises `InputError`."""

    @property
    def solves(self) -> bool:
        """Whether the optimum is wanted: it is all that a run with no protocol can give."""
        return self.compare_optimum or not self.protocol

    def changed(self, **values: Any) -> "Settings":
        """A checked copy with other values."""
        return Settings(**{**self.model_dump(), **values})


def field_name(key: str, model: type[Validated] = Settings) -> str:
    """The field that `key` names in full or as its flag does, in any letter case; else `key` itself."""
    wanted = key.strip().lower().replace("-", "_")
    for name in model.model_fields:
        if wanted in (name.lower(), flag(name)[2:].replace("-", "_")):
            return name
    return key


def flatten(table: Mapping[str, Any]) -> dict[str, Any]:
    """Nested tables as one, with dotted keys."""
    flat: dict[str, Any] = {}
    for key, value in table.items():
        if isinstance(value, Mapping):
            flat |= {f"{key}.{inner}": item for inner, item in flatten(value).items()}
        else:
            flat[key] = value
    return flat
