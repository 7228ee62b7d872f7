"""What travels between nodes: immutable payloads whose size follows from their content."""

from collections.abc import Mapping
from enum import Enum
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from sim.engine.ports import Port

#: Tuples that `freeze` gave, by their ids, with their sizes. Holding each one keeps its id its own.
Known = dict[int, tuple[Any, int]]

_MOST_KNOWN = 500
_WORTH_KNOWING_BYTES = 7


class Frame(NamedTuple):
    """A frame as one node received it."""

    sender: int
    payload: Any
    power_dbm: float
    size_bytes: int


class Outgoing:
    """A frame as its sender holds it: for `to` or for all, `cut_db` below full power, at 0 dBi if `omni`."""

    __slots__ = (
        "ack",
        "acknowledged",
        "cut_db",
        "delivered",
        "omni",
        "payload",
        "port",
        "size_bytes",
        "to",
        "tries",
    )

    def __init__(self, payload: Any, size_bytes: int, port: "Port", to: int | None = None) -> None:
        self.payload, self.size_bytes, self.port = payload, size_bytes, port
        self.to, self.cut_db = to, 0.0
        self.omni = self.ack = False
        #: How a unicast has fared so far.
        self.tries = 0
        self.delivered = self.acknowledged = False


def freeze(payload: Any, known: Known | None = None) -> tuple[Any, int]:
    """A deeply immutable copy of `payload`, and its size in bytes.

    None is free and a bool takes 1 byte, a float 8, and an integer 1 for each 7 bits, a minus sign counting
    as a bit. Text (as UTF-8), bytes and containers take their content plus their length as an integer. A
    named tuple takes its fields plus 1 byte for its type. `known` spares the work on parts that are passed
    on from frame to frame.
    """
    kind = type(payload)
    if isinstance(payload, tuple):
        items, size = _freeze_items(payload, known)
        if kind is tuple or (hasattr(kind, "_fields") and not hasattr(payload, "__dict__")):
            return payload if items is payload else tuple.__new__(kind, items), size
        return tuple(items), size
    if payload is None:
        return None, 0
    if kind is int:
        return payload, _integer_bytes(payload)
    if kind is bool:
        return payload, 1
    if kind is float:
        return payload, 8
    if kind is str or kind is bytes:
        length = len(payload.encode() if kind is str else payload)
        return payload, _integer_bytes(length) + length
    if isinstance(payload, list):
        return freeze(tuple(payload), known)
    if isinstance(payload, (set, frozenset)):
        items, size = freeze(tuple(payload), known)
        return frozenset(items), size
    if isinstance(payload, Mapping):
        keys, keys_size = freeze(tuple(payload))
        values, values_size = freeze(tuple(payload.values()))
        size = keys_size + values_size - _integer_bytes(len(keys))
        return MappingProxyType(dict(zip(keys, values, strict=True))), size
    if isinstance(payload, Enum):
        return payload, 1
    if isinstance(payload, (np.generic, np.ndarray)):
        return freeze(payload.tolist())
    raise TypeError(
        f"a frame cannot carry a {kind.__name__}; use numbers, text, bytes, "
        "and tuples, named tuples, lists, sets or dicts of them"
    )


def _freeze_items(payload: tuple[Any, ...], known: Known | None) -> tuple[tuple[Any, ...], int]:
    """Most tuples hold only what cannot change, and need no copy."""
    size = 1 if len(payload) < 128 else _integer_bytes(len(payload))
    copies: dict[int, Any] | None = None
    for item in payload:
        if type(item) is int:
            size += 1 if 0 <= item < 128 else _integer_bytes(item)
        elif item is None:
            continue
        elif type(item) is bool:
            size += 1
        elif known and id(item) in known:
            size += known[id(item)][1]
        else:
            frozen, item_size = freeze(item, known)
            size += item_size
            if frozen is not item:
                copies = copies or {}
                copies[id(item)] = frozen
            if item_size > _WORTH_KNOWING_BYTES and known is not None and isinstance(frozen, tuple):
                if len(known) >= _MOST_KNOWN:
                    known.clear()
                known[id(frozen)] = frozen, item_size
    return payload if copies is None else tuple(copies.get(id(item), item) for item in payload), size


def _integer_bytes(value: int) -> int:
    return (value.bit_length() + (value < 0) + 6) // 7 or 1
