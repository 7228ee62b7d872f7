"""Shapes with properties, as map formats hold them."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from scenarios.readers.table import Table

Position = list[float]  # x, y, and perhaps z


class Part(NamedTuple):
    """A point has one path of one position, a line has one path, and a polygon an outline and its holes."""

    kind: Literal["point", "line", "polygon"]
    paths: list[list[Position]]


class Feature(NamedTuple):
    number: int
    parts: list[Part]
    properties: dict[str, str]
    id: str | None = None
    folders: tuple[str, ...] = ()


@dataclass(frozen=True)
class Features:
    """`units` is None where a format means degrees, but is also written in other coordinates.

    Features are numbered in `unit`. `crs` is the system that the file declares.
    """

    path: str
    unit: str
    items: list[Feature] = field(repr=False)
    units: Literal["metres", "degrees"] | None = None
    crs: str | None = None

    def table(self, items: list[Feature]) -> Table:
        """The properties of `items`, a row for each."""
        return Table.of_records(self.path, [(item.number, item.properties) for item in items], self.unit)
