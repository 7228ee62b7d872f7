"""The end of a frame: who has decoded it, and why the others have not."""

from beamforming.arrays import Bools, Ints
from beamforming.compiled import compiled, inner
from sim.engine.air.interference import drown, gather_terms, pick_signals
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
    Record,
    Records,
    on_air,
)

#: The payload of a frame that no inbox takes: an acknowledgement or a duplicate.
UNCOLLECTED = -1


@compiled
def finish(
    air: Air,
    key: int,
    outcomes: Ints,
    listening: Bools,
    boxes: Records,
    counts: Records,
    payload: int,
    size_bytes: int,
    discovers: bool,
    answered: bool,
) -> int:
    """End a frame, count its outcomes, put it in the `boxes` that are open, and count its `receivers`.

    Those are the ones that are `listening`, an addressee, and all in a trace; and as `~node`, each whose box
    is now full. If it returns `CRAMPED` or `IN_DOUBT`, mend that and call again. A doubt is then `answered`.
    """
    common, place = air.common[0], on_air(air, key)
    signal, handed = air.signals[place], 0
    count = signal.last - signal.first
    if common.heard + count > len(air.heard) or (common.frame_loss and common.draws + count > len(air.draws)):
        return CRAMPED
    if not answered:
        common.terms = 0
        verdict = _judge(air, place) if count else 0
        if verdict:
            return verdict
    drown(air)
    for index in range(signal.first, signal.last):
        arrival = air.arrivals[index]
        if arrival.outcome == RECEIVED and common.frame_loss:
            if air.draws[common.draws] < common.frame_loss:
                arrival.outcome = RANDOM
            common.draws += 1
        outcomes[arrival.outcome] += 1
        if arrival.outcome != RECEIVED:
            continue
        node = arrival.node
        power_dbm = air.nodes[node].sensitivity_dbm + arrival.margin_db
        if discovers:
            _note_heard(air, signal, arrival)
        if counts[node] >= 0 and payload != UNCOLLECTED:
            if counts[node] < boxes.shape[1]:  # it stays full only if an exception cut a delivery short
                letter = boxes[node, counts[node]]
                letter.sender, letter.payload, letter.size_bytes = signal.sender, payload, size_bytes
                letter.power_dbm, letter.tick = power_dbm, signal.end
                counts[node] += 1
            if counts[node] == boxes.shape[1]:
                air.receivers[handed] = ~node
                handed += 1
        if listening[node] or signal.unicast or common.tracing:
            air.receivers[handed], air.powers_dbm[handed] = node, power_dbm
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
    others = pick_signals(air, place) if common.collisions else 0
    for index in range(signal.first, signal.last):
        arrival = air.arrivals[index]
        receiver, sends = air.nodes[arrival.node], False
        for other in range(others):
            sends |= air.signals[air.picked[other]].sender == arrival.node
        if arrival.outcome != RECEIVED:
            continue
        if receiver.listening_since > signal.start:
            arrival.outcome = OFF if receiver.listening_since == NEVER else STEERING
        elif sends:
            arrival.outcome = HALF_DUPLEX
        elif arrival.margin_db < common.noise_dbm + common.sinr_db - receiver.sensitivity_dbm:
            arrival.outcome = NOISE
    return gather_terms(air, signal, others) if others else 0


@inner
def _note_heard(air: Air, signal: Record, arrival: Record) -> None:
    common = air.common[0]
    if signal.key > common.key_at_move:  # else its link is gone
        if air.links[arrival.link].heard:
            return
        air.links[arrival.link].heard = True
    row = air.heard[common.heard]
    row.pair, row.tick = signal.sender * len(air.nodes) + arrival.node, signal.end
    common.heard += 1
