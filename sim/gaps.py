"""The share of the optimum that a protocol misses."""

from beamforming import Keyhole, Omni, Snapshot
from optimizer import OBJECTIVES
from sim.outcomes import Data


def standing(outcome: Data, objective: str) -> tuple[int, int]:
    """Orders configurations under `objective`: more is better."""
    goal = OBJECTIVES[objective]
    return outcome["connected_pairs"] * goal.pairs_first, outcome["value"] * (1 if goal.maximize else -1)


def is_patterned(snapshot: Snapshot) -> bool:
    """Whether any node has an antenna other than the paper's two, the keyhole and the omnidirectional."""
    return not all(isinstance(pattern, (Keyhole, Omni)) for pattern in snapshot.radios.patterns)


def gap(protocol: Data, optimum: Data, patterned: bool) -> Data | None:
    """`low` is measured from the best known configuration and `high` from the bound, both in `unit`.

    Under an objective that puts pairs first, `first_stage` is "lost" if the protocol connects fewer pairs,
    and the gap is then in pairs; "matched" if it connects the proven most; and "open" if it has the most
    known. Where less is better, the gap is the excess over the optimum.

    A baseline has another antenna, for which the bound does not hold. It is set against the keyhole's
    optimum, as the paper's point of reference, unless it is the better of the two; and never against
    that of a `patterned` antenna.
    """
    goal = OBJECTIVES[optimum["objective"]]
    ahead = standing(protocol, goal.name) > standing(optimum, goal.name)
    if protocol["baseline"] and (ahead or patterned):
        return None
    if ahead:
        raise AssertionError(f"a protocol is ahead of the best known configuration: {protocol}, {optimum}")
    if not goal.pairs_first:
        return _interval(protocol["value"], optimum["value"], optimum["bound"], goal.unit)
    pairs, best, bound = protocol["connected_pairs"], optimum["connected_pairs"], optimum["pairs_bound"]
    if pairs < best:
        return _interval(pairs, best, bound, "pairs") | {"first_stage": "lost"}
    interval = _interval(protocol["value"], optimum["value"], optimum["bound"], goal.unit)
    return interval | {"first_stage": "matched" if pairs == bound else "open"}


def _interval(value: int, best: int, bound: int, unit: str) -> Data:
    low, high = (abs(target - value) / max(target, 1) for target in (best, bound))
    return {"low": low, "high": high, "unit": unit}
