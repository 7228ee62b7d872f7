"""Excel workbooks. A sheet is read like a text table, so it may have titles and comments too."""

import io
import warnings
from dataclasses import replace
from functools import cache
from typing import Any

from beamforming import InputError
from scenarios.limits import MAX_CELLS, MAX_XML_ELEMENTS
from scenarios.readers.formats.delimited import SAMPLE_LINES, has_header, read_table
from scenarios.readers.markup import entities_refused
from scenarios.readers.source import Source
from scenarios.readers.table import Table, Wanted
from scenarios.text import MEGABYTE


def recognises(source: Source) -> bool:
    return "xl/workbook.xml" in source.members


def table(source: Source, wanted: Wanted) -> Table:
    """The chosen sheet, or else the only one with the columns wanted. A formula gives its saved value."""
    _check_parts(source)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of styles and extensions that it drops
            name, text = _sheet(source, wanted)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise InputError(f"{source.path}: damaged workbook: {error}") from None
    return replace(read_table(f"{source.path}, sheet {name!r}", text, wanted, "\t"), unit="row")


def _check_parts(source: Source) -> None:
    elements = 0
    for name in source.members:
        data = source.member(name).data.replace(b"\0", b"")  # UTF-16 too
        if data.lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"<"):
            if b"<!DOCTYPE" in data and not name.endswith(".svg"):
                raise entities_refused(f"{source.path}, {name}")
            elements += data.count(b"<") - data.count(b"</")
    if elements > MAX_XML_ELEMENTS:
        raise InputError(f"{source.path}: past the limit of {MAX_XML_ELEMENTS:,} XML elements")


def _sheet(source: Source, wanted: Wanted) -> tuple[str, str]:
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(source.data), read_only=True, data_only=True, keep_links=False)
    sheets = book.worksheets

    @cache
    def text(index: int, rows: int | None = None) -> str:
        return _text(source, sheets[index], rows)

    def fits(index: int) -> bool:
        return has_header(text(index, SAMPLE_LINES), wanted, "\t")

    try:
        filled = [index for index in range(len(sheets)) if text(index, SAMPLE_LINES).strip()]
        names = [sheet.title for sheet in sheets]
        index = wanted.choose(source.path, names, filled.__contains__ if len(filled) == 1 else fits)
        return names[index], text(index)
    finally:
        book.close()


def _text(source: Source, sheet: Any, rows: int | None) -> str:
    """A line for each row, with tabs between its cells."""
    sheet.reset_dimensions()  # the size that a file states may be wrong
    lines, cells, size = [], 0, 0
    for row in sheet.iter_rows(max_row=rows, values_only=True):
        lines.append("" if row.count(None) == len(row) else "\t".join(map(_cell, row)).rstrip("\t"))
        cells, size = cells + len(row) + 1, size + len(lines[-1])
        if cells > MAX_CELLS or size > source.limit_mb * MEGABYTE:
            raise InputError(
                f"{source.path}: past the limit of {MAX_CELLS:,} cells or {source.limit_mb} MB of text"
            )
    return "\n".join(lines)


def _cell(value: Any) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    text = "" if value is None else " ".join(str(value).split())
    return '"' + text.replace('"', '""') + '"' if '"' in text else text
