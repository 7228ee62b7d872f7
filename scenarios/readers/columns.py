"""What a column's name says about its contents."""

import re
import unicodedata
from collections.abc import Sequence

from beamforming import InputError
from scenarios.readers.numbers import shown

METRES_PER_UNIT = {"m": 1.0, "km": 1000.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048}
_UNITS = {
    "m": "m|met(er|re)s?",
    "km": "km|kilomet(er|re)s?",
    "cm": "cm",
    "mm": "mm",
    "ft": "ft|feet",
    "degrees": "deg|degrees?|dd",
}
_FILLER = "(?:loc|location|pos|position|coords?|coordinates?|point|node|utm|gps|geo|wgs84|decimal)*"
_DEVICE = "(?:node|mote|sensor|site|station|device|ap)"

# Each role's patterns, best first. They match a name's words, joined by "_" or run together.
_ROLES = {
    "x": [f"{_FILLER}(?:x|east|easting){_FILLER}"],
    "y": [f"{_FILLER}(?:y|north|northing){_FILLER}"],
    "z": [f"{_FILLER}(?:z|alt|altitude|ele|elev|elevation|height){_FILLER}"],
    "longitude": [f"{_FILLER}(?:lon|lng|long|longitude){_FILLER}", ".*_(?:lon|lng|long)|.*longitude.*"],
    "latitude": [f"{_FILLER}(?:lat|latitude){_FILLER}", ".*_lat|.*latitude.*"],
    "id": ["id", f"{_DEVICE}id", "node|mote", "mac|macaddress", "name|label", ".*_id", ".*_name", _DEVICE],
}


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", name).casefold().replace("°", " deg"))


def unit_of(name: str) -> str | None:
    """The unit with which a name ends, as in "x_m" or "East (km)": "degrees" or a unit of length."""
    last = "".join(_words(name)[-1:])
    return next((unit for unit, pattern in _UNITS.items() if re.fullmatch(pattern, last)), None)


def matching(names: Sequence[str], role: str) -> list[int]:
    """The columns whose names fit `role` best."""
    stems = [_words(name[:100])[: -1 if unit_of(name) else None] for name in names]
    for pattern in _ROLES[role]:
        fits = re.compile(pattern).fullmatch
        if found := [i for i, words in enumerate(stems) if fits("".join(words)) or fits("_".join(words))]:
            return found
    return []


def named(names: Sequence[str], wanted: str) -> list[int]:
    """The columns that the user means by `wanted`: a name in any letter case, or a number from 1."""
    for form in str.strip, lambda name: _words(name) or name:
        if found := [i for i, name in enumerate(names) if form(name) == form(wanted)]:
            return found
    return [i for i in range(len(names)) if str(i + 1) == wanted]


def only(names: Sequence[str], found: Sequence[int], where: str, flag: str) -> int:
    """The one column in `found`."""
    if len(found) > 1:
        choices = " or ".join(f"{shown(names[i])} ({i + 1})" for i in found[:5])
        raise InputError(f"{where}: the column may be {choices}; choose by name or number with {flag}")
    if not found:
        raise InputError(f"{where}: no column for {flag} among {listed(names)}")
    return found[0]


def listed(names: Sequence[str]) -> str:
    """Column names for a message."""
    return ", ".join(map(shown, names[:20])) + (", ..." if len(names) > 20 else "")
