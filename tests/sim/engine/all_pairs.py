"""A plain medium: every frame against every node and every other frame, with nothing cached or skipped.

It has a link budget of its own. Its obstacles are straight walls.
"""

import math
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from shapely import LineString

from beamforming import Channel


class Sent(NamedTuple):
    start: int
    end: int
    sender: int
    beam_deg: float | None
    power_dbm: float
    to: int | None


def deliveries(scenario, settings, events, end_s):
    """The (tick, receiver, sender) of each reception that the traced sends, turns and starts should give."""
    snapshot, frames = scenario.start, []
    # Each node's changes of pattern, as (begun, done, beam, quasi-omni).
    changes = {node: [] for node in range(len(snapshot))}
    for event in events:
        node, tick, kind = event["node"], round(event["time_s"] * 1e9), event["event"]
        if kind in ("send", "ack_send"):
            end = tick + round(event["bytes"] * 8e9 / settings.bit_rate_bps)
            power_dbm = event.get("power_dbm", snapshot.budget_of(node).tx_power_dbm)
            beam_deg = None if event.get("omni") else event["beam_deg"]
            frames.append(Sent(tick, end, node, beam_deg, power_dbm, event.get("to")))
        elif kind in ("turn", "quasi_omni"):
            _, _, beam_deg, quasi = changes[node][-1]
            done = tick + round(settings.steering_time_s * 1e9)
            changes[node].append((tick, done, event.get("beam_deg", beam_deg), event.get("on", quasi)))
        elif kind == "on":
            changes[node].append((tick, tick, event["beam_deg"], False))

    snapshot_at, loss_of = cache(scenario.snapshot), cache(partial(loss_db, snapshot))

    def place(node, tick):
        now = snapshot_at(tick // round(settings.movement_step_s * 1e9) * settings.movement_step_s)
        return *now.positions_m[node].tolist(), 0.0 if now.heights_m is None else now.heights_m[node]

    def power_dbm(frame, node, beam_deg, tick):
        return power_between_dbm(frame, node, beam_deg, place(frame.sender, frame.start), place(node, tick))

    @cache
    def power_between_dbm(frame, node, beam_deg, *ends):
        dx, dy, dz = np.subtract(ends[1], ends[0]).tolist()
        received_dbm = frame.power_dbm - loss_of(frame.sender, node, *ends)
        for end, end_beam_deg, way in (frame.sender, frame.beam_deg, 1), (node, beam_deg, -1):
            if end_beam_deg is not None and (dx or dy):
                angles_deg = end_beam_deg, math.degrees(math.atan2(way * dy, way * dx)) % 360
                up_deg = math.degrees(math.atan2(way * dz, math.hypot(dx, dy)))
                antenna, flat = snapshot.antenna_of(end), snapshot.heights_m is None
                received_dbm += (
                    antenna.gain_dbi(*angles_deg) if flat else antenna.gain_3d_dbi(*angles_deg, up_deg)
                )
        return float(received_dbm)

    found = set()
    for frame in frames:
        start, end = frame.start, frame.end
        others = [other for other in frames if other is not frame and other.start < end and start < other.end]
        for node in changes if frame.to is None else [frame.to]:
            before = [change for change in changes[node] if change[0] < end]
            if node == frame.sender or not before or before[-1][1] > start or end >= end_s * 1e9:
                continue
            if any(other.sender == node for other in others):
                continue
            beam_deg = None if before[-1][3] else before[-1][2]
            signal_dbm = power_dbm(frame, node, beam_deg, start)
            if signal_dbm < snapshot.budget_of(node).sensitivity_dbm - 1e-9:
                continue
            floor_dbm = settings.noise_dbm - settings.interference_cutoff_db
            powers = [(other, power_dbm(other, node, beam_deg, end)) for other in others]
            worst_mw = max(
                sum(
                    10 ** (dbm / 10)
                    for other, dbm in powers
                    if other.start <= tick < other.end and dbm >= floor_dbm
                )
                for tick in [start, *(other.start for other in others if other.start > start)]
            )
            if signal_dbm - 10 * math.log10(10 ** (settings.noise_dbm / 10) + worst_mw) >= settings.sinr_db:
                found.add((end, node, frame.sender))
    return found


def loss_db(snapshot, a, b, at_a, at_b):
    channel, distance_m = snapshot.channel, math.dist(at_a, at_b)
    pair = np.array([min(a, b)]), np.array([max(a, b)])
    extra_db = 0.0
    if snapshot.losses is not None:
        (given,), (whole_db,), (extra_db,) = snapshot.losses.look_up(*pair)
        if given:
            return whole_db + extra_db
    if type(channel) is Channel:
        loss_db = 20 * math.log10(4 * math.pi * channel.frequency_hz / 299_792_458)
        loss_db += 10 * channel.exponent * math.log10(max(distance_m, 1))
        loss_db += channel.absorption_db_per_km * max(distance_m, 1) / 1000
    else:
        loss_db = float(channel.loss_db(np.array([distance_m]))[0])
    loss_db += channel.shadow_db(*pair)[0]
    if distance_m == 0:
        one, other = snapshot.budget_of(a), snapshot.budget_of(b)
        budgets_db = one.tx_power_dbm - other.sensitivity_dbm, other.tx_power_dbm - one.sensitivity_dbm
        return min(loss_db, *budgets_db) + extra_db
    for wall in snapshot.obstacles:
        ray = LineString([at_a[:2], at_b[:2]])
        if ray.intersects(wall.shape):
            along = ray.project(ray.intersection(wall.shape), normalized=True)
            if snapshot.heights_m is None or at_a[2] + along * (at_b[2] - at_a[2]) <= wall.height_m:
                loss_db += wall.loss_db
    return loss_db + extra_db
