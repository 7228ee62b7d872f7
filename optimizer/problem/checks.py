"""Refusing snapshots for which no optimum can be vouched for."""

import numpy as np

from beamforming import Antenna, InputError, Keyhole, Snapshot

#: A user's antenna is tried towards every other node if that takes no more gains than this.
_MOST_GAINS = 20_000_000


def check_snapshot(snapshot: Snapshot) -> None:
    """Raise `InputError` if a user's subclass breaks what the proofs rest on."""
    if replaced := _replaced(
        snapshot, Snapshot, "paths pairs candidates gains_dbi total_gains_dbi linked links"
    ):
        raise InputError(
            f"{type(snapshot).__name__} replaces {replaced}, so no optimum can be proven for it: give losses "
            "with PairLosses or a subclass of Channel, and gains with a subclass of Antenna"
        )
    for kind, pattern in enumerate(snapshot.radios.patterns):
        nodes = np.flatnonzero(snapshot.radios.kind == kind)
        if pattern.steering_deg is None and not _is_keyhole(pattern):
            if any(snapshot.antenna_of(node).steering_deg is None for node in nodes.tolist()):
                raise InputError(f"the optimum for {type(pattern).__name__} needs a number of directions")
        elif not pattern.built_in:
            _check_own_antenna(snapshot, pattern, nodes.tolist())


def _replaced(value: object, base: type, names: str) -> str | None:
    return next((n for n in names.split() if getattr(type(value), n) is not getattr(base, n)), None)


def _is_keyhole(pattern: Antenna) -> bool:
    """Only the keyhole's continuous angles reduce to a finite choice."""
    names = "gain_dbi gain_3d_dbi least_gain_dbi nearest_beam_deg"
    return isinstance(pattern, Keyhole) and not _replaced(pattern, Keyhole, names)


def _check_own_antenna(snapshot: Snapshot, pattern: Antenna, nodes: list[int]) -> None:
    if (steering_deg := pattern.steering_deg) is None:
        return
    beams_deg = steering_deg.tolist()
    taken_deg = list(map(pattern.nearest_beam_deg, beams_deg + np.arange(0.25, 360, 0.5).tolist()))
    if set(taken_deg) != set(beams_deg) or taken_deg[: len(beams_deg)] != beams_deg:
        raise InputError(
            f"{type(pattern).__name__}: nearest_beam_deg must give the beams in steering_deg, and no others"
        )
    others = np.arange(len(snapshot))
    for node in nodes if len(beams_deg) * len(nodes) * len(others) <= _MOST_GAINS else ():
        paths = snapshot.paths(np.full(len(others) - 1, node), others[others != node])
        own_deg = np.asarray(snapshot.antenna_of(node).steering_deg)[:, None]
        snapshot.gains_dbi(
            own_deg, paths.bearing_ab_deg, paths.colocated, node, paths.elevation_ab_deg
        )  # checks
