"""The start of a frame: carrier sense, and whom it reaches."""

import math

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
    common.key += 1
    signal.key, signal.sender, signal.start, signal.end = common.key, node, now, end
    signal.x_m, signal.y_m, signal.beam_deg = sender.x_m, sender.y_m, sender.beam_deg
    beam = math.radians(sender.beam_deg)
    signal.beam_east, signal.beam_north = math.cos(beam), math.sin(beam)
    signal.omni, signal.cut_db, signal.unicast = omni, cut_db, to != ALL

    first, last, addressed = sender.first, sender.last, sender.in_range
    if to != ALL:
        first, addressed = find_link(air.links, sender, node, to), 1
        last = first + (first >= 0)
    count = _pick_links(air, signal, first, last)
    _add_arrivals(air, signal, count)
    outcomes[POINTING] += max(addressed - (signal.last - signal.first), 0)
    return signal.key


@inner
def _busy(air: Air, node: int, now: int) -> bool:
    """Whether a frame reaches `node` with at least its sensitivity, and has for the sensing delay."""
    common, own = air.common[0], air.nodes[node]
    for place in range(common.ended, common.signals):
        signal = air.signals[place]
        east_m, north_m = signal.x_m - own.x_m, signal.y_m - own.y_m
        far = east_m * east_m + north_m * north_m > common.range_m * common.range_m
        if (
            far and signal.key > common.key_at_move
        ) or not signal.start + common.sense_delay <= now < signal.end:
            continue
        sender = air.nodes[signal.sender]
        found = find_link(air.links, sender, signal.sender, node)
        if found >= 0:
            link = air.links[found]
            send_dbi = 0.0 if signal.omni else link_dbi(air.numbers, sender, link)
            margin_db = _margin_db(air, signal, link, send_dbi)
            if common.fading_shape:
                margin_db += fade_db(common, signal.key, node)
            if margin_db >= 0:
                return True
    return False


@inner
def _margin_db(air: Air, signal: Record, link: Record, send_dbi: float) -> float:
    """How far above its sensitivity the other end of `link` hears `signal` now, without fading."""
    other = air.nodes[link.other]
    hear_dbi = 0.0 if other.quasi_omni else link_dbi(air.numbers, other, air.links[link.twin])
    return send_dbi + hear_dbi - link.need_db - signal.cut_db


@inner
def _pick_links(air: Air, signal: Record, first: int, last: int) -> int:
    """Bring the gains of these links up to date, and pick those that the best listener would hear."""
    common, sender, count = air.common[0], air.nodes[signal.sender], 0
    spare_db, omni = common.most_dbi + common.most_fading_db, signal.omni
    if sender.gains_for_deg != sender.beam_deg:
        for place in range(first, last):
            air.links[place].gain_dbi = link_dbi(air.numbers, sender, air.links[place])
        sender.gains_for_deg = math.nan if signal.unicast else sender.beam_deg  # a unicast has only one
    for place in range(first, last):  # with no branch, which the processor would often guess wrong
        air.picked[count] = place
        count += (0.0 if omni else air.links[place].gain_dbi) + spare_db >= air.links[place].need_db
    return count


@inner
def _add_arrivals(air: Air, signal: Record, count: int) -> None:
    """Add those along the links picked."""
    common, arrivals = air.common[0], air.arrivals
    signal.first = reached = common.arrivals
    for index in range(count):
        link, arrival = air.links[air.picked[index]], arrivals[reached]
        arrival.link, arrival.node, arrival.outcome = air.picked[index], link.other, RECEIVED
        arrival.margin_db = _margin_db(air, signal, link, 0.0 if signal.omni else link.gain_dbi)
        reached += arrival.margin_db >= -common.most_fading_db
    signal.last = reached
    if common.fading_shape:
        _fade(air, signal)
    if common.frame_loss:
        _order_for_draws(air, signal)
    common.arrivals = signal.last


@inner
def _fade(air: Air, signal: Record) -> None:
    """Keep the arrivals that are strong enough with their fading, or would have been without it."""
    used = signal.first
    for index in range(signal.first, signal.last):
        old, new = air.arrivals[index], air.arrivals[used]
        faded_db = old.margin_db + fade_db(air.common[0], signal.key, old.node)
        used += (faded_db >= 0) | (old.margin_db >= 0)
        new.link, new.node, new.margin_db = old.link, old.node, faded_db
        new.outcome = FADING if faded_db < 0 else RECEIVED
    signal.last = used


@inner
def _order_for_draws(air: Air, signal: Record) -> None:
    """The order of arrivals decides who takes which draw of a random loss, and so a seed's results.

    The sender's row comes first, and then, in turn, the nodes that have turned since the sender did and since
    the last move.
    """
    arrivals, since = air.arrivals, max(air.nodes[signal.sender].turned, air.common[0].moved)
    for index in range(signal.first + 1, signal.last):
        own, at = arrivals[index], index
        link, node, margin_db, outcome = own.link, own.node, own.margin_db, own.outcome
        turned = max(air.nodes[node].turned, since)
        while at > signal.first and air.nodes[arrivals[at - 1].node].turned > turned:
            arrivals[at] = arrivals[at - 1]
            at -= 1
        own = arrivals[at]
        own.link, own.node, own.margin_db, own.outcome = link, node, margin_db, outcome
