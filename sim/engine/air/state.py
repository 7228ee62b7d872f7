"""The arrays that hold the medium. Machine code allocates nothing, so Python makes `room` in them."""

from typing import Any, NamedTuple

import numpy as np

from beamforming.compiled import inner
from sim.engine.counters import LOSSES

#: An array of one of the record types below, and one row of it.
Records = Any
Record = Any

#: What became of a frame at a node: an index into `Tally.outcomes`.
POINTING, FADING, OFF, STEERING, HALF_DUPLEX, NOISE, COLLISION, RANDOM, RECEIVED = range(len(LOSSES) + 1)

#: What machine code returns when Python must first make room, or give powers that only a snapshot knows.
CRAMPED, IN_DOUBT = -1, -2

#: The tick since which a node listens while it is off.
NEVER = 2**63 - 1


def _record(**fields: str) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


_FLOAT, _LONG, _INT, _BOOL = "f8", "i8", "i4", "?"

COMMON = _record(
    # From the engine's settings. With no fading, the shape is 0.
    noise_dbm=_FLOAT,
    sinr_db=_FLOAT,
    cutoff_dbm=_FLOAT,
    frame_loss=_FLOAT,
    fading_shape=_FLOAT,
    most_fading_db=_FLOAT,
    fading_seed=_LONG,
    sense_delay=_LONG,
    collisions=_BOOL,
    tracing=_BOOL,
    # From the snapshot: see `bounds`.
    flat=_BOOL,
    directional=_BOOL,
    plain=_BOOL,
    listed=_BOOL,
    at_1_m_db=_FLOAT,
    exponent=_FLOAT,
    absorption_db_per_km=_FLOAT,
    luck_db=_FLOAT,
    most_dbi=_FLOAT,
    lobe_cosine=_FLOAT,
    range_m=_FLOAT,
    felt_m=(_FLOAT, 3),  # type: ignore[arg-type]
    # The last frame's key; and at the last move, that key and the count of turns and moves.
    key=_LONG,
    key_at_move=_LONG,
    moved=_LONG,
    # How many rows of each array are used.
    ended=_LONG,
    signals=_LONG,
    arrivals=_LONG,
    terms=_LONG,
    draws=_LONG,
    heard=_LONG,
)

NODE = _record(
    beam_deg=_FLOAT,
    gains_for_deg=_FLOAT,  # the beam whose gains its links hold
    turned=_LONG,  # the count of all turns and moves, at its last turn
    listening_since=_LONG,
    heading_deg=_FLOAT,
    tilt_deg=_FLOAT,
    pattern=_LONG,  # a place in `numbers`, or `OWN`
    quasi_omni=_BOOL,
    sensitivity_dbm=_FLOAT,
    tx_power_dbm=_FLOAT,
    peak_dbi=_FLOAT,
    x_m=_FLOAT,
    y_m=_FLOAT,
    z_m=_FLOAT,
    first=_LONG,  # its links are from `first` to just before `last`
    last=_LONG,
    in_range=_LONG,  # how many nodes peak gains would let hear it
)

#: One end of a pair in range.
LINK = _record(
    need_db=_FLOAT,  # the gains that a frame from this end needs
    gain_dbi=_FLOAT,
    bearing_deg=_FLOAT,  # NaN if the two are co-located
    elevation_deg=_FLOAT,  # NaN in a flat world
    other=_INT,
    twin=_INT,  # the other end
    heard=_BOOL,  # whether `Air.heard` is known to have a frame from this end
)

#: A frame on the air, from the tick `start` until just before `end`.
SIGNAL = _record(
    key=_LONG,
    start=_LONG,
    end=_LONG,
    x_m=_FLOAT,
    y_m=_FLOAT,
    beam_deg=_FLOAT,
    beam_east=_FLOAT,  # the beam as a unit vector
    beam_north=_FLOAT,
    cut_db=_FLOAT,  # below full power
    sender=_LONG,
    first=_LONG,  # its arrivals are from `first` to just before `last`
    last=_LONG,
    omni=_BOOL,
    unicast=_BOOL,
)

#: A frame at a node that may decode it, `margin_db` above the sensitivity.
ARRIVAL = _record(margin_db=_FLOAT, link=_LONG, node=_LONG, outcome=_LONG)

#: What one overlapping signal brings to one arrival, which can bear `bearable_mw` in all.
TERM = _record(
    power_dbm=_FLOAT, fade_db=_FLOAT, power_mw=_FLOAT, bearable_mw=_FLOAT, signal=_INT, arrival=_INT
)

#: A pair that can interfere, as lower node × nodes + higher node.
LOSS = _record(pair=_LONG, loss_db=_FLOAT)

#: A frame that was delivered, with its pair as sender × nodes + receiver.
HEARD = _record(pair=_LONG, tick=_LONG)


class Air(NamedTuple):
    #: A single row.
    common: Records
    nodes: Records
    #: The patterns, as `beamforming.machine` encodes them.
    numbers: Records
    #: Who is to be handed the last frame, and at what power.
    receivers: Records
    powers_dbm: Records
    links: Records = np.zeros(0, LINK)
    #: Those that are over, in the order of their ends, and from `ended` on those on the air.
    signals: Records = np.zeros(0, SIGNAL)
    arrivals: Records = np.zeros(0, ARRIVAL)
    terms: Records = np.zeros(0, TERM)
    losses: Records = np.zeros(0, LOSS)
    #: The first frame of the beam protocol for each pair, and some later ones.
    heard: Records = np.zeros(0, HEARD)
    #: Uniform numbers, for losses at random.
    draws: Records = np.zeros(0)
    #: Scratch space, for the places of the links or the signals that are worth a closer look.
    picked: Records = np.zeros(0, np.int64)


@inner
def on_air(air: Air, key: int) -> int:
    """The place in `signals` of a frame that has not ended."""
    place = air.common[0].ended
    while air.signals[place].key != key:
        place += 1
    return place
