"""The SINR test: which arrivals of a frame are drowned by the signals that overlap it.

Machine code works out each power that it can, and a bound on any other: that of a user's own antenna, or of a
loss that `bounds` does not give. Arrivals that such bounds leave in doubt get their powers from the snapshot.
"""

import math
from dataclasses import replace

import numpy as np

from beamforming import Snapshot
from beamforming.compiled import inner
from beamforming.machine import OWN, loss_db, wrapped_deg
from sim.engine.air.fading import fade_db
from sim.engine.air.links import mounted_dbi
from sim.engine.air.state import COLLISION, CRAMPED, IN_DOUBT, RECEIVED, Air, Record, Records

_NEPERS_PER_DB = math.log(10) / 10


def answer(air: Air, snapshot: Snapshot) -> None:
    """Give the terms in doubt their true powers, each sender standing where its signal began."""
    terms = air.terms[: air.common[0]["terms"]]
    signals, nodes = air.signals.take(terms["signal"]), air.nodes
    ends = np.array((signals["sender"], air.arrivals["node"][terms["arrival"]]), dtype=np.intp)
    paths = snapshot.paths(*ends)
    if (signals["key"] <= air.common[0]["key_at_move"]).any():
        began_m = np.column_stack((signals["x_m"], signals["y_m"]))
        for place in np.flatnonzero((began_m != snapshot.positions_m[ends[0]]).any(axis=1)):
            positions_m = snapshot.positions_m.copy()
            positions_m[ends[0, place]] = began_m[place]
            then = replace(snapshot, positions_m=positions_m).paths(*ends[:, place, None])
            for name, column in vars(then).items():
                if column is not None:
                    getattr(paths, name)[place] = column[0]
    beams_deg = np.array((signals["beam_deg"], nodes["beam_deg"][ends[1]]))
    bearings_deg = np.array((paths.bearing_ab_deg, paths.bearing_ba_deg))
    up_deg = (
        None if paths.elevation_ab_deg is None else np.array((paths.elevation_ab_deg, paths.elevation_ba_deg))
    )
    gains_dbi = snapshot.gains_dbi(beams_deg, bearings_deg, paths.colocated, ends, up_deg)
    gains_dbi[np.array((signals["omni"], nodes["quasi_omni"][ends[1]]))] = 0.0
    sent_dbm = snapshot.radios.tx_power_dbm[ends[0]] - signals["cut_db"]
    terms["power_dbm"] = sent_dbm + gains_dbi[0] + gains_dbi[1] - paths.loss_db + terms["fade_db"]


@inner
def pick_signals(air: Air, place: int) -> int:
    """Pick the signals that overlap the one at `place` and can touch its arrivals, and count them."""
    common, signal, count = air.common[0], air.signals[place], 0
    apart_m = common.range_m + max(common.range_m, common.felt_m[2])
    for index in range(common.signals - 1, -1, -1):
        other = air.signals[index]
        if other.end <= signal.start and index < common.ended:
            break
        east_m, north_m = other.x_m - signal.x_m, other.y_m - signal.y_m
        overlaps = (other.end > signal.start) & (other.start < signal.end) & (index != place)
        air.picked[count] = index
        count += overlaps & (east_m * east_m + north_m * north_m <= apart_m * apart_m)
    return count


@inner
def _pick_felt(air: Air, receiver: Record, others: int) -> int:
    """After the `others` picked, pick again those that distance and main lobes let `receiver` feel."""
    common, count, beam = air.common[0], others, math.radians(receiver.beam_deg)
    beam_east, beam_north, cosine = math.cos(beam), math.sin(beam), common.lobe_cosine
    for place in range(others):
        other = air.signals[air.picked[place]]
        east_m, north_m = receiver.x_m - other.x_m, receiver.y_m - other.y_m
        level_m = math.sqrt(east_m * east_m + north_m * north_m)
        aimed = other.omni | (east_m * other.beam_east + north_m * other.beam_north >= cosine * level_m)
        facing = receiver.quasi_omni | (-east_m * beam_east - north_m * beam_north >= cosine * level_m)
        air.picked[count] = air.picked[place]
        count += level_m <= common.felt_m[aimed + facing]
    return count


@inner
def gather_terms(air: Air, signal: Record, others: int) -> int:
    """Find the terms of each arrival that their sum might drown. Returns 0, `CRAMPED` or `IN_DOUBT`."""
    common, used, verdict = air.common[0], 0, 0
    noise_mw = _milliwatts(common.noise_dbm)
    for index in range(signal.first, signal.last):
        arrival = air.arrivals[index]
        if arrival.outcome != RECEIVED:
            continue
        if used + others > len(air.terms):
            common.terms = used + others
            return CRAMPED
        receiver, first, total_mw, all_exact = air.nodes[arrival.node], used, 0.0, True
        bearable_mw = _milliwatts(receiver.sensitivity_dbm - common.sinr_db + arrival.margin_db) - noise_mw
        for place in range(others, _pick_felt(air, receiver, others)):
            other = air.signals[air.picked[place]]
            power_dbm, exact = _power_dbm(air, other, arrival.node)
            if power_dbm + common.most_fading_db < common.cutoff_dbm:
                continue
            term = air.terms[used]
            term.fade_db = fade_db(common, other.key, arrival.node) if common.fading_shape else 0.0
            term.power_dbm = power_dbm + term.fade_db
            term.signal, term.arrival, term.bearable_mw = air.picked[place], index, bearable_mw
            power_mw = _counted_mw(common, term)
            if exact and power_mw > bearable_mw:
                arrival.outcome, total_mw = COLLISION, -math.inf
                break
            used, total_mw, all_exact = used + 1, total_mw + power_mw, all_exact and exact
        if total_mw <= bearable_mw:
            used = first
        elif not all_exact:
            verdict = IN_DOUBT
    common.terms = used
    return verdict


@inner
def drown(air: Air) -> None:
    """Lose the arrivals whose terms ever add up to more than they bear. The sum peaks as a signal starts."""
    common, terms, first = air.common[0], air.terms, 0
    while first < common.terms:
        last = first
        while last < common.terms and terms[last].arrival == terms[first].arrival:
            terms[last].power_mw = _counted_mw(common, terms[last])
            last += 1
        for starting in range(first, last):
            tick, total_mw = air.signals[terms[starting].signal].start, 0.0
            for place in range(first, last):
                other = air.signals[terms[place].signal]
                total_mw += terms[place].power_mw if other.start <= tick < other.end else 0.0
            if total_mw > terms[first].bearable_mw:
                air.arrivals[terms[first].arrival].outcome = COLLISION
                break
        first = last


@inner
def _milliwatts(power_dbm: float) -> float:
    return math.exp(power_dbm * _NEPERS_PER_DB)


@inner
def _counted_mw(common: Record, term: Record) -> float:
    return 0.0 if term.power_dbm < common.cutoff_dbm else _milliwatts(term.power_dbm)


@inner
def _power_dbm(air: Air, signal: Record, node: int) -> tuple[float, bool]:
    """The power of `signal` at `node`, before fading, and whether that is exact or only a bound."""
    common, sender, receiver = air.common[0], air.nodes[signal.sender], air.nodes[node]
    east_m, north_m = receiver.x_m - signal.x_m, receiver.y_m - signal.y_m
    level_m, rise_m = math.sqrt(east_m * east_m + north_m * north_m), receiver.z_m - sender.z_m
    exact = common.listed and signal.x_m == sender.x_m and signal.y_m == sender.y_m
    if exact:
        pair = min(signal.sender, node) * len(air.nodes) + max(signal.sender, node)
        lost_db = _listed_db(air.losses, pair)
        if lost_db == math.inf:
            return -math.inf, True
    else:
        distance_m, exact = math.sqrt(level_m * level_m + rise_m * rise_m), common.plain
        lost_db = loss_db(common.at_1_m_db, common.exponent, common.absorption_db_per_km, distance_m)
        lost_db -= common.luck_db
        if distance_m == 0:
            out_db = sender.tx_power_dbm - receiver.sensitivity_dbm
            lost_db = min(lost_db, min(out_db, receiver.tx_power_dbm - sender.sensitivity_dbm))
    power_dbm = sender.tx_power_dbm - signal.cut_db - lost_db
    if level_m == 0 or not common.directional:
        return power_dbm, exact
    bearing_deg = wrapped_deg(math.degrees(math.atan2(north_m, east_m)))
    up_deg = math.nan if common.flat else math.degrees(math.atan2(rise_m, level_m))
    end, beam_deg, omni = sender, signal.beam_deg, signal.omni
    for _ in range(2):
        if not omni and end.pattern == OWN:
            power_dbm, exact = power_dbm + common.most_dbi, False
        elif not omni:
            power_dbm += mounted_dbi(air.numbers, end, beam_deg, bearing_deg, up_deg)
        end, beam_deg, omni = receiver, receiver.beam_deg, receiver.quasi_omni
        bearing_deg, up_deg = wrapped_deg(bearing_deg + 180.0), -up_deg
    return power_dbm, exact


@inner
def _listed_db(losses: Records, pair: int) -> float:
    low, high = 0, len(losses)
    while low < high:
        middle = (low + high) >> 1
        if losses[middle].pair == pair:
            return losses[middle].loss_db
        low, high = (middle + 1, high) if losses[middle].pair < pair else (low, middle)
    return math.inf
