"""Good configurations from annealing, in runs of growing length."""

from random import Random
from typing import Any

from optimizer.beam_sets import BeamSets
from optimizer.kernels import anneal as kernel
from optimizer.kernels.runner import Runner
from optimizer.kernels.states import annealing_state
from optimizer.objectives import K_CONNECTED, MIN_HOPS, MIN_LINKS
from optimizer.tracker import Tracker

_LONGEST_RUN = 2_000_000
_CHECKS_PER_RUN = 10


class Annealer:
    """Each run starts from the tracker's best configuration. `moves` counts the moves of all runs."""

    def __init__(self, sets: BeamSets, tracker: Tracker, seed: int) -> None:
        self._sets, self._tracker = sets, tracker
        self._random = Random(seed)
        self._runner = Runner(kernel.anneal, annealing_state(sets), sets.nodes, tracker)
        self._length = 100 * sets.nodes

    @property
    def moves(self) -> int:
        return self._runner.steps

    def run(self) -> None:
        """Cool once, and offer the best configuration on the way."""
        sets, tracker, runner = self._sets, self._tracker, self._runner
        choice = []
        for node, beam_deg in enumerate(tracker.beams_deg):
            tracker.tick()
            choice.append(sets.problem.covering_option(node, sets.options[node], beam_deg))
        runner.state = state = runner.state._replace(moves=self._length, **self._settings())
        state.choice[:] = state.best_choice[:] = choice
        state.tally[kernel.DONE], state.tally[kernel.RANDOM] = 0, self._random.randrange(1, kernel.MODULUS)
        for _ in range(_CHECKS_PER_RUN):
            try:
                runner.run(self._length // _CHECKS_PER_RUN)
            finally:
                if (best := list(runner.state.best_choice)) != choice:
                    tracker.offer(sets.beams_deg(choice := best))
            if tracker.closed:
                return
        self._length = min(self._length * 3 // 2, _LONGEST_RUN)

    def _settings(self) -> dict[str, Any]:
        """Temperatures and prices in the objective's unit. They vary, as none suits every network."""
        tracker = self._tracker
        objective = tracker.objective
        size = (2 * tracker.pairs) ** 0.5 + 1  # about the nodes of the largest component
        heat, strictness = 2 ** self._random.uniform(-1, 0.5), 2 ** self._random.uniform(-1, 1.5)
        if objective is K_CONNECTED:
            measure, hot, pair_price, split_price = kernel.MORE_PATHS, 0.6 * size, 0.0, 0.0
        elif objective is MIN_HOPS:
            mean_hops = tracker.value / max(tracker.pairs, 1) + 1
            measure, hot, split_price = kernel.FEWER_HOPS, 0.8 * size, 10.0
            pair_price = mean_hops * (1 + strictness)
        elif objective is MIN_LINKS:
            measure, hot, pair_price, split_price = kernel.FEWER_LINKS, 0.4, strictness / size / 2, 1.5
        else:
            measure, hot, pair_price, split_price = kernel.MORE_LINKS, 0.7, strictness / size / 2, strictness
        return {
            "measure": measure,
            "k": min(tracker.k, self._sets.nodes),
            "hot": heat * hot,
            "cold": hot / 6,
            "pair_price": pair_price * objective.pairs_first,
            "split_price": split_price * objective.pairs_first,
        }
