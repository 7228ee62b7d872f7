"""Rows and columns of text, whichever format they came in."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from beamforming import InputError
from beamforming.arrays import Floats
from scenarios.limits import MAX_CELLS, MAX_ROWS
from scenarios.readers import columns, numbers


class Row(NamedTuple):
    line: int
    cells: list[str]


def has_numbers(cells: list[str]) -> bool:
    """Whether a row holds two numbers."""
    return len(list(islice(filter(numbers.is_numeric, cells), 2))) == 2


@dataclass(frozen=True)
class Wanted:
    """The table that a reader looks for, in a file that may hold titles, comments and other tables.

    `what` and `expected` describe it in messages. `sheet` is the user's choice, made with `sheet_flag`.
    `may_be_header` is for names that hint at the table, where none are found that `is_header` knows.
    """

    what: str
    expected: str
    is_header: Callable[[list[str]], bool]
    is_data: Callable[[list[str]], bool] = has_numbers
    limit: tuple[int, str] = (MAX_ROWS, "rows")
    sheet: str | None = None
    sheet_flag: str | None = None
    may_be_header: Callable[[list[str]], bool] = lambda names: False

    def check_count(self, count: int, where: str) -> None:
        """Refuse more rows than the limit. Formats call this as they go, to stop early."""
        if count > self.limit[0]:
            raise InputError(f"{where}: more than the limit of {self.limit[0]:,} {self.limit[1]}")

    def choose(self, path: str, names: list[str], fits: Callable[[int], bool]) -> int:
        """Of a file's sheets or lists, the one that the user chose, or else the only one that fits."""
        if self.sheet:
            found = columns.named(names, self.sheet)
            if not found:
                raise InputError(f"{path}: no {self.sheet_flag} {self.sheet} among {columns.listed(names)}")
            return found[0]
        found = [0] if len(names) == 1 else list(filter(fits, range(len(names))))
        if len(found) == 1:
            return found[0]
        advice = f"choose one with {self.sheet_flag}" if self.sheet_flag else "keep one in the file"
        if found:
            raise InputError(
                f"{path}: {columns.listed([names[i] for i in found])} all hold {self.what}; {advice}"
            )
        among = f" in {columns.listed(names)}; {advice}" if names else ""
        raise InputError(f"{path}: no {self.what} found: expected {self.expected}{among}")


@dataclass(frozen=True)
class Table:
    """`header` is None if the table has none. Every row has one cell for each column.

    Rows are counted in `unit`, such as lines of text or features. `title` is the text above them.
    """

    path: str
    header: Row | None
    rows: list[Row]
    delimiter: str = ","
    unit: str = "line"
    title: str = ""

    @classmethod
    def of_records(cls, path: str, records: Sequence[tuple[int, dict[str, str]]], unit: str) -> "Table":
        """A column for each name that any of the numbered records has."""
        names = list(dict.fromkeys(name for _, record in records for name in record))
        if len(names) * len(records) > MAX_CELLS:
            raise InputError(f"{path}: more than the limit of {MAX_CELLS:,} cells")
        rows = [Row(line, [record.get(name, "") for name in names]) for line, record in records]
        return cls(path, Row(0, names), rows, unit=unit)

    @property
    def names(self) -> list[str]:
        return (
            self.header.cells if self.header else [f"column {i + 1}" for i in range(len(self.rows[0].cells))]
        )

    def named(self, names: list[str]) -> "Table":
        """The same rows under other names."""
        return replace(self, header=Row((self.header or self.rows[0]).line, names))

    def column(self, index: int) -> list[str]:
        return [row.cells[index] for row in self.rows]

    def keeping(self, kept: Iterable[bool]) -> "Table":
        return replace(self, rows=[row for row, keep in zip(self.rows, kept, strict=True) if keep])

    def place(self, row: int) -> str:
        """Where the row with this index stands in the file, such as "line 7"."""
        return f"{self.unit} {self.rows[row].line}"

    def where(self, row: int | None = None) -> str:
        """The file and the place of a row, or of the header."""
        if row is not None:
            return f"{self.path}, {self.place(row)}"
        line = (self.header or self.rows[0]).line
        return f"{self.path}, {self.unit} {line}" if line else self.path

    def places(self, rows: Iterable[int]) -> str:
        """The file and the places of some rows, for a message."""
        lines = [str(self.rows[row].line) for row in rows]
        more = f" and {len(lines) - 8} more" if len(lines) > 8 else ""
        return f"{self.path}, {self.unit}{'s' * (len(lines) > 1)} {', '.join(lines[:8])}{more}"

    def only(self, found: Sequence[int], flag: str) -> int:
        """The one column in `found`."""
        return columns.only(self.names, found, self.where(), flag)

    def chosen(self, flag: str, wanted: str) -> int:
        """The column that the user names with `flag`."""
        return self.only(columns.named(self.names, wanted), f"{flag} {wanted}")

    def bare(self, column: int, suffix: str) -> "Table":
        """One column alone, less the pattern `suffix` at the end of its cells, such as a unit."""
        ending = re.compile(f"(?:{suffix})$", re.IGNORECASE)
        rows = [Row(line, [ending.sub("", cells[column]).rstrip()]) for line, cells in self.rows]
        return replace(self, header=Row(0, [self.names[column]]), rows=rows)

    def numbers(
        self, indices: Sequence[int], decimal: str = "auto", hemispheres: Sequence[str] = ()
    ) -> Floats:
        """Some columns' values, with NaN where one is missing. With `hemispheres` for each, as degrees."""
        width, names = len(indices), self.names
        cells = [row.cells[index] for row in self.rows for index in indices]

        def where(cell: int) -> str:
            return f"{self.where(cell // width)}: {names[indices[cell % width]]}"

        def read(cell: int, text: str, mark: str) -> float | None:
            if hemispheres:
                value = numbers.parse_degrees(text, mark, hemispheres[cell % width])
            else:
                value = numbers.parse(text, mark)
            if value is None:
                return np.nan if numbers.is_missing(text) else None
            return value if abs(value) < np.inf else None

        values = numbers.values(cells, where, decimal, "," if self.delimiter == ";" else ".", read)
        return np.array(values, dtype=float).reshape(-1, width)
