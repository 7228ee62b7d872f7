"""Lists of nodes or links in JSON, flat or nested, as community networks and NetJSON have them."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import cache
from typing import Any

from beamforming.errors import InputError, warn
from scenarios.readers.pairs import WKT_NAMES
from scenarios.readers.source import Source
from scenarios.readers.table import Row, Table, Wanted

#: How deep a list, or a value within one of its items, is looked for.
_DEPTH = 6

#: A longer list within an item is no coordinate. In a longer list of items, no further lists are looked for.
_SHORT = 4

_AS_GEOJSON = dict(zip(("coordinates.1", "coordinates.2", "coordinates.3"), (*WKT_NAMES, "z"), strict=True))


def is_json(source: Source) -> bool:
    starts = re.match(r'\{\s*["}]|\[\s*[\[{]', source.head)
    return bool(starts or (source.head and source.path.lower().endswith((".json", ".geojson"))))


def table(source: Source, wanted: Wanted) -> Table:
    """A row for each item of the list that has the columns wanted."""
    lists = dict(_lists(source.json, "", _DEPTH))
    names = list(lists)

    @cache
    def read(index: int) -> Table:
        wanted.check_count(len(lists[names[index]]), source.path)
        return _table(source.path, lists[names[index]])

    def fits(index: int) -> bool:
        return wanted.is_header(read(index).names) or wanted.may_be_header(read(index).names)

    found = [i for i in range(len(names)) if fits(i)]
    # A list of links may hold its ends' positions, and an object that holds a list may look like one too.
    usual = [i for i in found if re.search(_usual_name(wanted), names[i].rpartition(".")[2].lower())]
    best = (
        usual or found or [i for i, name in enumerate(names) if re.search(_usual_name(wanted), name.lower())]
    )
    chosen = read(wanted.choose(source.path, names, best.__contains__))
    if not chosen.names:
        raise InputError(f"{source.path}: no {wanted.what} found; expected {wanted.expected}")
    renamed = [_AS_GEOJSON.get(name, name) for name in chosen.names]
    if not wanted.is_header(chosen.names) and wanted.is_header(renamed):
        warn(
            f"{source.path}: 'coordinates' are read as in GeoJSON, with the longitude or x first; "
            "for the other order give --x-column coordinates.2 --y-column coordinates.1 --units degrees"
        )
        return chosen.named(renamed)
    return chosen


def _usual_name(wanted: Wanted) -> str:
    return "link|edge" if wanted.what == "links" else "node|site|router|station|device"


def _lists(value: Any, path: str, depth: int) -> Iterator[tuple[str, list[Any]]]:
    """Each list of objects or of lists, by its path. An object of objects is a list whose keys are ids."""
    if not depth or not value or not isinstance(value, dict | list):
        return
    items = list(value.values()) if isinstance(value, dict) else value
    if all(isinstance(item, dict) or item is None for item in items):
        if isinstance(value, list):
            yield path or "the top", items
        else:
            yield path or "the top", [{"id": key} | (item or {}) for key, item in value.items()]
        if len(items) > _SHORT and isinstance(value, list):
            return
        if len(items) > 1 and len({frozenset(item or ()) for item in items}) < len(items):
            return  # items that are alike are the rows, and their insides are columns
    elif all(
        isinstance(item, list) and not any(isinstance(cell, dict | list) for cell in item) for item in items
    ):
        if any(items):
            yield (
                path or "the top",
                items if isinstance(value, list) else [[key, *row] for key, row in value.items()],
            )
        return
    for key, item in value.items() if isinstance(value, dict) else enumerate(value[:_SHORT], 1):
        if isinstance(value, dict) or isinstance(item, dict):
            yield from _lists(item, f"{path}.{key}".lstrip("."), depth - 1)


def _table(path: str, items: list[Any]) -> Table:
    if isinstance(items[0], list):
        rows = [Row(index, [_text(cell) for cell in item]) for index, item in enumerate(items, 1)]
        for row in rows:
            if len(row.cells) != len(items[0]):
                raise InputError(
                    f"{path}, item {row.line}: {len(row.cells)} values, where item 1 has {len(items[0])}"
                )
        return Table(path, None, rows, unit="item")
    found = Table.of_records(path, [(index, flatten(item)) for index, item in enumerate(items, 1)], "item")
    filled = [any(found.column(index)) for index in range(len(found.names))]
    short = [re.sub(r"^.*\.(?=[^.\d][^.]*(\.\d)?$)", "", name) for name in found.names]
    counts = Counter(name for name, full in zip(short, filled, strict=True) if full)
    names = [
        new if counts[new] == 1 and full else old
        for old, new, full in zip(found.names, short, filled, strict=True)
    ]
    return Table(path, Row(0, names), found.rows, unit="item")


def flatten(item: Any, nested: bool = True, prefix: str = "", depth: int = _DEPTH) -> dict[str, str]:
    """An object's values as text. If `nested`, those inside it too, under names such as "location.lat"."""
    if not isinstance(item, dict) or not depth:
        return {}
    if nested and item.get("type") == "Point" and isinstance(item.get("coordinates"), list):
        item = (
            item
            | dict(zip(("longitude", "latitude", "z"), item["coordinates"], strict=False))
            | {"coordinates": {}}
        )
    flat: dict[str, str] = {}
    for key, value in item.items():
        if isinstance(value, list) and len(value) <= _SHORT and all(isinstance(cell, str) for cell in value):
            order = re.fullmatch("(?i)(lat)_?(lo?ng?)|(lo?ng?)_?(lat)", key)
            parts = list(filter(None, order.groups())) if order else ["1", "2", "3", "4"]
            value = dict(zip(parts, value, strict=False))
        if not isinstance(value, dict | list):
            flat[prefix + key.strip()] = _text(value)
        elif nested:
            flat |= flatten(value, True, f"{prefix}{key.strip()}.", depth - 1)
    return flat


def _text(value: Any) -> str:
    return "" if value is None else str(value).lower() if isinstance(value, bool) else value.strip()
