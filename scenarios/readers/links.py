"""`--links`: pairs of nodes, with the losses that a survey, a ray tracer or a terrain tool gives them."""

import difflib
import math
import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from beamforming import PairLosses
from beamforming.arrays import Floats
from beamforming.errors import InputError, warn
from scenarios.limits import POSITIONS_FILE_MB
from scenarios.readers import columns
from scenarios.readers.formats import identify
from scenarios.readers.numbers import is_numeric, shown
from scenarios.readers.source import Source
from scenarios.readers.table import Table, Wanted
from scenarios.settings import ScenarioSettings

_NODE = "(?:node|site|id|name|station|mac|end|device|ap)*"
_ENDS = [
    [f"{_NODE}(?:{end}){_NODE}" for end in ends]
    for ends in (
        (
            "from|src|source|tx|transmitter|sender|start|origin",
            "to|dst|dest|destination|target|rx|receiver|end",
        ),
        ("a", "b|z"),
        ("u|i", "v|j"),
        ("(?:node|site|id|name|end)1", "(?:node|site|id|name|end)2"),
    )
]
_LOSSES = {
    "loss": "(?:total|measured|mean)?(?:path|link)?loss(?:db)?|pl(?:db)?|attenuationdb",
    "gain": "(?:path|channel)gain(?:db)?",
    "extra": "(?:extra|excess|additional|added)(?:path)?loss(?:db)?",
}
_LIKE_A_LOSS = ".*(?:loss|gain|atten|rssi|rsl|snr|signal|power).*|.*dbm?"
_BLOCKED = "^(?:[+-]?inf(?:inity)?|blocked)$"

Pair = tuple[int, int]


def read_links(path: str, ids: Sequence[str], settings: ScenarioSettings) -> PairLosses:
    """The losses in a table of pairs. Where both directions are listed, a pair has their mean."""
    nodes = {name: node for node, name in enumerate(ids)}
    wanted = Wanted(
        "links",
        "the two ends' ids in columns such as a and b, from and to, or source and target",
        lambda names: bool(_ends(names)),
        lambda cells: sum(cell in nodes for cell in cells) >= 2,
        sheet=settings.links_sheet,
        sheet_flag="--links-sheet",
    )
    source = Source.read(path, POSITIONS_FILE_MB, settings.encoding)
    read_table = identify(source, "--links", settings.links_sheet).table
    assert read_table
    table = read_table(source, wanted)
    if not table.header and len(table.names) == 2:
        table = table.named(["a", "b"])
    elif all(name in nodes for name in table.names) and table.names not in [row.cells for row in table.rows]:
        warn(
            f"{table.where()}: read as the header, though it names two nodes; if it is a link, "
            "add a line from,to"
        )
    ends = _ends(table.names)
    if not ends:
        raise InputError(f"{table.where()}: expected a header such as a,b,loss_db, with {wanted.expected}")
    pairs = _pairs(table, ends, nodes, settings.skip_missing)
    whole_db, extra_db = _losses_db(table, ends, settings.decimal)
    for row in np.flatnonzero(~np.isnan(whole_db) & (np.nan_to_num(extra_db) != 0))[:1]:
        raise InputError(f"{table.where(row)}: both a whole loss and an extra one; give only one of them")
    whole = _means(table, pairs, whole_db)
    extra = _means(table, pairs, np.where(np.isnan(whole_db), extra_db, np.nan))
    for row, pair in pairs.items():
        key = min(pair), max(pair)
        if key not in whole:
            extra.setdefault(key, 0.0)
        elif extra.pop(key, 0.0):
            raise InputError(
                f"{table.where(row)}: this pair has a whole loss in one row and an extra one in another"
            )
    if settings.unlisted == "model" and not whole and not any(extra.values()):
        warn(f"{path}: no pair has a loss, so with --unlisted model the table has no effect")
    return PairLosses(whole, extra, settings.unlisted)


def _ends(names: list[str]) -> tuple[int, int] | None:
    for first, second in _ENDS:
        a, b = columns.fitting(names, first), columns.fitting(names, second)
        if a and b and a[0] != b[0]:
            return a[0], b[0]
    return None


def _loosely(name: str) -> str:
    """An id in any letter case or form of Unicode, or with the .0 that a spreadsheet adds."""
    return re.sub(r"^(\d+)[.,]0+$", r"\1", unicodedata.normalize("NFKC", name).casefold())


def _pairs(table: Table, ends: tuple[int, int], nodes: dict[str, int], skip: bool) -> dict[int, Pair]:
    """The nodes of each row that joins two."""
    pairs, unknown, loops = {}, [], []
    alike: dict[str, int | None] = {}
    for name, node in nodes.items():
        alike[_loosely(name)] = None if _loosely(name) in alike else node
    for row, (_, cells) in enumerate(table.rows):
        a, b = (nodes[cells[end]] if cells[end] in nodes else alike.get(_loosely(cells[end])) for end in ends)
        if a is None or b is None:
            if not skip:
                name = cells[ends[a is not None]]
                like = columns.listed(difflib.get_close_matches(name, nodes) or list(nodes)[:3])
                raise InputError(
                    f"{table.where(row)}: no node has the id {shown(name)}; ids include {like}. --id-column "
                    "chooses the nodes' ids, and --skip-missing leaves such links out"
                )
            unknown.append(row)
        elif a == b:
            loops.append(row)
        else:
            pairs[row] = a, b
    if not pairs:
        raise InputError(f"{table.path}: no row joins two of the nodes; --id-column chooses the nodes' ids")
    for rows, why in (unknown, "an end is not among the nodes"), (loops, "both ends are one node"):
        if rows:
            warn(f"{table.places(rows)}: {why}, so left out")
    return pairs


def _losses_db(table: Table, ends: tuple[int, int], decimal: str) -> tuple[Floats, Floats]:
    """Each row's whole loss and extra loss, with NaN for none."""
    names = table.names
    found = {kind: columns.fitting(names, pattern) for kind, pattern in _LOSSES.items()}
    whole, extra = found["loss"] or found["gain"], found["extra"]
    whole_db = _column_db(table, whole, 1 if found["loss"] else -1, decimal)
    for row in np.flatnonzero(whole_db < 0)[:1]:
        raise InputError(
            f"{table.where(row)}: {names[whole[0]]} is {table.rows[row].cells[whole[0]]}, "
            "but loss_db is 0 or more, and path_gain_db is 0 or less"
        )
    if whole and not re.search("db|path", names[whole[0]].lower()) and 0 < np.nan_to_num(whole_db).max() < 30:
        raise InputError(
            f"{table.where()}: {shown(names[whole[0]])} may be a share of packets; if it is in dB, "
            "name it loss_db"
        )
    others = [
        name
        for column, name in enumerate(names)
        if column not in (*ends, *whole, *extra) and any(map(is_numeric, table.column(column)))
    ]
    if unused := [others[i] for i in columns.fitting(others, _LIKE_A_LOSS)] if whole or extra else others:
        warn(
            f"{table.where()}: {columns.listed(unused)} not used; "
            "a link's loss is in loss_db or extra_loss_db"
        )
    return whole_db, _column_db(table, extra, 1, decimal)


def _column_db(table: Table, found: list[int], sign: int, decimal: str) -> Floats:
    """The losses in the one column of `found`, if there is any."""
    if len(found) > 1:
        raise InputError(
            f"{table.where()}: {columns.listed([table.names[i] for i in found])} name one loss; keep one"
        )
    if not found:
        return np.full(len(table.rows), np.nan)
    values_db = sign * table.bare(found[0], f"db|{_BLOCKED}").numbers([0], decimal)[:, 0]
    cells = [cell.lower() for cell in table.column(found[0])]
    values_db[[bool(re.match(_BLOCKED, cell)) for cell in cells]] = math.inf
    if unknown := [row for row, cell in enumerate(cells) if cell == "nan"]:
        warn(f"{table.places(unknown)}: NaN is read as no value, so the model applies; inf blocks a pair")
    return values_db


def _means(table: Table, pairs: dict[int, Pair], values_db: Floats) -> dict[Pair, float]:
    """The loss of each pair that has one, lower index first."""
    rows: dict[Pair, int] = {}
    values = values_db.tolist()
    for row, pair in pairs.items():
        if not math.isnan(values[row]) and values[rows.setdefault(pair, row)] != values[row]:
            raise InputError(
                f"{table.where(row)}: this link has another loss on {table.place(rows[pair])}; "
                "keep one row each way"
            )
    means: dict[Pair, float] = {}
    apart_db = []
    for (a, b), row in rows.items():
        back = values[rows.get((b, a), row)]
        means[min(a, b), max(a, b)] = (values[row] + back) / 2
        if a < b and (b, a) in rows:
            apart_db.append(0.0 if back == values[row] else abs(values[row] - back))
    if apart_db:
        warn(
            f"{table.path}: where both directions are listed ({len(apart_db)} of {len(means)} pairs), "
            f"their mean loss is used; they differ by up to {max(apart_db):.3g} dB"
        )
    return means
