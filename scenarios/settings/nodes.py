"""Settings for where the nodes are."""

from typing import Any, Literal

from pydantic import Field, field_validator

from scenarios.limits import MAX_NODES
from scenarios.validation import Validated, as_text, name_or_path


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
        return name_or_path(value)

    @field_validator("x_column", "y_column", "z_column", "id_column", "sheet", "crs", mode="before")
    @classmethod
    def _number_as_text(cls, value: Any) -> Any:
        return as_text(value)

    @field_validator("units", mode="before")
    @classmethod
    def _either_spelling(cls, value: Any) -> Any:
        spellings = {"meters": "metres", "m": "metres", "ft": "feet", "us-ft": "us-feet", "deg": "degrees"}
        return spellings.get(value, value) if isinstance(value, str) else value
