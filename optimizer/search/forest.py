"""The question "can k components hold this many nodes?", as clauses about k rooted trees."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import accumulate, pairwise

from optimizer import beam_sets
from optimizer.search.formula import FALSE, TRUE, Formula, Total
from optimizer.search.graph import Part, Partition, Tick

Links = dict[tuple[int, int], int]


class Forest:
    """The options and links of `part` as literals, and as many trees as the questions so far have needed.

    The clauses allow every real configuration, so a "no" is a proof. They forbid only the cycles of parents
    that `read` has met, so a "yes" counts only once the configuration's own components confirm it.
    """

    def __init__(self, part: Part, tick: Tick) -> None:
        self.formula = formula = Formula(tick)
        self._nodes = len(part)
        self._ladders = [self._ladder(len(beams_deg)) for beams_deg in part.beams_deg]
        self._masks: dict[tuple[int, int], int] = {}
        ways = defaultdict(list)
        for a, b, at_a, at_b in part.ways:
            low, high = sorted((part.group[a], part.group[b]))
            ways[low, high].append(formula.all_of([self._takes(a, at_a), self._takes(b, at_b)]))
        self._links = {ends: formula.any_of(literals) for ends, literals in ways.items()}
        self._weights = [weight for _, weight in sorted(Counter(part.group).items())]
        self._trees: list[Tree] = []
        self._left_out: list[Total] = []
        self._cuts = [[group] for group in range(len(self._weights))]

    def _takes(self, node: int, mask: int) -> int:
        """A literal that is true exactly when `node` takes an option in `mask`."""
        if (node, mask) not in self._masks:
            ladder = self._ladders[node]
            edges = list(beam_sets.members(mask ^ mask << 1))
            runs = zip(edges[::2], edges[1::2], strict=True)
            self._masks[node, mask] = self.formula.any_of(
                [self.formula.all_of([ladder[first], -ladder[end]]) for first, end in runs]
            )
        return self._masks[node, mask]

    def demand(self, sizes: Sequence[int]) -> list[int]:
        """Assumptions that, for every k, some k components hold as many nodes as the first k `sizes`."""
        while len(self._trees) < len(sizes):
            self._add_tree()
        totals = zip(self._left_out, accumulate(sizes), strict=False)
        return [left_out.at_most(self._nodes - held) for left_out, held in totals]

    def read(self, trees: int) -> list[int]:
        """The configuration of the last "yes". Faults in its first `trees` trees are now forbidden."""
        true = self.formula.true_literals()
        joined = Partition(len(self._weights))
        for ends, link in self._links.items():
            if link in true:
                joined.merge(*ends)
        for groups in [cut for tree in self._trees[:trees] for cut in tree.faults(true, joined)]:
            self._cuts.append(groups)
            for tree in self._trees:
                tree.add_cut(groups)
        return [sum(step in true for step in ladder) - 1 for ladder in self._ladders]

    def _ladder(self, options: int) -> list[int]:
        """Literal i says that the node's option is i or later."""
        ladder = [TRUE, *(self.formula.variable() for _ in range(options - 1)), FALSE]
        for earlier, later in pairwise(ladder):
            self.formula.add([earlier, -later])
        return ladder

    def _add_tree(self) -> None:
        taken = self._trees[-1].covered if self._trees else [FALSE] * len(self._weights)
        tree = Tree(self.formula, self._links, taken)
        for groups in self._cuts:
            tree.add_cut(groups)
        self._trees.append(tree)
        self._left_out.append(Total(self.formula, [-covered for covered in tree.covered], self._weights))


class Tree:
    """One whole component, or none, among the groups that are not `taken` by earlier trees.

    Its first member in a fixed order is its root, and every other member has a parent that it is linked to.
    """

    def __init__(self, formula: Formula, links: Links, taken: list[int]) -> None:
        self._formula = formula
        self._members = members = [formula.variable() for _ in taken]
        self._parents: list[dict[int, int]] = [{} for _ in taken]
        for (a, b), link in links.items():
            for child, parent in (a, b), (b, a):
                arc = self._parents[child][parent] = formula.variable()
                formula.add([-arc, link])
                formula.add([-arc, members[child]])
                formula.add([-arc, members[parent]])
                formula.add([-link, -members[child], members[parent]])
            formula.add([-self._parents[a][b], -self._parents[b][a]])

        self._roots = [FALSE] * len(taken)
        begun = FALSE
        for group in sorted(range(len(taken)), key=lambda group: -len(self._parents[group])):
            self._roots[group] = formula.all_of([members[group], -begun])
            begun = formula.any_of([begun, members[group]])
            formula.add([-members[group], -taken[group]])
            for arc in self._parents[group].values():
                formula.add([-arc, -self._roots[group]])
        self.covered = [formula.any_of(either) for either in zip(taken, members, strict=True)]

    def add_cut(self, groups: list[int]) -> None:
        """If any of `groups` is a member, then one of them is the root or has a parent outside them."""
        inside = set(groups)
        leaving = [arc for g in groups for parent, arc in self._parents[g].items() if parent not in inside]
        used = self._formula.any_of([self._members[group] for group in groups])
        self._formula.add([-used, *(self._roots[group] for group in groups), *leaving])

    def faults(self, true: set[int], joined: Partition) -> list[list[int]]:
        """The cycles of parents in an assignment, and its components that hold members but no root."""
        members = [group for group, member in enumerate(self._members) if member in true]
        components = defaultdict(list)
        for group in members:
            components[joined.find(group)].append(group)
        if len(components) <= 1:
            return []
        faults = [c for c in components.values() if not any(self._roots[group] in true for group in c)]
        reached_from: dict[int, int] = {}
        for start in members:
            path = []
            step: int | None = start
            while step is not None and step not in reached_from:
                reached_from[step] = start
                path.append(step)
                step = next((parent for parent, arc in self._parents[step].items() if arc in true), None)
            if step is not None and reached_from[step] == start:
                faults.append(path[path.index(step) :])
        return faults
