"""The settings that decide a scenario. Each group's docstring is its heading in the command's help."""

import os
import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from beamforming import InputError
from scenarios.limits import MAX_COORDINATE_M, MAX_NODES
from scenarios.schedule import parse_event
from scenarios.validation import Validated, flag

BUILT_IN_ANTENNAS = ("keyhole", "omni", "uca", "ula", "parabolic")
RANDOM_WAYPOINT = "random-waypoint"

#: `count` or `ids`, perhaps `height_m`, and any of `NodeSettings`.
Group = dict[str, Any]
GROUP_KEYS = ("count", "ids", "height_m")

_YES = ("x", "✓", "ja", "j", "oui", "si", "sí", "sì", "wahr", "vrai", "gateway", "gw")
_NO = ("nein", "non", "nee", "falsch", "faux")


def _name_or_path(value: Any, names: tuple[str, ...] = ()) -> Any:
    """One of `names`, in any letter case, or else a path as text."""
    if isinstance(value, str) and (name := value.strip().lower().replace("_", "-")) in names:
        return name
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _as_text(value: Any) -> Any:
    return str(value) if type(value) is int else value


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
        default=None, min_length=1, description="table, workbook, map or JSON file of nodes"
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
    z_column: str | None = Field(
        default=None, min_length=1, description="name or number of the height column, or A+B for a sum"
    )
    sheet: str | None = Field(
        default=None, min_length=1, description="name or number of the sheet, KML folder or JSON list"
    )
    units: Literal[
        "auto",
        "metres",
        "km",
        "feet",
        "us-feet",
        "degrees",
        "degrees-e7",
        "degrees-e6",
        "ddmm",
        "ddmmss",
        "radians",
    ] = Field(default="auto", description="units of the coordinates")
    crs: str | None = Field(
        default=None, min_length=1, description="the coordinates' reference system, such as EPSG:32632"
    )
    skip_missing: bool = Field(default=False, description="leave out nodes with no position, or at 0, 0")
    decimal: Literal["auto", "point", "comma"] = Field(default="auto", description="the table's decimal mark")
    encoding: str | None = Field(
        default=None, min_length=1, description="the file's encoding, such as cp1250"
    )

    @field_validator("positions", mode="before")
    @classmethod
    def _path_as_text(cls, value: Any) -> Any:
        return _name_or_path(value)

    @field_validator("x_column", "y_column", "z_column", "id_column", "sheet", "crs", mode="before")
    @classmethod
    def _number_as_text(cls, value: Any) -> Any:
        return _as_text(value)

    @field_validator("units", mode="before")
    @classmethod
    def _either_spelling(cls, value: Any) -> Any:
        spellings = {"meters": "metres", "m": "metres", "ft": "feet", "us-ft": "us-feet", "deg": "degrees"}
        return spellings.get(value, value) if isinstance(value, str) else value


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
    absorption_db_per_km: float = Field(
        default=0.0, ge=0, le=1e4, description="loss to gas and rain: about 15 at 60 GHz"
    )
    margin_db: float = Field(default=0.0, ge=0, le=200, description="margin that a link must keep to count")
    pointing_error_deg: float = Field(
        default=0.0, ge=0, le=180, description="error of both beams under which a link must hold"
    )


class AntennaSettings(Validated):
    """Antenna"""

    antenna: str = Field(
        default="keyhole",
        min_length=1,
        description="keyhole, omni, uca, ula, parabolic, or a pattern file",
    )
    directions: int | None = Field(
        default=None,
        ge=1,
        le=3600,
        description="steering directions; if unset, any angle for the keyhole, else by the beamwidth",
    )
    aperture_deg: float = Field(default=30.0, gt=0, le=360, description="keyhole: width of the main lobe")
    vertical_aperture_deg: float = Field(
        default=180.0, gt=0, le=180, description="keyhole: height of the main lobe, with --heights"
    )
    main_gain_dbi: float = Field(
        default=10.0, ge=-100, le=100, description="keyhole, parabolic: gain along the beam"
    )
    side_gain_dbi: float = Field(
        default=-10.0, ge=-200, le=100, description="keyhole: gain outside the main lobe"
    )
    elements: int = Field(default=8, ge=2, le=64, description="uca, ula: number of elements")
    beamwidth_deg: float = Field(default=60.0, gt=0, le=360, description="parabolic: half-power beamwidth")
    vertical_beamwidth_deg: float | None = Field(
        default=None, gt=0, le=360, description="parabolic: the same upwards; if unset, as --beamwidth"
    )
    max_attenuation_db: float = Field(
        default=20.0, ge=0, le=200, description="parabolic: most loss off the beam"
    )
    peak_gain_dbi: float | None = Field(
        default=None, ge=-100, le=100, description="pattern file: peak gain, in place of the file's own"
    )
    pattern: str | None = Field(
        default=None, min_length=1, description="pattern file: which of several, or all for a codebook"
    )
    pattern_values: Literal["auto", "attenuation", "relative", "dbi", "field", "power"] = Field(
        default="auto", description="pattern file: what its values are"
    )
    pattern_angles: Literal["auto", "degrees", "radians"] = Field(
        default="auto", description="pattern table: the unit of its angles"
    )
    pattern_rotation: Literal["clockwise", "counter-clockwise"] = Field(
        default="clockwise", description="pattern file: how its angles run, seen from above"
    )
    heading_deg: float = Field(
        default=0.0, ge=-360, le=360, description="how the antenna is mounted, counter-clockwise from +x"
    )
    azimuth_deg: float | None = Field(
        default=None, ge=-360, le=360, description="the same by the compass, clockwise from north"
    )
    scan_deg: float = Field(
        default=360.0, ge=0, le=360, description="range of the beam about the heading; 0 is a fixed mount"
    )
    tilt_deg: float = Field(default=0.0, ge=-90, le=90, description="downward tilt, with --heights")

    @field_validator("pattern", mode="before")
    @classmethod
    def _pattern_as_text(cls, value: Any) -> Any:
        return _as_text(value)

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
        if self.azimuth_deg is not None and self.heading_deg:
            raise ValueError("--heading and --azimuth both say how the antenna is mounted; give only one")
        return self


class NodeSettings(AntennaSettings):
    """What a node may have of its own."""

    tx_power_dbm: float = Field(default=20.0, ge=-200, le=200)
    sensitivity_dbm: float = Field(default=-81.0, ge=-200, le=200)
    gateway: bool = False

    @field_validator("gateway", mode="before")
    @classmethod
    def _yes_or_no(cls, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        word = re.sub(r"[.,]0*$", "", value.strip().lower())
        return True if word in _YES else False if word in _NO else word


@cache
def node_setting(key: str) -> str | None:
    """The field of `NodeSettings` that `key` names in full or as its flag does, in any spelling."""
    names = {"isgateway": "gateway"}
    for name in NodeSettings.model_fields:
        names |= dict.fromkeys((name.replace("_", ""), flag(name).replace("-", "")), name)
    return names.get(re.sub("[-_ ]", "", key.lower()).replace("degrees", "deg"))


def node_values(given: Mapping[str, Any]) -> dict[str, Any]:
    """Some of a node's settings under their fields' names, checked as far as they can be without the rest."""
    values = {node_setting(key) or key: value for key, value in given.items()}
    if len(values) < len(given):
        raise InputError("a setting is given twice")
    widest: dict[str, Any] = {"main_gain_dbi": 100, "side_gain_dbi": -200}
    checked = NodeSettings(**widest | values)
    return {name: getattr(checked, name) for name in values}


class _Members(Validated):
    count: int | None = Field(default=None, ge=0, le=MAX_NODES)
    ids: tuple[str, ...] | None = None
    height_m: float | None = Field(default=None, ge=-MAX_COORDINATE_M, le=MAX_COORDINATE_M)

    @field_validator("ids", mode="before")
    @classmethod
    def _ids_as_text(cls, value: Any) -> Any:
        return _ids(value.split() if isinstance(value, str) else value)


def _ids(value: Any) -> Any:
    return [_as_text(item) for item in value] if isinstance(value, list | tuple) else [_as_text(value)]


def _group(given: Any) -> Group:
    """A checked group, from a table or from text such as "count=3,gateway=yes"."""
    if isinstance(given, str):
        pairs = [item.partition("=") for item in given.split(",")]
        given = {key.strip(): value.strip() for key, _, value in pairs} if all(p[1] for p in pairs) else None
    if not isinstance(given, Mapping):
        raise InputError("expected settings such as count=3,gateway=yes")
    spellings = {"nodes": "count", "height": "height_m", "z": "height_m", "z_m": "height_m"}
    given = {spellings.get(str(key).lower(), str(key).lower()): value for key, value in given.items()}
    members = _Members(**{key: value for key, value in given.items() if key in GROUP_KEYS})
    if (members.count is None) == (members.ids is None):
        raise InputError("a group needs either a count or ids")
    values = node_values({key: value for key, value in given.items() if key not in GROUP_KEYS})
    return members.model_dump(mode="json", exclude_none=True) | values


class NetworkSettings(Validated):
    """Real networks"""

    node_settings: bool = Field(
        default=False, description="apply columns of --positions that are named as radio settings"
    )
    group: tuple[Group, ...] = Field(
        default=(), description="nodes with settings of their own, such as count=3,gateway=yes,main-gain=20"
    )
    gateway: tuple[str, ...] = Field(default=(), description="the id of a node that is a gateway")
    heights: bool = Field(default=False, description="use the height column, or a trace's z")
    links: str | None = Field(default=None, min_length=1, description="table of pairs, and their losses")
    links_sheet: str | None = Field(default=None, min_length=1, description="its sheet or JSON list")
    unlisted: Literal["blocked", "model"] = Field(
        default="blocked", description="pairs that --links does not list"
    )
    obstacles: str | None = Field(
        default=None, min_length=1, description="lines and polygons that weaken or block rays"
    )

    @field_validator("links", "obstacles", "links_sheet", mode="before")
    @classmethod
    def _file_as_text(cls, value: Any) -> Any:
        return _as_text(_name_or_path(value))

    @field_validator("gateway", mode="before")
    @classmethod
    def _gateways_as_text(cls, value: Any) -> Any:
        return _ids(value)

    @field_validator("group", mode="before")
    @classmethod
    def _check_groups(cls, value: Any) -> Any:
        return [_group(given) for given in (value if isinstance(value, list | tuple) else [value])]


class MovementSettings(Validated):
    """Movement and failures"""

    mobility: str | None = Field(default=None, min_length=1, description="trace file, or random-waypoint")
    mobility_format: Literal["auto", "bonnmotion", "bonnmotion-3d", "node-time", "time-node"] = Field(
        default="auto", description="trace with no header: how its numbers run"
    )
    time_column: str | None = Field(
        default=None, min_length=1, description="trace: name or number of the time column"
    )
    time_unit: Literal["auto", "s", "ms", "us", "ns", "min", "h"] = Field(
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
        return _name_or_path(value, (RANDOM_WAYPOINT,))

    @field_validator("time_column", mode="before")
    @classmethod
    def _time_column_as_text(cls, value: Any) -> Any:
        return _as_text(value)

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


class ScenarioSettings(
    MovementSettings, NetworkSettings, AntennaSettings, LinkSettings, PositionSettings, LayoutSettings
):
    """Everything that `build_scenario` needs."""

    def input_files(self) -> dict[str, str]:
        """The path of each file that the scenario is read from, by the name of its setting."""
        paths = {
            "positions": self.positions,
            "antenna": None if self.antenna in BUILT_IN_ANTENNAS else self.antenna,
            "mobility": None if self.mobility == RANDOM_WAYPOINT else self.mobility,
            "links": self.links,
            "obstacles": self.obstacles,
        }
        return {name: path for name, path in paths.items() if path is not None}

    def paths_under(self, folder: str | os.PathLike[str]) -> dict[str, Any]:
        """The values of the settings that name files, with their relative paths put under `folder`."""
        values: dict[str, Any] = {name: str(Path(folder, path)) for name, path in self.input_files().items()}
        if self.group:
            values["group"] = [
                group
                if group.get("antenna", "omni") in BUILT_IN_ANTENNAS
                else group | {"antenna": str(Path(folder, group["antenna"]))}
                for group in self.group
            ]
        return values

    @model_validator(mode="after")
    def _check_one_layout(self) -> Self:
        if {"positions", "mobility"} <= self.input_files().keys():
            raise ValueError("--positions and a --mobility trace both place the nodes; give only one")
        return self

    @classmethod
    def _label(cls, name: str) -> str:
        return f"{name} ({flag(name)})"
