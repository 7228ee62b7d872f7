"""Settings for radios, of the run and of one node."""

import re
from collections.abc import Mapping
from functools import cache
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from beamforming import InputError
from scenarios.validation import Validated, as_text, flag, name_or_path

BUILT_IN_ANTENNAS = ("keyhole", "omni", "uca", "ula", "parabolic")

_YES = ("x", "✓", "ja", "j", "oui", "si", "sí", "sì", "wahr", "vrai", "gateway", "gw")
_NO = ("nein", "non", "nee", "falsch", "faux")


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
        default=None, gt=0, le=360, description="parabolic, or a file with no vertical cut: the same upwards"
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
        return as_text(value)

    @field_validator("antenna", mode="before")
    @classmethod
    def _antenna_as_text(cls, value: Any) -> Any:
        return name_or_path(value, BUILT_IN_ANTENNAS)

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
    if {"heading_deg", "azimuth_deg"} <= values.keys():
        raise InputError("heading_deg and azimuth_deg both say how the antenna is mounted; give only one")
    widest: dict[str, Any] = {"main_gain_dbi": 100, "side_gain_dbi": -200}
    checked = NodeSettings(**widest | values)
    return {name: getattr(checked, name) for name in values}
