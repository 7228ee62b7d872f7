"""Making room in the medium's arrays, when machine code finds one `CRAMPED`."""

from random import Random

import numpy as np

from sim.engine.air.state import NEVER, Air, Records


def with_room_to_send(air: Air) -> Air:
    """Without the signals that can no longer matter, and with room for many more."""
    common = air.common[0]
    over, live = air.signals[: common["ended"]], air.signals[common["ended"] : common["signals"]]
    over = over[over["end"] > live["start"].min(initial=NEVER)]
    counts = live["last"] - live["first"]
    lasts = np.cumsum(counts)
    arrivals = air.arrivals[np.repeat(live["last"] - lasts, counts) + np.arange(counts.sum())]
    live["first"], live["last"] = lasts - counts, lasts
    common["ended"], common["signals"], common["arrivals"] = len(over), len(over) + len(live), len(arrivals)
    signals = _refilled(air.signals, 2048, over, live)
    return air._replace(
        signals=signals,
        arrivals=_refilled(air.arrivals, 16_384 + len(air.nodes), arrivals),
        picked=_refilled(air.picked, max(2 * len(signals), len(air.nodes))),
    )


def with_room_to_receive(air: Air, random: Random) -> Air:
    """With room for a frame that reaches every node, and for the terms that were wanted."""
    common, nodes = air.common[0], len(air.nodes)
    if common["heard"] + nodes > len(air.heard):
        heard = first_heard(air)
        air, common["heard"] = air._replace(heard=_refilled(air.heard, 4096 + 64 * nodes, heard)), len(heard)
    if common["frame_loss"] and common["draws"] + nodes > len(air.draws):
        fresh = [random.random() for _ in range(1024 + nodes)]
        air, common["draws"] = air._replace(draws=np.append(air.draws[common["draws"] :], fresh)), 0
    if common["terms"] > len(air.terms):
        air = air._replace(terms=_refilled(air.terms, 256 + 2 * common["terms"]))
    return air


def first_heard(air: Air) -> Records:
    """The earliest row of `heard` for each pair."""
    heard = air.heard[: air.common[0]["heard"]]
    return heard.take(np.unique(heard["pair"], return_index=True)[1])


def _refilled(array: Records, room: int, *parts: Records) -> Records:
    """`array` or a larger one, which starts with `parts` and has as much again, and `room`, to spare."""
    used = sum(map(len, parts))
    if len(array) < 2 * used + room:
        array = np.zeros(3 * used + room, array.dtype)
    used = 0
    for part in parts:
        array[used : used + len(part)] = part
        used += len(part)
    return array
