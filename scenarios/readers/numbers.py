"""Numbers as people write them."""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from typing import cast

from beamforming import InputError

_PLAIN = re.compile(r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?")
_GROUPED = {
    "point": re.compile(r"[+-]?[1-9]\d{0,2}(?:[, ']\d{3})+(?:\.\d*)?"),
    "comma": re.compile(r"[+-]?[1-9]\d{0,2}(?:[. ']\d{3})+(?:,\d*)?"),
}
_NOT_FINITE = re.compile(r"[+-]?(?:nan|inf|infinity)", re.IGNORECASE)
_TYPESET = str.maketrans("−–’′´″”º˚", "--'''\"\"°°")
_MISSING = re.compile(r"|-+|\?|#?n/?a|nan|null|none|unknown", re.IGNORECASE)
_SIDE = r"NORTH|SOUTH|EAST|WEST|[NSEW]"
_SEXAGESIMAL = re.compile(
    rf"""(?P<before>{_SIDE}|[+-])?\ ?(?P<degrees>[\d.,]+)
    (?:(?:\ ?(?:°|DEG|[D*:_-]|(?P<within>[NSEW]))\ ?|\ )(?P<minutes>[\d.,]+)
       (?:\ ?M\ ?(?P<lettered>[\d.,]+)\ ?S
        | (?:\ ?['M:_-]\ ?|\ )(?P<seconds>[\d.,]+)\ ?(?:"|'')?
        | \ ?['M]?)
     | \ ?(?:°|DEG)?)
    (?:[ -]?(?P<after>{_SIDE}))?""",
    re.VERBOSE,
)


def shown(text: str) -> str:
    """A value from a file, quoted and cut to fit in a message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def plain(text: str) -> str:
    """`text` with typeset signs, digits and spaces in their ASCII forms."""
    return text if text.isascii() else unicodedata.normalize("NFKC", text.translate(_TYPESET))


def parse(text: str, decimal: str) -> float | None:
    """The value of `text` under a `decimal` mark of "point" or "comma", or None if it has none."""
    text = plain(text).strip()
    if _GROUPED[decimal].fullmatch(text):
        text = re.sub("[, ']" if decimal == "point" else "[. ']", "", text)
    if decimal == "comma":
        if "." in text:
            return None
        text = text.replace(",", ".")
    return float(text) if _PLAIN.fullmatch(text) else None


def parse_degrees(text: str, decimal: str, hemispheres: str) -> float | None:
    """Like `parse`, but also for 37.8° S, 37°48'S and 37-48-30 S. `hemispheres` is "EW" or "NS"."""
    if (value := parse(text, decimal)) is not None:
        return value
    match = _SEXAGESIMAL.fullmatch(" ".join(plain(text).upper().split()))
    if not match:
        return None
    sides = "".join(side[0] for side in match.group("before", "within", "after") if side)
    if sides not in ("", "+", "-", *hemispheres, "-" + hemispheres[1]):
        return None
    parts = list(filter(None, match.group("degrees", "minutes", "lettered", "seconds")))
    total = 0.0
    for place, part in enumerate(parts):
        value = parse(part, decimal)
        if value is None or ("," if decimal == "point" else ".") in part or (place and value > 60):
            return None
        if value % 1 and place < len(parts) - 1:
            return None
        total += value / 60**place
    return -total if sides[:1] in ("-", "S", "W") else total


def is_missing(text: str) -> bool:
    """Whether a cell is empty, or says that it has no value."""
    return bool(_MISSING.fullmatch(text))


def is_numeric(text: str) -> bool:
    """Whether `text` is meant as a number, be it NaN or infinity."""
    return bool(
        parse(text, "point") is not None
        or parse(text, "comma") is not None
        or _NOT_FINITE.fullmatch(text.strip())
    )


def number(text: str, where: str, limit: float) -> float:
    """A finite value within ±`limit`, in a format that never groups digits: a comma is a decimal mark."""
    try:
        value = math.nan if "_" in text else float(plain(text).replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{where}: {shown(text)} is not a finite number")
    if abs(value) > limit:
        raise InputError(f"{where}: {shown(text)} is beyond the limit of ±{limit:g}")
    return value


def values(
    cells: Sequence[str],
    where: Callable[[int], str],
    decimal: str,
    usual: str,
    read: Callable[[int, str, str], float | None] = lambda index, text, mark: parse(text, mark),
) -> list[float]:
    """The cells' values, under the one decimal mark that fits them all. `where` names a cell by its index.

    Where the two marks give different values, the doubtful cell must hold the `usual` mark ("." or ",").
    """
    marks = ("point", "comma") if decimal == "auto" else (decimal,)
    readings = {mark: [read(index, text, mark) for index, text in enumerate(cells)] for mark in marks}
    fitting = [mark for mark in marks if None not in readings[mark]]
    if not fitting:
        for index, (text, *found) in enumerate(zip(cells, *readings.values(), strict=True)):
            if all(value is None for value in found):
                hint = " under this --decimal" if len(marks) == 1 and is_numeric(text) else ""
                raise InputError(
                    f"{where(index)} is {shown(text) if text else 'empty'}, not a finite number{hint}"
                )
        index = max(found.index(None) for found in readings.values())
        raise InputError(
            f"{where(index)} is {shown(cells[index])}, but earlier values use the other decimal mark"
        )
    if len(fitting) == 2:
        for index, (text, point, comma) in enumerate(zip(cells, *readings.values(), strict=True)):
            if point != comma and usual not in text and not is_missing(text):
                raise InputError(
                    f"{where(index)} is {shown(text)}, which may be {point:g} or {comma:g}; "
                    "give --decimal point or --decimal comma"
                )
    return cast(list[float], readings[fitting[-1 if usual == "," else 0]])
