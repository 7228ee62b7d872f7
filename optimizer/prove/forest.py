"""Questions about components, as clauses about rooted trees."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np
from scipy.spatial import KDTree

from beamforming.arrays import Ints
from optimizer.problem.finite import Choice, Problem, members
from optimizer.prove.formula import FALSE, TRUE, Formula, Total

#: A literal for the link between each two groups.
Literals = dict[tuple[int, int], int]


class Forest:
    """The options and links of `problem` as literals, and as many trees as the questions so far have needed.

    Nodes that connect under all beams form a group. The clauses allow every real configuration, so a "no" is
    a proof. They forbid only the cycles of parents that `read` has met, so a "yes" counts only once the
    configuration's own components confirm it.
    """

    def __init__(self, problem: Problem) -> None:
        self.formula = formula = Formula(problem.tick)
        self._problem = problem
        self._ladders = [self._ladder(options) for options in problem.options.tolist()]
        self._masks: dict[tuple[int, int], int] = {}
        self._group = problem.components()
        group = self._group.tolist()
        ways: dict[tuple[int, int], list[int]] = defaultdict(list)
        for a, b, some in problem.links:
            if group[a] != group[b]:
                ends = min(group[a], group[b]), max(group[a], group[b])
                ways[ends] += [formula.all_of([self._takes(a, x), self._takes(b, y)]) for x, y in some]
        self._links = {ends: formula.any_of(literals) for ends, literals in ways.items()}
        self._weights = np.bincount(self._group)
        self._first = np.unique(self._group, return_index=True)[1]  # a node of each group
        self._trees: list[Tree] = []
        self._left_out: list[Total] = []
        self._cuts = [[group] for group in range(len(self._weights))]

    def demand(self, sizes: Sequence[int]) -> list[int]:
        """Assumptions that some components, one for each of `sizes`, are at least that large.

        Their running totals follow from that, but are far easier to refute where few nodes are left out.
        """
        while len(self._trees) < len(sizes):
            # Neighbours are counted together, so that the solver can learn how many a region can hold.
            at_m = self._problem.source.snapshot.positions_m[self._problem.nodes[self._first]]
            order, tree = KDTree(at_m, leafsize=1).indices, self._add_tree(None)
            for inside in tree.members, tree.covered:
                outside = [-inside[group] for group in order]
                self._left_out.append(Total(self.formula, outside, self._weights[order].tolist()))
        alone = zip(self._left_out[::2], sizes, strict=False)
        together = list(zip(self._left_out[1::2], accumulate(sizes), strict=False))[1:]
        return [left_out.at_most(len(self._problem) - size) for left_out, size in (*together, *alone)]

    def reached(self) -> Ints:
        """By node, a literal for its having a path to a gateway. Use this once, in place of `demand`."""
        return np.array(self._add_tree(set(self._group[self._problem.gateways].tolist())).members)[
            self._group
        ]

    def join_some(self, labels: Ints) -> None:
        """From now on, demand a link between two of these components."""
        label = labels[self._first].tolist()
        self.formula.add([FALSE, *(link for (a, b), link in self._links.items() if label[a] != label[b])])

    def read(self, trees: int) -> Choice:
        """The configuration of the last "yes". Faults in its first `trees` trees are now forbidden."""
        true = self.formula.true_literals()
        choice = np.array([sum(step in true for step in ladder) - 1 for ladder in self._ladders])
        labels = self._problem.components(choice)[self._first].tolist()
        for groups in [cut for tree in self._trees[:trees] for cut in tree.faults(true, labels)]:
            self._cuts.append(groups)
            for tree in self._trees:
                tree.add_cut(groups)
        return choice

    def _ladder(self, options: int) -> list[int]:
        """Literal i says that the node's option is i or later."""
        ladder = [TRUE, *(self.formula.variable() for _ in range(options - 1)), FALSE]
        for earlier, later in pairwise(ladder):
            self.formula.add([earlier, -later])
        return ladder

    def _takes(self, node: int, mask: int) -> int:
        """A literal that is true exactly when `node` takes an option in `mask`."""
        if (node, mask) not in self._masks:
            ladder = self._ladders[node]
            edges = list(members(mask ^ mask << 1))
            runs = zip(edges[::2], edges[1::2], strict=True)
            self._masks[node, mask] = self.formula.any_of(
                [self.formula.all_of([ladder[first], -ladder[end]]) for first, end in runs]
            )
        return self._masks[node, mask]

    def _add_tree(self, roots: set[int] | None) -> "Tree":
        taken = self._trees[-1].covered if self._trees else [FALSE] * len(self._weights)
        self._trees.append(tree := Tree(self.formula, self._links, taken, roots))
        for groups in self._cuts:
            tree.add_cut(groups)
        return tree


class Tree:
    """The components of the given `roots`; or one whole component, or none, of the groups not `taken`.

    The root of that one is its first member in a fixed order. Every member but a root has a parent that it
    is linked to.
    """

    def __init__(self, formula: Formula, links: Literals, taken: list[int], roots: set[int] | None) -> None:
        self._formula = formula
        self._roots = [TRUE if group in (roots or ()) else FALSE for group in range(len(taken))]
        self.members = members = [TRUE if root == TRUE else formula.variable() for root in self._roots]
        self._parents: list[dict[int, int]] = [{} for _ in taken]
        for (a, b), link in links.items():
            for child, parent in (a, b), (b, a):
                arc = self._parents[child][parent] = formula.variable()
                formula.add([-arc, link])
                formula.add([-arc, members[child]])
                formula.add([-arc, members[parent]])
                formula.add([-link, -members[child], members[parent]])
            formula.add([-self._parents[a][b], -self._parents[b][a]])

        begun = FALSE
        for group in sorted(range(len(taken)), key=lambda group: -len(self._parents[group])):
            if roots is None:
                self._roots[group] = formula.all_of([members[group], -begun])
                begun = formula.any_of([begun, members[group]])
            formula.add([-members[group], -taken[group]])
            for arc in self._parents[group].values():
                formula.add([-arc, -self._roots[group]])
        self.covered = [formula.any_of(either) for either in zip(taken, members, strict=True)]

    def add_cut(self, groups: list[int]) -> None:
        """If any of `groups` is a member, then one of them is a root or has a parent outside them."""
        inside = set(groups)
        leaving = [arc for g in groups for parent, arc in self._parents[g].items() if parent not in inside]
        used = self._formula.any_of([self.members[group] for group in groups])
        self._formula.add([-used, *(self._roots[group] for group in groups), *leaving])

    def faults(self, true: set[int], labels: list[int]) -> list[list[int]]:
        """The components of an assignment that hold members but no root and, if any do, its cycles."""
        members = [group for group, member in enumerate(self.members) if member in true]
        components = defaultdict(list)
        for group in members:
            components[labels[group]].append(group)
        faults = [c for c in components.values() if not any(self._roots[group] in true for group in c)]
        reached_from: dict[int, int] = {}
        for start in members if faults else ():
            path = []
            step: int | None = start
            while step is not None and step not in reached_from:
                reached_from[step] = start
                path.append(step)
                step = next((parent for parent, arc in self._parents[step].items() if arc in true), None)
            if step is not None and reached_from[step] == start:
                faults.append(path[path.index(step) :])
        return faults
