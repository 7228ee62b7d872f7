"""Numbers as people write them."""

import math
import re
import unicodedata
from collections.abc import Sequence

from beamforming import InputError

_PLAIN = re.compile(r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?")
_GROUPED = {
    "point": re.compile(r"[+-]?[1-9]\d{0,2}(?:[, ']\d{3})+(?:\.\d*)?"),
    "comma": re.compile(r"[+-]?[1-9]\d{0,2}(?:[. ']\d{3})+(?:,\d*)?"),
}
_NOT_FINITE = re.compile(r"[+-]?(?:nan|inf|infinity)", re.IGNORECASE)
_TYPESET = str.maketrans({"−": "-", "–": "-", "’": "'", "′": "'", "″": '"', "”": '"', "º": "°"})
_SEXAGESIMAL = re.compile(
    r"""([NSEW+-]?) ?([\d.,]+) ?(?:° ?(?:([\d.,]+) ?' ?(?:([\d.,]+) ?(?:"|'') ?)?)?)?([NSEW]?)"""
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
    """Like `parse`, but also for 37.8° S and 37°48'S. `hemispheres` is "EW" or "NS"."""
    match = _SEXAGESIMAL.fullmatch(plain(text).strip().upper())
    if not match:
        return parse(text, decimal)
    before, *parts, after = match.groups()
    side = before or after
    if (before and after) or side not in ("", "+", "-", *hemispheres):
        return None
    total = 0.0
    for place, part in enumerate(filter(None, parts)):
        value = parse(part, decimal)
        if value is None or ("," if decimal == "point" else ".") in part or (place and value > 60):
            return None
        total += value / 60**place
    return -total if side in ("-", "S", "W") else total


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


def decimal_mark(
    cells: Sequence[tuple[str, str]], readings: dict[str, list[float | None]], usual: str
) -> str:
    """The mark under which every cell has a value. A cell is (where, text); `readings` has their values.

    Where the two marks give different values, the doubtful cell must hold the `usual` mark ("." or ",").
    """
    fitting = [mark for mark, values in readings.items() if None not in values]
    if not fitting:
        for (where, text), *values in zip(cells, *readings.values(), strict=True):
            if all(value is None for value in values):
                hint = " under this --decimal" if len(readings) == 1 and is_numeric(text) else ""
                raise InputError(f"{where} is {shown(text) if text else 'empty'}, not a finite number{hint}")
        where, text = cells[max(values.index(None) for values in readings.values())]
        raise InputError(f"{where} is {shown(text)}, but earlier values use the other decimal mark")
    if len(fitting) == 1:
        return fitting[0]
    for (where, text), point, comma in zip(cells, readings["point"], readings["comma"], strict=True):
        if point != comma and usual not in text:
            raise InputError(
                f"{where} is {shown(text)}, which may be {point:g} or {comma:g}; "
                "give --decimal point or --decimal comma"
            )
    return "comma" if usual == "," else "point"
