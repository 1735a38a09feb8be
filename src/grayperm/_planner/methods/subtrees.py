"""Lists a set whose whole rule is out of reach, from the rules of one small subtree after another.

Each section is a tree of full height, with a single path down to its subtree. So walkers and rank
loops treat it like a whole rule.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..._rows.constructions.construction import rank_dtype
from ..._rows.constructions.incremental import Section, SectionedList, Start
from ..._runtime import costs, work
from ..._runtime.progress import hiding_bars
from ..._runtime.types import Array
from ..._sets.rule_specs import rule_spec_in_order
from ..._trees.branching import Branching
from ..._trees.rules.deriving.derive import Derivation
from ..._trees.rules.listing.derived import Derived
from ..._trees.rules.stepping.expansion import Edges
from ..._trees.sized import DEAD, ROOT
from ..._trees.tree_kind import TreeKind
from ..continuation import Continuation
from ..jobs import BeginListing, CountListing, FindRows, Job

_LONG = 30
_FIRST_HEIGHT = 9


class _Son(NamedTuple):
    choice: int
    label: Any  # the node, in its derivation's form
    edges: Edges  # the father's edges, with every other choice dead


class _Node(NamedTuple):
    father: "_Node | None"
    depth: int
    son: _Son
    backward: bool
    is_eldest: bool
    younger: list[_Son]  # the brothers still to come


class _Place(NamedTuple):
    """Where a section starts: it is the subtree of this node."""

    node: _Node
    parity: int  # as in Tree


class SubtreeRules(SectionedList[Derived]):
    def __init__(
        self,
        n: int,
        tree: TreeKind,
        derivation: Callable[[], Derivation[Any]],
        branching: Branching,
    ) -> None:
        super().__init__(n, costs.WAIT_FOR_A_FIRST_ROW)
        self._tree, self._derivation, self._branching = tree, derivation, branching
        self._height = _FIRST_HEIGHT  # the height of the tallest subtree that is worth a try

    def rank(self, rows: Array) -> Array:
        assert self._tree.common_depths
        ranks, missing = np.zeros(len(rows), object), np.arange(len(rows))
        section, passed = self._holding(0), 0.0
        while section and len(missing):
            depth = section.start.place.node.depth
            first_row = section.segment.rows_at(np.zeros(1, np.uint64))
            depths = self._tree.common_depths(rows[missing], first_row, depth)
            inside = depths >= depth
            found = section.segment.rank(rows[missing[inside]])
            ranks[missing[inside]] = found.astype(object) + section.start.first
            missing, passed = missing[~inside], passed + section.work
            if len(missing):
                if passed > costs.LONGEST_SEARCH / 2:
                    # Each level between this section and the common ancestor at least doubles the
                    # work.
                    work.expect(passed * 2.0 ** (depth - depths.min() - 1))
                section = self._holding(section.end)
        return ranks.astype(rank_dtype(ranks.max() + 1))

    def _open(self, start: Start | None) -> Section[Derived]:
        """Make the first section below a node: its whole subtree, if that is little work."""
        if start is None:
            no_edges = Edges(np.zeros(0, np.int64), np.zeros(0, np.uint32))
            root = _Node(None, 0, _Son(0, self._derivation().root(), no_edges), False, False, [])
            start = Start(0, _Place(root, 0))
        node, parity = start.place
        while True:
            height = self.length - node.depth
            sons = self._sons(node) if height > self._height else []
            if sons:
                node = self._son(node, sons, parity, is_eldest=True)
            elif section := self._derive(start.first, node, parity, height > self._height):
                return section

    def _derive(
        self, first: int, node: _Node, parity: int, in_any_case: bool
    ) -> Section[Derived] | None:
        height, path, above = self.length - node.depth, [], node
        while above.father:
            path.append(above.son.edges)
            above = above.father
        work.spend(costs.SECTION_LEVEL * self.length)
        budget = math.inf if in_any_case or height <= 1 else costs.SECTION
        with hiding_bars(), work.Meter(budget) as meter:
            rule = self._derivation().rule(node.son.label, node.depth)
            derived = Derived(
                rule._replace(levels=path[::-1] + rule.levels), self._branching, parity
            )
            spent = meter.work + costs.SECTION_LEVEL * self.length
            start = Start(first, _Place(node, parity))
            return Section(start, derived, first + derived.known_count, spent)
        self._height = height - 1
        return None

    def _following(self, section: Section[Derived]) -> Section[Derived] | None:
        node, parity = section.start.place
        if section.work - costs.SECTION_LEVEL * self.length < costs.SECTION / 4:
            height, top = self.length - node.depth, node
            self._height = max(self._height, height + 1 + height // 16)
            while top.father and top.is_eldest and self.length - top.depth < self._height:
                top = top.father
            if top is not node and (wider := self._derive(section.start.first, top, parity, False)):
                return wider
        if self._branching.needs_parity:
            odd = section.segment.levels[node.depth].odd_sizes[ROOT]
            parity ^= int.from_bytes(odd.astype("<u8").tobytes(), "little") << node.depth
        while node.father and not node.younger:
            node = node.father
            parity ^= 1 << node.depth
        if node.father is None:
            return None
        brother = self._son(node.father, node.younger, parity, is_eldest=False)
        return self._open(Start(section.end, _Place(brother, parity)))

    def _sons(self, node: _Node) -> list[_Son]:
        work.spend(costs.MARKED_LEVEL)
        derivation = self._derivation()
        edges, labels = derivation.sons(node.son.label, node.depth)
        sons = []
        for choice in self._branching.choices(len(edges.sons), node.backward):
            if (son := int(edges.sons[choice])) != DEAD:
                only = np.full(len(edges.sons), DEAD, np.uint32)
                only[choice] = ROOT
                sons.append(_Son(choice, derivation.only(labels, son), edges._replace(sons=only)))
        return sons

    def _son(self, father: _Node, sons: list[_Son], parity: int, *, is_eldest: bool) -> _Node:
        depth = father.depth + 1
        is_odd = parity >> depth & 1 == 1
        backward = self._branching.son_is_backward(sons[0].choice, father.backward, is_odd)
        return _Node(father, depth, sons[0], backward, is_eldest, sons[1:])


def applies(job: Job[Any]) -> bool:
    return isinstance(job, BeginListing) or bool(job.started_as(SubtreeRules))


def _begin(job: BeginListing, planner: object) -> SubtreeRules | None:
    if not (spec := rule_spec_in_order(job.members, job.order)):
        return None
    if job.order.prefix and job.n > _LONG:
        # Otherwise the first subtrees may all be dead ends, and too large to show that they are.
        implied = (more for each in job.members.only for more in each.consequences(job.n))
        with_more = job.members.restricted_to(tuple(dict.fromkeys([*job.members.only, *implied])))
        spec = rule_spec_in_order(with_more, job.order) or spec
    derivation = partial(spec.derivation, job.n, sites=True)
    return SubtreeRules(job.n, spec.view.tree, derivation, job.branching)


_CONTINUATION = Continuation("derives the rules of small subtrees in turn", SubtreeRules, _begin)
PLANS = {
    BeginListing: _CONTINUATION.begin_listing,
    CountListing: _CONTINUATION.count_listing,
    FindRows: _CONTINUATION.find_rows,
}
