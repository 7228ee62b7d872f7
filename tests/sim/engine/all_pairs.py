"""A plain medium: every frame against every node and every other frame, with nothing cached or skipped."""

import math

import numpy as np


def deliveries(snapshot, settings, events, end_s):
    """The (tick, receiver, sender) of each reception that the traced sends, turns and starts should give."""
    frames, turns, started = [], {node: [] for node in range(len(snapshot))}, {}
    for event in events:
        node, tick = event["node"], round(event["time_s"] * 1e9)
        if event["event"] == "send":
            airtime = round(event["bytes"] * 8e9 / settings.bit_rate_bps)
            frames.append((tick, tick + airtime, node, event["beam_deg"]))
        elif event["event"] == "turn":
            turns[node].append((tick, tick + round(settings.steering_time_s * 1e9), event["beam_deg"]))
        elif event["event"] == "on":
            started[node] = tick
            turns[node].append((tick, tick, event["beam_deg"]))

    def power_dbm(frame, node, beam_deg):
        _, _, sender, sender_beam_deg = frame
        dx, dy = snapshot.positions_m[node] - snapshot.positions_m[sender]
        channel, budget = snapshot.channel, snapshot.budget
        loss_db = 20 * math.log10(4 * math.pi * channel.frequency_hz / 299_792_458)
        loss_db += 10 * channel.exponent * math.log10(max(math.hypot(dx, dy), 1))
        loss_db += channel.shadow_db(np.array([sender]), np.array([node]))[0]
        if dx == dy == 0:
            return max(budget.tx_power_dbm - loss_db, budget.sensitivity_dbm)
        out_dbi = snapshot.antenna.gain_dbi(sender_beam_deg, math.degrees(math.atan2(dy, dx)))
        in_dbi = snapshot.antenna.gain_dbi(beam_deg, math.degrees(math.atan2(-dy, -dx)))
        return float(budget.tx_power_dbm + out_dbi + in_dbi - loss_db)

    found = set()
    for frame in frames:
        start, end, sender, _ = frame
        others = [other for other in frames if other is not frame and other[0] < end and start < other[1]]
        for node in started:
            before = [turn for turn in turns[node] if turn[0] < end]
            if node == sender or not before or before[-1][1] > start or end >= end_s * 1e9:
                continue
            beam_deg = before[-1][2]
            signal_dbm = power_dbm(frame, node, beam_deg)
            if signal_dbm < snapshot.budget.sensitivity_dbm or any(other[2] == node for other in others):
                continue
            floor_dbm = settings.noise_dbm - settings.interference_cutoff_db
            powers = [(other, power_dbm(other, node, beam_deg)) for other in others]
            worst_mw = max(
                sum(
                    10 ** (dbm / 10)
                    for other, dbm in powers
                    if other[0] <= tick < other[1] and dbm >= floor_dbm
                )
                for tick in [start, *(other[0] for other in others if other[0] > start)]
            )
            if signal_dbm - 10 * math.log10(10 ** (settings.noise_dbm / 10) + worst_mw) >= settings.sinr_db:
                found.add((end, node, sender))
    return found
