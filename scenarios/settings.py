"""The settings that decide a scenario. Each group's docstring is its heading in the command's help."""

import os
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from scenarios.limits import MAX_NODES
from scenarios.schedule import parse_event
from scenarios.validation import Validated, flag

BUILT_IN_ANTENNAS = ("keyhole", "omni", "uca", "parabolic")
RANDOM_WAYPOINT = "random-waypoint"


def _name_or_path(value: Any, names: tuple[str, ...] = ()) -> Any:
    """One of `names`, in any letter case, or else a path as text."""
    if isinstance(value, str) and (name := value.strip().lower().replace("_", "-")) in names:
        return name
    return os.fspath(value) if isinstance(value, os.PathLike) else value


class LayoutSettings(Validated):
    """Nodes"""

    nodes: int = Field(default=30, ge=1, le=MAX_NODES, description="number of generated nodes")
    seed: int = Field(default=1, ge=0, description="seed of every random stream")
    placement: Literal["clustered", "uniform"] = Field(
        default="clustered", description="how nodes are generated"
    )
    side_m: float = Field(default=1000.0, gt=0, le=1e7, description="side of the square")
    clusters: int = Field(default=5, ge=1, le=MAX_NODES, description="number of cluster centres")
    cluster_sigma_m: float = Field(
        default=100.0, ge=0, le=1e7, description="spread of nodes around their centre"
    )


class PositionSettings(Validated):
    """Positions from a file"""

    positions: str | None = Field(
        default=None, min_length=1, description="table or GeoJSON file, in place of generated nodes"
    )
    x_column: str | None = Field(
        default=None, min_length=1, description="name or number of the x or longitude column"
    )
    y_column: str | None = Field(
        default=None, min_length=1, description="name or number of the y or latitude column"
    )
    id_column: str | None = Field(
        default=None, min_length=1, description="name or number of the id column, or none"
    )
    units: Literal["auto", "metres", "degrees"] = Field(
        default="auto", description="units of the coordinates"
    )
    decimal: Literal["auto", "point", "comma"] = Field(default="auto", description="the table's decimal mark")
    encoding: str | None = Field(
        default=None, min_length=1, description="the file's encoding, such as cp1250"
    )

    @field_validator("positions", mode="before")
    @classmethod
    def _path_as_text(cls, value: Any) -> Any:
        return _name_or_path(value)

    @field_validator("x_column", "y_column", "id_column", mode="before")
    @classmethod
    def _number_as_text(cls, value: Any) -> Any:
        return str(value) if type(value) is int else value

    @field_validator("units", mode="before")
    @classmethod
    def _either_spelling(cls, value: Any) -> Any:
        return "metres" if value == "meters" else value


class LinkSettings(Validated):
    """Link budget and channel"""

    tx_power_dbm: float = Field(default=20.0, ge=-200, le=200, description="transmit power")
    sensitivity_dbm: float = Field(
        default=-81.0, ge=-200, le=200, description="least power that makes a link"
    )
    frequency_hz: float = Field(
        default=2.4e9, ge=1e6, le=1e13, description="carrier frequency, such as 868e6"
    )
    exponent: float = Field(default=3.0, ge=1, le=10, description="path-loss exponent")
    shadowing_db: float = Field(
        default=0.0, ge=0, le=50, description="standard deviation of log-normal shadowing"
    )


class AntennaSettings(Validated):
    """Antenna"""

    antenna: str = Field(
        default="keyhole",
        min_length=1,
        description="keyhole, omni, uca, parabolic, or an MSI or .ant pattern file",
    )
    directions: int | None = Field(
        default=None,
        ge=1,
        le=3600,
        description="steering directions; if unset, any angle for the keyhole, else 36",
    )
    aperture_deg: float = Field(default=30.0, gt=0, le=360, description="keyhole: width of the main lobe")
    main_gain_dbi: float = Field(
        default=10.0, ge=-100, le=100, description="keyhole, parabolic: gain along the beam"
    )
    side_gain_dbi: float = Field(
        default=-10.0, ge=-200, le=100, description="keyhole: gain outside the main lobe"
    )
    elements: int = Field(default=8, ge=2, le=64, description="uca: number of elements")
    beamwidth_deg: float = Field(default=60.0, gt=0, le=360, description="parabolic: half-power beamwidth")
    max_attenuation_db: float = Field(
        default=20.0, ge=0, le=200, description="parabolic: most loss off the beam"
    )
    peak_gain_dbi: float | None = Field(
        default=None, ge=-100, le=100, description="pattern file: peak gain, in place of the file's own"
    )
    pattern_values: Literal["auto", "attenuation", "relative", "dbi"] = Field(
        default="auto", description="pattern file: what its values are"
    )
    pattern_rotation: Literal["clockwise", "counter-clockwise"] = Field(
        default="clockwise", description="pattern file: how its angles run, seen from above"
    )

    @field_validator("antenna", mode="before")
    @classmethod
    def _antenna_as_text(cls, value: Any) -> Any:
        return _name_or_path(value, BUILT_IN_ANTENNAS)

    @model_validator(mode="after")
    def _check_gains(self) -> Self:
        if self.antenna == "keyhole" and self.side_gain_dbi > self.main_gain_dbi:
            raise ValueError(
                f"--side-gain {self.side_gain_dbi:g} is above --main-gain {self.main_gain_dbi:g}"
            )
        return self


class MovementSettings(Validated):
    """Movement and failures"""

    mobility: str | None = Field(
        default=None, min_length=1, description="ns-2 or BonnMotion trace file, or random-waypoint"
    )
    min_speed_mps: float = Field(default=0.5, ge=1e-3, le=1e4, description="random waypoint: least speed")
    max_speed_mps: float = Field(default=1.5, ge=1e-3, le=1e4, description="random waypoint: greatest speed")
    pause_s: float = Field(default=0.0, ge=0, le=1e9, description="random waypoint: rest at each waypoint")
    fail: tuple[str, ...] = Field(default=(), description="nodes that fail, each as ID@SECONDS")
    join: tuple[str, ...] = Field(default=(), description="nodes that join, each as ID@SECONDS")

    @field_validator("mobility", mode="before")
    @classmethod
    def _mobility_as_text(cls, value: Any) -> Any:
        return _name_or_path(value, (RANDOM_WAYPOINT,))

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


class ScenarioSettings(MovementSettings, AntennaSettings, LinkSettings, PositionSettings, LayoutSettings):
    """Everything that `build_scenario` needs."""

    def input_files(self) -> dict[str, str]:
        """The path of each file that the scenario is read from, by the name of its setting."""
        paths = {
            "positions": self.positions,
            "antenna": None if self.antenna in BUILT_IN_ANTENNAS else self.antenna,
            "mobility": None if self.mobility == RANDOM_WAYPOINT else self.mobility,
        }
        return {name: path for name, path in paths.items() if path is not None}

    @model_validator(mode="after")
    def _check_one_layout(self) -> Self:
        if {"positions", "mobility"} <= self.input_files().keys():
            raise ValueError("--positions and a --mobility trace both place the nodes; give only one")
        return self

    @classmethod
    def _label(cls, name: str) -> str:
        return f"{name} ({flag(name)})"
