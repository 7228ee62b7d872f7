"""How large a pointing error a configuration bears."""

from functools import reduce

import numpy as np

from beamforming import Connectivity, Snapshot
from beamforming.antennas.base import turns
from beamforming.arrays import Floats
from beamforming.pairs import Pairs
from optimizer.objectives import MIN_LINKS
from optimizer.tracker import Tracker

#: So many pairs take long enough to try that the time limit matters.
_MANY_PAIRS = 100_000


def slack_deg(tracker: Tracker, beams_deg: Floats, network: Connectivity) -> float:
    """The largest error, in whole hundredths of a degree, that cannot make the value of `network` any worse.

    It is at least the snapshot's own pointing error, and 180 if pointing does not matter. On a large network
    whose time is up, it may be understated.
    """
    snapshot, objective = tracker.snapshot, tracker.objective
    pairs, keys = snapshot.candidates, (len(snapshot), 1)
    rows = np.searchsorted(pairs.a * len(snapshot) + pairs.b, network.edges @ keys)
    made, unmade = (
        pairs[rows],
        pairs[np.delete(np.arange(len(pairs)), rows) if objective is MIN_LINKS else slice(0)],
    )

    def holds(error_deg: float) -> bool:
        if len(made) + len(unmade) > _MANY_PAIRS and tracker.remaining_s <= tracker.checking_s:
            return False
        kept = snapshot.total_gains_dbi(made, beams_deg, error_deg) >= made.need_db
        if kept.all():
            return not (len(unmade) and _may_appear(snapshot, unmade, beams_deg, error_deg))
        left = Connectivity.of(snapshot, made.a[kept], made.b[kept])
        return objective.spare_links and objective.measure(left, tracker.k) == tracker.value

    low, high = int(100 * snapshot.pointing_error_deg), 18_001
    while high - low > 1:
        middle = min((low + high) // 2, 4 * low + 1)  # small errors first: they are quicker to try
        low, high = (middle, high) if holds(middle / 100) else (low, middle)
    return max(low / 100, snapshot.pointing_error_deg)


def _may_appear(snapshot: Snapshot, pairs: Pairs, beams_deg: Floats, error_deg: float) -> bool:
    """With each antenna turned for the best, by as much as `error_deg` exceeds the snapshot's own error."""
    own_deg, total_dbi = snapshot.pointing_error_deg, np.zeros(len(pairs))
    for node, towards_deg, up_deg in pairs.ends():
        gains_dbi = (
            snapshot.gains_dbi(
                beams_deg[node], towards_deg + some, pairs.colocated, node, up_deg, own_deg
            ).max(axis=0)
            for some in turns(error_deg - own_deg, node.shape)
        )
        total_dbi += reduce(np.maximum, gains_dbi)
    return bool((total_dbi >= pairs.need_db).any())
