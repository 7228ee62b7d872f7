"""Every node's options at once, and each link as a condition on sets of options."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from beamforming.arrays import Bools, Floats
from optimizer.problem import Problem


class Link(NamedTuple):
    """A possible link. It exists when, for one of `steps`, `a` and `b` both take an option of their set.

    Sets are bit masks. From step to step the set of `a` grows and that of `b` shrinks. A keyhole link that
    needs both main lobes has one step, and one that needs either has two.
    """

    a: int
    b: int
    steps: tuple[tuple[int, int], ...]

    def clauses(self) -> Iterator[tuple[int, int]]:
        """The same condition the other way round: for all of these, `a` or `b` takes an option of its set."""
        sets_a, sets_b = zip(*self.steps, strict=True)
        return zip((0, *sets_a), (*sets_b, 0), strict=True)


class BeamSets:
    """The options of all nodes, and the links of `problem` in its order.

    `dominated` keeps the options that only lose links, as in `Problem.options`. `check` is called between
    steps of the construction, and may raise to abandon it.
    """

    def __init__(
        self, problem: Problem, *, dominated: bool = False, check: Callable[[], object] = lambda: None
    ) -> None:
        self.problem = problem
        self.nodes = problem.nodes
        self.options = []
        self.links: list[Link] = []
        gains_at_a_dbi: dict[int, Floats] = {}
        links = {}
        for node in range(self.nodes):
            check()
            options = problem.options(node, dominated=dominated)
            self.options.append(options)
            for index, gains_dbi in zip(options.links.tolist(), options.gains_dbi.T, strict=True):
                if problem.a[index] == node:
                    gains_at_a_dbi[index] = gains_dbi
                else:
                    made = gains_at_a_dbi.pop(index)[:, None] + gains_dbi >= problem.need_db[index]
                    links[index] = Link(int(problem.a[index]), node, _steps(made))
        self.links = [links[index] for index in range(len(links))]

    def everything(self, node: int) -> int:
        """The set of all options of `node`."""
        return (1 << len(self.options[node])) - 1

    def beams_deg(self, choice: Iterable[int]) -> list[float]:
        """The beams of one option for each node."""
        return [float(options.beams_deg[i]) for options, i in zip(self.options, choice, strict=True)]


def members(mask: int) -> Iterator[int]:
    """The positions of the bits in `mask`, in rising order."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def _mask(flags: Bools) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def _steps(made: Bools) -> tuple[tuple[int, int], ...]:
    """The steps of a link, from the table of which pairs of options make it. Its rows are nested."""
    partners = made.sum(axis=1)
    rows = {count: row for row, count in enumerate(partners.tolist()) if count}
    return tuple((_mask(partners >= count), _mask(made[rows[count]])) for count in sorted(rows, reverse=True))
