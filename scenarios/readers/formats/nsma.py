"""NSMA's `.adf` patterns (WG16.99.050): one for each frequency and polarisation."""

import re

import numpy as np

from beamforming import InputError
from scenarios.limits import MAX_GAIN_DB
from scenarios.readers.cuts import Cut, Lines, Pattern, front, lines_in
from scenarios.readers.numbers import number, shown
from scenarios.readers.source import Source

_KEYWORD = re.compile(r"([A-Z][A-Z\d]{4,5})\s*:[\s,;]*(.*)", re.IGNORECASE)
_PLANES = {"AZ": "horizontal", "H": "horizontal", "EL": "vertical", "V": "vertical"}
_VALUES = {"DBR": "relative", "DBI": "dbi", "DBD": "dbd", "LIN": "field"}

Keywords = dict[str, tuple[str, str]]


def recognises(source: Source) -> bool:
    return bool(re.search(r'(?im)^[ \t"]*(REVNUM|GUNITS|PATCUT)\s*:', source.head))


def patterns(source: Source) -> list[Pattern]:
    """Cross-polar cuts are left out."""
    keywords: Keywords = {}
    sections: list[tuple[Keywords, Lines]] = []
    in_rows = False
    for where, line in lines_in(source):
        line = line.partition("!")[0].strip().rstrip(" \t,;")
        if keyword := _KEYWORD.fullmatch(line):
            keywords[keyword[1].upper()], in_rows = (where, keyword[2]), False
        elif line and "PATCUT" in keywords:
            if not in_rows:
                sections.append((dict(keywords), []))
            sections[-1][1].append((where, line))
            in_rows = True

    found: dict[str, dict[str, tuple[Keywords, Cut]]] = {}
    for said, rows in sections:
        plane, polarisation = _PLANES.get(_text(said, "PATCUT").upper()), _text(said, "POLARI").upper()
        if plane and len(set(polarisation.replace(" ", "").split("/"))) == 1:
            cuts = found.setdefault(f"{_text(said, 'PATFRE')} {polarisation}".strip(), {})
            if plane in cuts:
                raise InputError(
                    f"{said['PATCUT'][0]}: a second {plane} cut for one frequency and polarisation"
                )
            cuts[plane] = said, _cut(said, rows)
    whole = {name: cuts for name, cuts in found.items() if "horizontal" in cuts}
    if not whole:
        raise InputError(f"{source.path}: no co-polar PATCUT:,AZ, which an NSMA pattern needs")
    return [_pattern(source.path, name if len(whole) > 1 else "", cuts) for name, cuts in whole.items()]


def _text(keywords: Keywords, name: str) -> str:
    return keywords.get(name, ("", ""))[1]


def _cut(keywords: Keywords, rows: Lines) -> Cut:
    if (count := _text(keywords, "NUPOIN")) and number(count, keywords["NUPOIN"][0], 1e9) != len(rows):
        raise InputError(f"{keywords['NUPOIN'][0]}: {count} rows are announced, but {len(rows)} follow")
    table = []
    for where, line in rows:
        cells = re.split(r"\s*[;\t]\s*" if re.search("[;\t]", line) else r"\s*,\s*|\s+", line)
        if len(cells) not in (2, 3):  # a third value is the phase
            raise InputError(f"{where}: expected an angle and a value, not {shown(line)}")
        table.append((number(cells[0], where, 360), number(cells[1], where, MAX_GAIN_DB)))
    return tuple(np.array(table).T)


def _pattern(path: str, name: str, cuts: dict[str, tuple[Keywords, Cut]]) -> Pattern:
    said, horizontal = cuts["horizontal"]
    units = re.fullmatch(r"(DB[ID])\s*/\s*(DB[RID]|LIN)", _text(said, "GUNITS").upper())
    if not units:
        raise InputError(f"{said.get('GUNITS', (path,))[0]}: expected GUNITS such as DBI/DBR")
    keywords = {new: said[old] for new, old in (("frequency", "PATFRE"), ("tilt", "ELTILT")) if old in said}
    if _text(said, "MDGAIN"):
        keywords["gain"] = said["MDGAIN"][0], f"{said['MDGAIN'][1]} {units[1]}"
    vertical = front(*cuts["vertical"][1]) if "vertical" in cuts else None
    return Pattern(path, name or _text(said, "MODNUM"), horizontal, vertical, _VALUES[units[2]], keywords)
