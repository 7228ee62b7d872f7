"""The start of a frame: carrier sense, and whom it reaches."""

from beamforming.arrays import Ints
from beamforming.compiled import compiled, inner
from sim.engine.air.fading import fade_db
from sim.engine.air.links import find_link, link_dbi
from sim.engine.air.state import CRAMPED, FADING, POINTING, RECEIVED, Air, Record

#: The addressee of a broadcast.
ALL = -1


@compiled
def start(
    air: Air, outcomes: Ints, node: int, to: int, omni: bool, cut_db: float, now: int, end: int, sense: bool
) -> int:
    """Put a frame on the air and return its key, which is positive; or 0 if it should `sense` and is busy."""
    common, sender = air.common[0], air.nodes[node]
    if common.signals + 1 >= len(air.signals) or common.arrivals + len(air.nodes) > len(air.arrivals):
        return CRAMPED
    if sense and _busy(air, node, now):
        return 0
    signal = air.signals[common.signals]
    common.signals += 1
    common.last_key += 1
    signal.key, signal.sender, signal.start, signal.end = common.last_key, node, now, end
    signal.x_m, signal.y_m, signal.beam_deg = sender.x_m, sender.y_m, sender.beam_deg
    signal.omni, signal.cut_db, signal.unicast = omni, cut_db, to != ALL

    first, last, addressed = sender.first + 0, sender.last + 0, sender.in_range + 0
    if to != ALL:
        first, addressed = find_link(air, node, to), 1
        last = first + (first >= 0)
    elif sender.gains_for_deg != sender.beam_deg:
        for place in range(first, last):
            air.links[place].gain_dbi = link_dbi(air.numbers, sender, air.links[place])
        sender.gains_for_deg = sender.beam_deg
    signal.first = common.arrivals
    _reach(air, signal, first, last)
    signal.last = common.arrivals
    outcomes[POINTING] += max(addressed - (signal.last - signal.first), 0)
    return signal.key


@inner
def _margin_db(air: Air, signal: Record, link: Record, send_dbi: float) -> float:
    """How far above its sensitivity the other end of `link` hears `signal` now, without fading."""
    other = air.nodes[link.other]
    hear_dbi = 0.0 if other.quasi_omni else link_dbi(air.numbers, other, air.links[link.twin])
    return send_dbi + hear_dbi - link.need_db - signal.cut_db


@inner
def _busy(air: Air, node: int, now: int) -> bool:
    """Whether a frame reaches `node` with at least its sensitivity, and has for the sensing delay."""
    common, own = air.common[0], air.nodes[node]
    for place in range(common.ended, common.signals):
        signal = air.signals[place]
        sender = air.nodes[signal.sender]
        east_m, north_m = sender.x_m - own.x_m, sender.y_m - own.y_m
        if east_m * east_m + north_m * north_m > common.range_m * common.range_m:
            continue
        if not signal.start + common.sense_delay <= now < signal.end:
            continue
        back = find_link(air, node, signal.sender)
        if back >= 0:
            link = air.links[air.links[back].twin]
            send_dbi = 0.0 if signal.omni else link_dbi(air.numbers, sender, link)
            margin_db = _margin_db(air, signal, link, send_dbi)
            if common.fading_shape:
                margin_db += fade_db(common, signal.key, node)
            if margin_db >= 0:
                return True
    return False


@inner
def _reach(air: Air, signal: Record, first: int, last: int) -> None:
    """Add the arrivals of `signal` along the links `first` to `last`.

    Their order decides who takes which draw of a random loss, and so a seed's results. The sender's row comes
    first, and then, in turn, the nodes that have turned since the sender did and since the last move.
    """
    common, arrivals, sender = air.common[0], air.arrivals, air.nodes[signal.sender]
    least_db, since, used = -common.most_fading_db, max(sender.turned, common.moved), common.arrivals
    for place in range(first, last):
        link = air.links[place]
        send_dbi = 0.0 if signal.omni else link_dbi(air.numbers, sender, link)
        if send_dbi + common.most_dbi - link.need_db < least_db:
            continue
        margin_db, outcome = _margin_db(air, signal, link, send_dbi), RECEIVED
        if margin_db < least_db:
            continue
        if common.fading_shape:
            faded_db = margin_db + fade_db(common, signal.key, link.other)
            if faded_db < 0 and margin_db < 0:
                continue
            margin_db, outcome = faded_db, FADING if faded_db < 0 else RECEIVED
        turned = air.nodes[link.other].turned
        rank = turned if turned > since else 0
        at, used = used, used + 1
        while at > signal.first and arrivals[at - 1].rank > rank:
            arrivals[at] = arrivals[at - 1]
            at -= 1
        arrival = arrivals[at]
        arrival.node, arrival.margin_db, arrival.rank, arrival.outcome = link.other, margin_db, rank, outcome
    common.arrivals = used
