"""Tables as text, from CSV to columns between blanks: delimiters, titles, comments and empty rows."""

import csv
import re
from collections.abc import Iterator
from itertools import islice

from beamforming.errors import InputError, warn
from scenarios.limits import MAX_CELLS
from scenarios.readers.numbers import is_numeric, shown
from scenarios.readers.source import Source
from scenarios.readers.table import Row, Table, Wanted
from scenarios.text import lines_of

#: In order of preference. The space stands for any run of blanks. Commas are last: they also mark decimals.
DELIMITERS = "\t;| ,"

#: The header, or else the first row, must be among this many lines that are not empty.
SAMPLE_LINES = 200

# A spreadsheet's errors, such as #N/A and #DIV/0!, start with # too.
_COMMENT = re.compile(r"#(?!N/A\b|NAME\?|[A-Z/0]{3,}!)|%|//")
_EMPTY = re.compile(r"[-\s,;|:=_+]*")  # also a rule under the header
_SUMMARY = re.compile(r"(grand )?totals?:?|sum:?|mean:?|average:?", re.IGNORECASE)


def table(source: Source, wanted: Wanted) -> Table:
    """The table in a text file, whatever separates its columns."""
    return read_table(source.path, source.text, wanted)


def read_table(path: str, text: str, wanted: Wanted, delimiters: str = DELIMITERS) -> Table:
    """Find the table in `text`."""
    delimiter, header, first_line = _find_start(path, _splits(text, delimiters), wanted)
    title = "".join(islice(lines_of(text), (header.line if header else first_line) - 1))
    return Table(
        path, header, _body(path, text, delimiter, header, first_line, wanted), delimiter, title=title
    )


def has_header(text: str, wanted: Wanted, delimiters: str = DELIMITERS) -> bool:
    """Whether a line near the start names the columns wanted."""
    splits = _splits(text, delimiters).items()
    headers = [_as_header(row, mark).cells for mark, rows in splits for row in rows]
    return any(map(wanted.is_header, headers)) or any(map(wanted.may_be_header, headers))


def _splits(text: str, delimiters: str) -> dict[str, list[Row]]:
    lines = ((number, line) for number, line in enumerate(lines_of(text), 1) if not _EMPTY.fullmatch(line))
    sample = [(number, line[:20_000]) for number, line in islice(lines, SAMPLE_LINES)]
    return {mark: [Row(number, _split(line, mark)) for number, line in sample] for mark in delimiters}


def _find_start(path: str, splits: dict[str, list[Row]], wanted: Wanted) -> tuple[str, Row | None, int]:
    """The delimiter, the header, and the line on which the rows begin."""
    numeric = {
        mark: [row for row in rows if wanted.is_data(row.cells) and not _is_missplit(row, mark)]
        for mark, rows in splits.items()
    }
    candidates = []
    for mark, rows in splits.items():
        data = [row for row in numeric[mark] if not _COMMENT.match(row.cells[0])]
        headers = [head for row in rows if wanted.is_header((head := _as_header(row, mark)).cells)]
        above = [head for head in headers if not data or head.line < data[0].line]
        if headers:
            # A title may name x and y too, so the last fitting line above the numbers wins, comments aside.
            bare = {row.line for row in rows if row.cells and not _COMMENT.match(row.cells[0])}
            header = max(above, key=lambda head: (head.line in bare, head.line)) if above else headers[0]
            fitting = sum(len(row.cells) == len(header.cells) for row in numeric[mark])
            candidates.append(((fitting, len(numeric[mark]), mark != " "), mark, header))
    best = max(splits, key=lambda mark: len(numeric[mark]))
    if candidates:
        (_, count, _), mark, header = max(candidates, key=lambda candidate: candidate[0])
        if count or mark != " " or not numeric[best]:
            return mark, header, header.line + 1

    data = [row for row in numeric[best] if not _COMMENT.match(row.cells[0])] or numeric[best]
    if not data:
        raise InputError(f"{path}: no {wanted.what} found; expected {wanted.expected}")
    first = data[0]
    before = [row for row in splits[best] if row.line < first.line and not _COMMENT.match(row.cells[0])]
    if before and (len(_trimmed(before[-1].cells)) >= 2 or is_numeric(before[-1].cells[0])):
        if any(map(is_numeric, before[-1].cells[-2:])) and len(before[-1].cells) <= len(first.cells):
            return best, None, before[-1].line  # a damaged first row, to be refused like any other
        if len(_trimmed(before[-1].cells)) == len(_trimmed(first.cells)) or best != " ":
            return best, before[-1], first.line
    if before:
        warn(f"{path}, line {before[-1].line}: skipped as a title, so the columns are taken to have no names")
    return best, None, first.line


def _is_missplit(row: Row, delimiter: str) -> bool:
    """Whether the row was split at the blanks that follow its commas, as "A, 1, 2" can be."""
    return delimiter == " " and len(row.cells) > 1 and row.cells[-2].endswith(",")


def _body(
    path: str, text: str, delimiter: str, header: Row | None, first_line: int, wanted: Wanted
) -> list[Row]:
    rows: list[Row] = []
    commented: list[Row] = []
    for row in _rows(path, text, delimiter, first_line):
        if all(map(_EMPTY.fullmatch, row.cells)):
            continue
        if (
            header
            and _as_header(row, delimiter).cells == header.cells
            and not (len(row.cells) == 2 and wanted.is_data(row.cells))
        ):
            continue  # files joined end to end
        if not _COMMENT.match(row.cells[0]):
            rows.append(row)
        elif wanted.is_data(row.cells) and (
            not header or delimiter != " " or len(row.cells) == len(header.cells)
        ):
            commented.append(row)
        wanted.check_count(max(len(rows), len(commented)), f"{path}, line {row.line}")
    if rows and commented:
        warn(
            f"{path}, line {commented[0].line}: skipped as a comment, though it looks like a row of the table"
        )
    rows = rows or commented  # when every row starts with #, that is part of the ids
    while rows and _SUMMARY.fullmatch(next((c for c in rows[-1].cells if c and not is_numeric(c)), "")):
        warn(f"{path}, line {rows.pop().line}: skipped as a summary of the rows above")
    if not rows:
        raise InputError(f"{path}: no {wanted.what} below the header")

    width = len(header.cells if header else _trimmed(rows[0].cells))
    if width * len(rows) > MAX_CELLS:
        raise InputError(f"{path}: more than the limit of {MAX_CELLS:,} cells")
    for line, cells in rows:
        if len(cells) == 1 < width:
            raise InputError(f"{path}, line {line}: {shown(cells[0])} is not a row; a comment starts with #")
        if any(cells[width:]) or (delimiter == " " and len(cells) < width):
            raise InputError(
                f"{path}, line {line}: {len(_trimmed(cells))} values, where line {(header or rows[0]).line} "
                f"has {width}. A value that holds the separator {delimiter!r} needs double quotes"
            )
        cells[:] = (cells + [""] * width)[:width]
    return rows


def _rows(path: str, text: str, delimiter: str, first_line: int) -> Iterator[Row]:
    lines = (_tidy(line, delimiter) for line in islice(lines_of(text), first_line - 1, None))
    # Strict, since a quote that is never closed would otherwise swallow the remaining nodes.
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = first_line
    try:
        for cells in reader:
            yield Row(line, [cell.replace("\xa0", " ").strip() for cell in cells])
            line = first_line + reader.line_num
    except csv.Error as error:
        raise InputError(f"{path}, line {line}: check the double quotes in this row: {error}") from None


def _tidy(line: str, delimiter: str) -> str:
    if _COMMENT.match(line.lstrip()) and line.count('"') % 2:
        line = line.replace('"', "")
    if delimiter == " ":
        return " ".join(line.split())
    return re.sub(f'" +(?=[{delimiter}\n]|$)', '"', line)


def _split(line: str, delimiter: str) -> list[str]:
    cells = next(csv.reader([_tidy(line, delimiter)], delimiter=delimiter, skipinitialspace=True))
    return [cell.replace("\xa0", " ").strip() for cell in cells] or [""]


def _as_header(row: Row, delimiter: str) -> Row:
    """The row without a leading comment sign and, between blanks, with "x (m)" as one name."""
    cells = [row.cells[0].lstrip("#%/ "), *row.cells[1:]]
    if delimiter != " ":
        return Row(row.line, cells)
    names: list[str] = []
    for cell in filter(None, cells):
        if names and cell.startswith(("(", "[")):
            names[-1] += f" {cell}"
        else:
            names.append(cell)
    return Row(row.line, names)


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max((i + 1 for i, cell in enumerate(cells) if cell), default=0)]
