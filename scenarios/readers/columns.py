"""What a column's name says about its contents."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from beamforming import InputError
from scenarios.readers.numbers import shown

METRES_PER_UNIT = {
    "metres": 1.0,
    "km": 1000.0,
    "cm": 0.01,
    "mm": 0.001,
    "feet": 0.3048,
    "us-feet": 1200 / 3937,
    "inches": 0.0254,
    "yards": 0.9144,
    "miles": 1609.344,
    "nautical miles": 1852.0,
}
_FEET = "(?:ft|feet|foot|pieds?|pies|fuss)"
_UNITS = {
    "us-feet": f"(?:u_?s_?)?survey_?{_FEET}|u_?s_?{_FEET}|{_FEET}_?us|sft",
    "feet": f"(?:int(?:l|ernational)?_?)?{_FEET}",
    "metres": "m|met(?:er|re)s?|metr[io]s?",
    "km": "km|kilomet(?:er|re)s?",
    "cm": "cm|centimet(?:er|re)s?",
    "mm": "mm|millimet(?:er|re)s?",
    "inches": "inch(?:es)?",
    "yards": "yds?|yards?",
    "nautical miles": "nmi|nautical_?miles?",
    "miles": "mi|miles?",
    "degrees-e7": "(?:deg_?)?1?e7",
    "degrees-e6": "(?:deg_?)?1?e6|microdeg(?:rees)?",
    "degrees": "deg|degrees?|dd",
    "radians": "rad|radians?",
}
_UNIT = re.compile(
    "(?:^|_)(?:in_)?(?:"
    + "|".join(f"(?P<u{i}>{unit})" for i, unit in enumerate(_UNITS.values()))
    + ")(?=_|$)"
)
_FILLER = "(?:loc|location|pos|position|coords?|coordinates?|point|node|vehicle|utm|gps|geo|wgs84|decimal)*"
_DEVICE = "(?:node|mote|sensor|site|station|device|ap)"
_MOVER = "(?:vehicle|veh|drone|uav|agent|host|user|taxi|bus|car|track|ship|object|ue)"
_HEIGHT = "alt|altitude?|altitudine|ele|elev|elevation|height|agl|hoe?he|hauteur|altura|altezza|hoogte"

#: Without accents. The second of each pair has other meanings too, such as length and width.
LONGITUDE = (
    "longitudine|longitudea?|longitudi?|lae?ngengrad|lengtegraad|l(?:e|ae?|æ)ngde?grad"
    "|pituusaste|boylam|долгота",
    "long?|lng|lae?nge|pituus|lengte|d[łl]ugosc|dł|delka|dlzka|hosszusag|μηκοσ",
)
LATITUDE = (
    "latitudine|latitudea?|latitudi?|breitengrad|breedtegraad|bredde?grad|leveysaste|enlem|широта",
    "lat|breite|leveys|breedte|szerokosc|szer|sirka|szelesseg|πλατοσ",
)

# Each role's patterns, best first. They match a name's words less its unit, joined by "_" or run together.
_ROLES = {
    "x": [
        f"{_FILLER}(?:x|east|easting){_FILLER}",
        ".*easting.*|(?:rechts|ost)wert|utme|coord(?:en|in)a[dt]ax",
    ],
    "y": [
        f"{_FILLER}(?:y|north|northing){_FILLER}",
        ".*northing.*|(?:hoch|nord)wert|utmn|coord(?:en|in)a[dt]ay",
    ],
    "z": [f"{_FILLER}z{_FILLER}|(?:.*_)?(?:{_HEIGHT})(?:_.*)?|(?:antenna|mast|gps|rel)(?:{_HEIGHT})"],
    "longitude": [
        f"{_FILLER}(?:lon|lng|long|{LONGITUDE[0]}){_FILLER}",
        f".*_(?:lon|lng|long)|.*(?:{LONGITUDE[0]}).*",
    ],
    "latitude": [f"{_FILLER}(?:lat|{LATITUDE[0]}){_FILLER}", f".*_lat|.*(?:{LATITUDE[0]}).*"],
    "id": ["id", f"{_DEVICE}id", "node|mote", "mac|macaddress", "name|label", ".*_id", ".*_name", _DEVICE],
    "mover": [
        f"(?:{_DEVICE}|{_MOVER})?(?:id|name|no|number)?|mac|label|callsign|icao(?:24)?|mmsi|sysid|.*_id"
    ],
    "time": [
        "(?:sim|simulation|gps|unix|epoch|utc|local|sample|elapsed)?(?:t|ts|time|timestamp|timestep|datetime)"
        "(?:utc|iso|unix|epoch|local)?"
        "(?:[mun]?s|(?:milli|micro|nano)?sec(?:ond)?s?|millis|min(?:ute)?s?|h|hours?)?",
        ".*(?:datetime|timestamp).*|.*_time|time_.*|epoch|utc|seconds?|secs?|zeit|temps|tiempo|tempo",
        "date",
    ],
}


def words(name: str) -> list[str]:
    """A name's words, in lower case and without accents."""
    letters = unicodedata.normalize("NFKD", name[:100].replace("°", " deg ")).casefold()
    return re.findall(r"[^\W_]+", "".join(char for char in letters if not unicodedata.combining(char)))


def fine_words(name: str) -> list[str]:
    """Like `words`, but "LatMin" and "XFeet" are two each."""
    return words(re.sub("(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", name[:100]))


@lru_cache(maxsize=4096)
def _split_unit(name: str) -> tuple[list[str], str | None]:
    for parts in words(name), fine_words(name), re.sub("(?i)^([xyz])", r"\1 ", name.lower()).split():
        joined = "_".join(parts)
        if found := list(_UNIT.finditer(joined)):
            last = found[-1]
            rest = joined[: last.start()] + joined[last.end() :]
            return words(rest), list(_UNITS)[int(str(last.lastgroup)[1:])]
    return words(name), None


def unit_of(name: str) -> str | None:
    """The unit of length or angle in a name such as "x_m" or "East (US ft)", as `--units` spells it."""
    return _split_unit(name)[1]


def is_unit(cell: str) -> bool:
    """Whether a cell holds a unit and nothing else."""
    rest, unit = _split_unit(cell)
    return unit is not None and rest in ([], ["decimal"])


def fitting(names: Sequence[str], *patterns: str) -> list[int]:
    """The columns whose names fit the first of `patterns` that any fits."""
    stems = [_split_unit(name)[0] for name in names]
    for pattern in patterns:
        fits = re.compile(pattern).fullmatch
        if found := [i for i, s in enumerate(stems) if s and (fits("".join(s)) or fits("_".join(s)))]:
            return found
    return []


def matching(names: Sequence[str], role: str) -> list[int]:
    """The columns whose names fit `role` best."""
    return fitting(names, *_ROLES[role])


def named(names: Sequence[str], wanted: str) -> list[int]:
    """The columns that the user means by `wanted`: a name in any letter case, or a number from 1."""
    for form in str.strip, lambda name: words(name) or name:
        if found := [i for i, name in enumerate(names) if form(name) == form(wanted)]:
            return found
    if wanted.isdigit():
        return [i for i in range(len(names)) if str(i + 1) == wanted]
    return [i for i, name in enumerate(names) if wanted.endswith(f".{name}")]  # a whole path in JSON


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
