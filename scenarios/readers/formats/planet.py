"""Planet MSI patterns. A file may hold several, one after another."""

import re
from dataclasses import dataclass, field

import numpy as np

from beamforming import InputError
from scenarios.limits import MAX_GAIN_DB
from scenarios.readers.cuts import WIDEST_GAP_DEG, Cut, Lines, Pattern, front, gaps_deg, lines_in
from scenarios.readers.numbers import is_numeric, number, plain, shown
from scenarios.readers.source import Source

_CUT = re.compile(r"(horizontal|vertical)[\s:=,;]*(\d{0,9})(?:[.,]0*)?", re.IGNORECASE)
_KEYWORD = re.compile(r"(name|gain|frequency|(?:\w+_)?tilt)\b[\s:=,;]*(.*)", re.IGNORECASE)


@dataclass
class _Block:
    """One pattern's lines. A cut is where its heading is, the rows that this announces, and its rows."""

    keywords: dict[str, tuple[str, str]] = field(default_factory=dict)
    cuts: dict[str, tuple[str, str, Lines]] = field(default_factory=dict)


def recognises(source: Source) -> bool:
    lines = plain(source.head).replace('"', "").split("\n")
    return any(_CUT.fullmatch(line.strip().rstrip(" \t,;")) for line in lines)


def patterns(source: Source) -> list[Pattern]:
    blocks = [_Block()]
    rows: Lines | None = None
    for where, line in lines_in(source):
        block = blocks[-1]
        if cut := _CUT.fullmatch(line):
            if cut[1].lower() in block.cuts:
                blocks.append(_Block())
            rows = []
            blocks[-1].cuts[cut[1].lower()] = where, cut[2], rows
        elif keyword := _KEYWORD.fullmatch(line):
            name = keyword[1].lower()
            if block.cuts and name in block.keywords:
                blocks.append(block := _Block())
                rows = None
            if block.keywords.setdefault(name, (where, keyword[2]))[1] != keyword[2] and "tilt" not in name:
                raise InputError(f"{where}: a second, different {name.upper()}")
        elif rows is not None and (not line[0].isalpha() or is_numeric(line.split()[0])):
            rows.append((where, line))
    if len(blocks) > 1 and not blocks[-1].cuts and _texts(blocks[-1]) <= _texts(blocks[-2]):
        blocks.pop()  # keywords that are only said again
    return [_pattern(source.path, block, len(blocks) > 1) for block in blocks]


def _texts(block: _Block) -> set[tuple[str, str]]:
    return {(name, text) for name, (_, text) in block.keywords.items()}


def _pattern(path: str, block: _Block, one_of_several: bool) -> Pattern:
    places = [found[0] for found in block.keywords.values()] + [cut[0] for cut in block.cuts.values()]
    where = places[0] if one_of_several else path
    if "horizontal" not in block.cuts:
        raise InputError(f"{where}: no HORIZONTAL line, which a Planet MSI pattern needs")
    cuts = {name: _cut(*cut) for name, cut in block.cuts.items()}  # damage in either cut discredits the file
    if not 0 < gaps_deg(cuts["horizontal"][0])[1].max(initial=0) <= WIDEST_GAP_DEG:
        raise InputError(
            f"{block.cuts['horizontal'][0]}: the angles must go round the circle, "
            f"at most {WIDEST_GAP_DEG}° apart"
        )
    vertical = front(-cuts["vertical"][0], cuts["vertical"][1]) if "vertical" in cuts else None  # 90° is down
    tilts = [
        found for name, found in block.keywords.items() if "tilt" in name and re.search("[1-9]", found[1])
    ]
    keywords = {name: found for name, found in block.keywords.items() if "tilt" not in name}
    name = keywords.get("name", ("", ""))[1]
    return Pattern(
        where,
        name,
        cuts["horizontal"],
        vertical,
        "attenuation",
        keywords | ({"tilt": tilts[0]} if tilts else {}),
    )


def _cut(heading: str, count: str, rows: Lines) -> Cut:
    """The angles and values of one cut. A last row that closes the circle is dropped."""
    values_db: dict[float, float] = {}
    for index, (where, line) in enumerate(rows, 1):
        cells = re.split(r"\s*;\s*|,?\s+", line)
        if len(cells) == 1:
            cells = line.split(",")
        if len(cells) != 2:
            raise InputError(f"{where}: expected an angle and a value, not {shown(line)}")
        angle_deg, value_db = number(cells[0], where, 360), number(cells[1], where, MAX_GAIN_DB)
        if angle_deg in values_db:
            raise InputError(f"{where}: the angle {cells[0]} is repeated")
        if index < len(rows) or angle_deg - 360 not in values_db:
            values_db[angle_deg] = value_db
    if count and int(count) not in (len(rows), len(values_db)):
        raise InputError(f"{heading}: {int(count)} rows are announced, but {len(rows)} follow")
    return np.array(list(values_db)), np.array(list(values_db.values()))
