"""From a node's tracks and its own pattern to its record: which beams will serve for which neighbour."""

from collections.abc import Container

import numpy as np

from beamforming.arrays import Bools
from sim.engine.radio import Radio
from sim.protocols.bridge.messages import Record, Sighting
from sim.protocols.bridge.neighbours import Neighbour, Neighbours

#: A beam must cover so many standard errors of an aim: if nodes are still, and if they may move.
_ERRORS = 0.4, 1.0

#: A link that failed when it was last planned must have so many errors, and this margin, to spare.
_DOUBT_ERRORS, _DOUBT_DB = 5.0, 0.5

#: No more than this share of a beamwidth is given up to errors and movement, on each side.
_MOST_SLACK = 0.45


def make_record(
    radio: Radio, neighbours: Neighbours, hold_s: float, margin_db: float, doubted: Container[int]
) -> Record:
    """The links that should keep `margin_db` for the next `hold_s`."""
    dial, now_s = neighbours.dial, radio.now_s
    neighbours.update_usual_rate()
    links, errors_deg = [], [0.0]
    for node, neighbour in neighbours.items():
        aim, least_db = neighbour.aim(now_s + hold_s / 2), neighbours.margin_db(neighbour, now_s + hold_s)
        needed_db = margin_db + _DOUBT_DB * (node in doubted)
        if aim and least_db is not None and least_db >= needed_db:
            errors = _DOUBT_ERRORS if node in doubted else _ERRORS[neighbours.moving]
            slack_deg = errors * aim.error_deg + abs(aim.rate) * hold_s / 2
            links.append((node, aim.deg, min(slack_deg, _MOST_SLACK * dial.width_deg), least_db - needed_db))
            errors_deg.append(aim.error_deg)

    sightings = []
    if links:
        nodes, aims_deg, slacks_deg, spare_db = np.array(links).T
        losses_db = dial.losses_db(aims_deg, slacks_deg)
        tiers_db = np.minimum(dial.ripple_db, spare_db / 2), spare_db / 2, spare_db
        tiers = (_runs(losses_db <= tier_db[:, None]) for tier_db in tiers_db)
        for node, best, good, usable in zip(nodes.astype(int).tolist(), *tiers, strict=True):
            if usable:
                sightings.append(Sighting(node, best, _if_wider(good, best), _if_wider(usable, good)))
    spare = dial.beams_within(min(1.5 * float(np.median(errors_deg)), dial.width_deg / 8))
    unfinished = any(map(_is_new, neighbours.values()))
    return Record(radio.id, len(dial.beams_deg), spare, unfinished, tuple(sightings))


def _is_new(neighbour: Neighbour) -> bool:
    """Whether the link was found too lately to have been measured at both ends."""
    return neighbour.weaker_db is None and not neighbour.misses


def _if_wider(runs: tuple[int, ...], narrower: tuple[int, ...]) -> tuple[int, ...] | None:
    return None if runs == narrower else runs


def _runs(chosen: Bools) -> list[tuple[int, ...]]:
    """Each row's true stretches, as flat (first, length) pairs. The last may go on round the circle."""
    rows, edges = np.diff(chosen, prepend=False, append=False).nonzero()
    runs: list[tuple[int, ...]] = [()] * len(chosen)
    for row, first, end in zip(rows[::2].tolist(), edges[::2].tolist(), edges[1::2].tolist(), strict=True):
        if end == chosen.shape[1] and runs[row][:1] == (0,):
            end, runs[row] = end + runs[row][1], runs[row][2:]
        runs[row] += first, end - first
    return runs
