"""The arrays that hold the medium. Machine code allocates nothing, so Python makes room in them."""

from typing import Any, NamedTuple

import numpy as np

from beamforming.compiled import inner
from sim.engine.counters import LOSSES

#: An array of one of the record types below, and one row of it.
Records = Any
Record = Any

#: What became of a frame at a node: an index into `Tally.outcomes`.
POINTING, FADING, OFF, STEERING, HALF_DUPLEX, NOISE, COLLISION, RANDOM, RECEIVED = range(len(LOSSES) + 1)

#: What machine code returns when Python must first `make_room`, or give powers that only a snapshot knows.
CRAMPED, IN_DOUBT = -1, -2

#: The tick since which a node listens while it is off.
NEVER = 2**63 - 1


def _record(floats: str = "", longs: str = "", ints: str = "", bools: str = "") -> np.dtype:
    names = {"f8": floats, "i8": longs, "i4": ints, "?": bools}
    return np.dtype([(name, kind) for kind in names for name in names[kind].split()], align=True)


#: The settings, and then how much of each array is in use. `links` and `interference` explain their own.
COMMON = _record(
    floats="noise_dbm sinr_db cutoff_dbm frame_loss fading_shape most_fading_db most_dbi range_m felt_m"
    " at_1_m_db exponent absorption_db_per_km luck_db",
    longs="seed sense_delay moved last_key ended signals arrivals terms drawn pairs_heard",
    bools="collisions tracing flat directional plain listed",
)

#: A node. Its links are `first` to `last`, and hold its gains for the beam `gains_for_deg`. `turned` orders
#: the turns and moves of a run. `overlaps` is the key of the last frame found to overlap one of its own.
NODE = _record(
    floats="x_m y_m z_m beam_deg gains_for_deg heading_deg tilt_deg tx_power_dbm sensitivity_dbm peak_dbi",
    longs="listening_since turned overlaps",
    ints="pattern first last in_range",
    bools="quasi_omni",
)

#: One end of a pair in range. `twin` is the other's, and `need_db` the gains that a frame from here needs.
#: The bearing is NaN if the two are co-located, and the elevation if the world is flat.
LINK = _record(floats="need_db gain_dbi bearing_deg elevation_deg", ints="other twin")

#: A frame on the air, from tick `start` until just before `end`: `cut_db` below full power, and at 0 dBi if
#: `omni`. Its arrivals are `first` to `last`.
SIGNAL = _record(
    floats="x_m y_m beam_deg cut_db", longs="key start end", ints="sender first last", bools="omni unicast"
)

#: A frame at a node that may decode it, `margin_db` above the sensitivity.
ARRIVAL = _record(floats="margin_db", longs="rank", ints="node outcome")

#: What one overlapping signal brings to one arrival, which can bear `bearable_mw` in all.
TERM = _record(floats="power_dbm fade_db power_mw bearable_mw", ints="signal arrival")

#: A pair that can interfere, as low node × nodes + high node.
LOSS = _record(floats="loss_db", longs="pair")

#: The tick of the first frame of a pair, as sender × nodes + receiver. An empty row has the pair 0.
HEARD = _record(longs="pair tick")


class Air(NamedTuple):
    #: One row.
    common: Records
    nodes: Records
    links: Records
    #: The patterns, as `beamforming.machine` encodes them.
    numbers: Records
    #: Those that are over, in the order of their ends, and from `ended` on those on the air.
    signals: Records
    #: The places in `signals` of those near the frame that is being decided.
    near: Records
    arrivals: Records
    terms: Records
    losses: Records
    #: A hash table.
    heard: Records
    #: Uniform numbers, for losses at random.
    draws: Records
    #: Who is to be handed the last frame, and at what power.
    receivers: Records
    powers_dbm: Records


def empty_air(nodes: int) -> Air:
    kinds = COMMON, NODE, LINK, float, SIGNAL, np.int64, ARRIVAL, TERM, LOSS, HEARD, float, np.int64, float
    sizes = {"common": 1, "nodes": nodes, "receivers": nodes, "powers_dbm": nodes}
    return Air(*(np.zeros(sizes.get(name, 0), kind) for name, kind in zip(Air._fields, kinds, strict=True)))


@inner
def on_air(air: Air, key: int) -> int:
    """The place in `signals` of a frame that has not ended."""
    place = air.common[0].ended
    while air.signals[place].key != key:
        place += 1
    return place


def with_room_to_send(air: Air) -> Air:
    """Without the signals that can no longer matter, and with room for many more."""
    common, signals = air.common[0], air.signals
    live = signals[common["ended"] : common["signals"]]
    over = signals[: common["ended"]]
    over = over[over["end"] > live["start"].min(initial=NEVER)]
    counts = live["last"] - live["first"]
    lasts = np.cumsum(counts)
    arrivals = air.arrivals[np.repeat(live["last"] - lasts, counts) + np.arange(counts.sum())]
    live["first"], live["last"] = lasts - counts, lasts
    common["ended"], common["signals"], common["arrivals"] = len(over), len(over) + len(live), len(arrivals)
    signals = _refilled(signals, 2048, over, live)
    near = air.near if len(air.near) == len(signals) else np.zeros(len(signals), np.int64)
    return air._replace(
        signals=signals, near=near, arrivals=_refilled(air.arrivals, 8192 + 2 * len(air.nodes), arrivals)
    )


def _refilled(array: Records, room: int, *parts: Records) -> Records:
    """`array` or a larger one, which starts with `parts` and has as much again, and `room`, to spare."""
    used = sum(map(len, parts))
    if len(array) < 2 * used + room:
        array = np.zeros(4 * used + room, array.dtype)
    used = 0
    for part in parts:
        array[used : used + len(part)] = part
        used += len(part)
    return array
