"""Settings for what sets a real network apart: its groups, gateways, heights, links and obstacles."""

from collections.abc import Mapping
from typing import Any, Literal

from pydantic import Field, field_validator

from beamforming import InputError
from scenarios.limits import MAX_COORDINATE_M, MAX_NODES
from scenarios.settings.radio import node_values
from scenarios.validation import Validated, as_text, name_or_path

#: `count` or `ids`, perhaps `height_m`, and any of `NodeSettings`.
Group = dict[str, Any]
GROUP_KEYS = ("count", "ids", "height_m")


class _Members(Validated):
    count: int | None = Field(default=None, ge=0, le=MAX_NODES)
    ids: tuple[str, ...] | None = None
    height_m: float | None = Field(default=None, ge=-MAX_COORDINATE_M, le=MAX_COORDINATE_M)

    @field_validator("ids", mode="before")
    @classmethod
    def _ids_as_text(cls, value: Any) -> Any:
        return _ids(value.split() if isinstance(value, str) else value)


def _ids(value: Any) -> Any:
    return [as_text(item) for item in value] if isinstance(value, list | tuple) else [as_text(value)]


def _group(given: Any) -> Group:
    """A checked group, from a table or from text such as "count=3,gateway=yes"."""
    if isinstance(given, str):
        pairs = [item.partition("=") for item in given.split(",")]
        given = {key.strip(): value.strip() for key, _, value in pairs} if all(p[1] for p in pairs) else None
    if not isinstance(given, Mapping):
        raise InputError("expected settings such as count=3,gateway=yes")
    spellings = {"nodes": "count", "height": "height_m", "z": "height_m", "z_m": "height_m"}
    keys = [spellings.get(str(key).lower(), str(key).lower()) for key in given]
    if twice := [key for key in keys if keys.count(key) > 1]:
        raise InputError(f"a group's {twice[0]} is given twice")
    given = dict(zip(keys, given.values(), strict=True))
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
        return as_text(name_or_path(value))

    @field_validator("gateway", mode="before")
    @classmethod
    def _gateways_as_text(cls, value: Any) -> Any:
        return _ids(value)

    @field_validator("group", mode="before")
    @classmethod
    def _check_groups(cls, value: Any) -> Any:
        return [_group(given) for given in (value if isinstance(value, list | tuple) else [value])]
