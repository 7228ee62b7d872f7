"""Turning each beam to the middle of the range in which it keeps its links."""

import numpy as np

from beamforming import Mounted
from beamforming.arrays import Bools, Floats, Ints
from optimizer.objectives import MIN_LINKS, Objective
from optimizer.problem.links import Links
from optimizer.problem.options import intervals


def centred(links: Links, objective: Objective, beams_deg: Floats) -> Floats:
    """Beams that make all the links of `beams_deg` and, where fewer links are better, no others."""
    beams_deg, every = beams_deg.copy(), np.arange(len(links.a))
    gains_dbi = np.stack([links.gains_dbi(end, every, beams_deg[end]) for end in (links.a, links.b)])
    made = gains_dbi.sum(axis=0) >= links.need_db
    watched = ~links.always & (made | (objective is MIN_LINKS))
    for node in range(links.nodes):
        links.tick()
        mine = links.incident(node)
        if len(mine := mine[watched[mine]]) and links.mounts[node].scan_deg:
            end = (links.b[mine] == node).astype(np.intp)
            middles_deg, widths_deg = _stretches(links, node, mine)
            makes = (
                links.gains_dbi(node, mine, middles_deg[:, None]) + gains_dbi[1 - end, mine]
                >= links.need_db[mine]
            )
            good = (makes == made[mine]).all(axis=1)
            if good.any() and not good.all():
                beam_deg = links.mounts[node].nearest_beam_deg(_middle_deg(middles_deg, widths_deg, good))
                new_dbi = links.gains_dbi(node, mine, beam_deg)
                if ((new_dbi + gains_dbi[1 - end, mine] >= links.need_db[mine]) == made[mine]).all():
                    beams_deg[node], gains_dbi[end, mine] = beam_deg, new_dbi
    return beams_deg


def _stretches(links: Links, node: int, mine: Ints) -> tuple[Floats, Floats]:
    """The middles and widths of stretches that go round the circle, each with the same links throughout."""
    mount = links.mounts[node]
    if (steering_deg := Mounted(mount.pattern, mount.heading_deg).steering_deg) is None:
        return intervals(links, node, links.bearings_deg(node, mine))[:2]
    return steering_deg, np.diff(steering_deg, append=steering_deg[0] + 360.0)


def _middle_deg(middles_deg: Floats, widths_deg: Floats, good: Bools) -> float:
    """That of the widest run of good stretches."""
    order = np.roll(np.arange(len(good)), -int(good.argmin()))
    run = np.cumsum(~good[order])
    run_deg = np.bincount(run, (widths_deg * good)[order])
    first = order[((run == run_deg.argmax()) & good[order]).argmax()]
    return float(middles_deg[first] - widths_deg[first] / 2 + run_deg.max() / 2)
