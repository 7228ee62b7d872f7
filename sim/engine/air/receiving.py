"""The end of a frame: who has decoded it, and why the others have not."""

import numpy as np

from beamforming.arrays import Bools, Ints
from beamforming.compiled import compiled, inner
from sim.engine.air.fading import mixed
from sim.engine.air.interference import drown, find_near, gather_terms
from sim.engine.air.state import (
    CRAMPED,
    HALF_DUPLEX,
    NEVER,
    NOISE,
    OFF,
    RANDOM,
    RECEIVED,
    STEERING,
    Air,
    on_air,
)


@compiled
def finish(air: Air, key: int, outcomes: Ints, listening: Bools, discovers: bool, answered: bool) -> int:
    """End a frame and count its outcomes. Returns how many `receivers` are to be handed it.

    Those are the ones that are `listening`, an addressee, and all in a trace. If it returns `CRAMPED` or
    `IN_DOUBT` instead, mend that and call again; the latter is then `answered`.
    """
    common, place = air.common[0], on_air(air, key)
    signal, handed = air.signals[place], 0
    count = signal.last - signal.first
    if count:
        if 2 * (common.pairs_heard + count) > len(air.heard):
            return CRAMPED
        if common.frame_loss and common.drawn + count > len(air.draws):
            return CRAMPED
        verdict = 0 if answered else _judge(air, place)
        if verdict:
            return verdict
        drown(air)
    for index in range(signal.first, signal.last):
        arrival = air.arrivals[index]
        if arrival.outcome == RECEIVED and common.frame_loss:
            if air.draws[common.drawn] < common.frame_loss:
                arrival.outcome = RANDOM
            common.drawn += 1
        outcomes[arrival.outcome] += 1
        if arrival.outcome != RECEIVED:
            continue
        if discovers:
            _note_heard(air, signal.sender * len(air.nodes) + arrival.node, signal.end)
        if listening[arrival.node] or signal.unicast or common.tracing:
            air.receivers[handed] = arrival.node
            air.powers_dbm[handed] = air.nodes[arrival.node].sensitivity_dbm + arrival.margin_db
            handed += 1
    if place != common.ended:
        air.signals[common.signals] = signal
        air.signals[place] = air.signals[common.ended]
        air.signals[common.ended] = air.signals[common.signals]
    common.ended += 1
    return handed


@inner
def _judge(air: Air, place: int) -> int:
    """Give each arrival the first cause of loss that applies, and return the verdict of `gather_terms`."""
    common, signal = air.common[0], air.signals[place]
    near = find_near(air, place) if common.collisions else 0
    for index in range(near):
        air.nodes[air.signals[air.near[index]].sender].overlaps = signal.key
    for index in range(signal.first, signal.last):
        arrival = air.arrivals[index]
        receiver = air.nodes[arrival.node]
        if arrival.outcome != RECEIVED:
            continue
        if receiver.listening_since > signal.start:
            arrival.outcome = OFF if receiver.listening_since == NEVER else STEERING
        elif receiver.overlaps == signal.key:
            arrival.outcome = HALF_DUPLEX
        elif arrival.margin_db < common.noise_dbm + common.sinr_db - receiver.sensitivity_dbm:
            arrival.outcome = NOISE
    return gather_terms(air, signal, near) if near else 0


@inner
def _note_heard(air: Air, pair: int, tick: int) -> None:
    mask = len(air.heard) - 1
    place = np.int64(mixed(np.uint64(pair))) & mask
    while air.heard[place].pair != pair:
        if air.heard[place].pair == 0:
            air.heard[place].pair, air.heard[place].tick = pair, tick
            air.common[0].pairs_heard += 1
            return
        place = (place + 1) & mask
