"""The size of a formulation, known before it is built."""

import numpy as np

from beamforming import InputError, Snapshot
from beamforming.metrics import component_labels
from optimizer.objectives import DEGREE, K_CONNECTED, TO_GATEWAY, Objective

#: SCIP cannot be stopped while it copies or frees a model. Beyond this, that would break the time limit.
MOST_TO_SOLVE = 300_000
MOST_TO_EXPORT = 3_000_000


def model_size(snapshot: Snapshot, objective: Objective, k: int, solver: str) -> int:
    """Roughly, the variables of the `flow` model, or what is as much work in the `path` model."""
    candidates = snapshot.candidates
    labels = component_labels(len(snapshot), candidates.a, candidates.b)
    nodes = np.bincount(labels).astype(float)
    links = np.bincount(labels[candidates.a], minlength=len(nodes))
    pairs = nodes * (nodes - 1) / 2
    degrees = np.bincount(np.concatenate((candidates.a, candidates.b)), minlength=len(snapshot)).astype(float)
    by_kind = [
        (each.directions or 0) * min(each.directions or 0, 36) / 4 for each in snapshot.radios.patterns
    ]
    by_node = np.array(by_kind)[snapshot.radios.kind]  # a link has some dozens of steps at the most
    entries = degrees @ np.where(by_node, by_node, degrees)
    size = 10 * len(candidates) + entries / 10  # the link constraints
    if objective is K_CONNECTED and k > 1:
        size += 2 * pairs @ links
    elif objective is TO_GATEWAY:
        size += 10 * len(candidates)
    elif objective is not DEGREE:
        size += 2 * nodes @ links if solver == "flow" else 10 * pairs.sum() + nodes @ links / 4
    return int(size)


def refuse_if_too_large(
    snapshot: Snapshot, objective: Objective, k: int, solver: str, most: int = MOST_TO_SOLVE
) -> None:
    """Raise `InputError`, naming the solver to use in its place, if the model is larger than `most`."""
    size = model_size(snapshot, objective, k, solver)
    if size > most:
        raise InputError(
            f"the {solver} model of {objective.name} for these {len(snapshot):,} nodes is too large to build "
            f"(size {size:,}, limit {most:,}): use the auto solver"
        )
