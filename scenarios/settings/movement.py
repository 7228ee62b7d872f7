"""Settings for how nodes move, fail and join."""

from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from scenarios.schedule import parse_event
from scenarios.validation import Validated, as_text, name_or_path

RANDOM_WAYPOINT = "random-waypoint"


class MovementSettings(Validated):
    """Movement and failures"""

    mobility: str | None = Field(default=None, min_length=1, description="trace file, or random-waypoint")
    mobility_format: Literal["auto", "bonnmotion", "bonnmotion-3d", "node-time", "time-node"] = Field(
        default="auto", description="trace with no header: how its numbers run"
    )
    time_column: str | None = Field(
        default=None, min_length=1, description="trace: name or number of the time column"
    )
    time_unit: Literal["auto", "s", "ms", "us", "ns", "min", "h", "d"] = Field(
        default="auto", description="trace: the unit of that column"
    )
    presence: Literal["auto", "always", "traced"] = Field(
        default="auto", description="trace: when its nodes work"
    )
    speed_zero: Literal["auto", "stop", "jump"] = Field(
        default="auto", description="ns-2 trace: what a move at speed 0 is"
    )
    min_speed_mps: float = Field(default=0.5, ge=1e-3, le=1e4, description="random waypoint: least speed")
    max_speed_mps: float = Field(default=1.5, ge=1e-3, le=1e4, description="random waypoint: greatest speed")
    pause_s: float = Field(default=0.0, ge=0, le=1e9, description="random waypoint: rest at each waypoint")
    fail: tuple[str, ...] = Field(default=(), description="nodes that fail, each as ID@SECONDS")
    join: tuple[str, ...] = Field(default=(), description="nodes that join, each as ID@SECONDS")

    @field_validator("mobility", mode="before")
    @classmethod
    def _mobility_as_text(cls, value: Any) -> Any:
        return name_or_path(value, (RANDOM_WAYPOINT,))

    @field_validator("time_column", mode="before")
    @classmethod
    def _time_column_as_text(cls, value: Any) -> Any:
        return as_text(value)

    @field_validator("fail", "join", mode="before")
    @classmethod
    def _one_as_many(cls, value: Any) -> Any:
        return (value,) if isinstance(value, str) else value

    @field_validator("fail", "join")
    @classmethod
    def _check_events(cls, events: tuple[str, ...]) -> tuple[str, ...]:
        for event in events:
            parse_event(event)
        return events

    @model_validator(mode="after")
    def _check_speeds(self) -> Self:
        if self.mobility == RANDOM_WAYPOINT and self.min_speed_mps > self.max_speed_mps:
            raise ValueError(
                f"--min-speed {self.min_speed_mps:g} is above --max-speed {self.max_speed_mps:g}"
            )
        return self
