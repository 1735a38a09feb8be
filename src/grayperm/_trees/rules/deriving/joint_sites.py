"""The insertion tree under several upper bounds, each of which has its own active sites.

A node keeps a mask for each label, over the places where any label has a site. The node's own
active sites are the places where the labels that have a site there meet the clauses.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...._runtime import costs, memory, work
from ...._runtime.types import Array
from ...levels import DEAD, ROOT
from ...tree_kind import TreeKind
from ..stepping.expansion import Edges, Expansion, Packed
from ..stepping.labels import Labels
from ..stepping.threats import Threats
from .bit_lines import bits_of, gathered, words_of
from .clauses import Clauses, may_hold
from .joint import AnyExpansion, Joint, JointDerivation
from .marks import CappedSum
from .priced import PricedExpansion


def _gathered(bits: Array, mask: Any) -> Array:
    return gathered(bits & mask, mask)


class JointSites(JointDerivation):
    def __init__(
        self,
        tree: TreeKind,
        threats: Sequence[Threats],
        capped_sums: Sequence[CappedSum],
        clauses: Clauses,
        n: int,
        workers: int | None,
    ) -> None:
        words = n // 64 + 1
        expansions: list[AnyExpansion] = [Expansion(each, words, workers) for each in threats]
        expansions += [PricedExpansion(capped, words, n) for capped in capped_sums]
        super().__init__(tree, expansions, clauses, n, len(expansions) * words)

    def root(self) -> Joint:
        root = super().root()
        root.lines[ROOT, len(root.labels) :: self._mask_words] = 1
        return root

    def _active(self, masks: Array) -> Any:
        """Return the active sites, from bits indexed by node, label and place.

        A label without a site at some place would pass its bound there.
        """
        ends = [np.where(own, 0, 1 << 62) for own in masks.swapaxes(0, 1)]
        return may_hold(self._clauses, ends, ends) & masks.any(axis=1)

    def sons(self, nodes: Joint, m: int) -> tuple[Edges, Joint]:
        k, words, left = len(nodes.labels), self._mask_words, self._n - m - 1
        packed = nodes.lines[:, k:].reshape(-1, k, words)
        used = int.from_bytes(
            np.bitwise_or.reduce(packed, (0, 1)).astype("<u8").tobytes(), "little"
        )
        width = max(1, used.bit_length())
        masks = bits_of(packed, width)
        active = self._active(masks)
        fathers, places = np.nonzero(active)
        total, cells = len(fathers), len(fathers) * k * (width + 1)
        work.spend(costs.SITE_BIT * cells)
        memory.require(32 * cells)

        doubled = np.arange(width + 1) - (np.arange(width + 1) > places[:, None])
        masks = np.take_along_axis(masks[fathers], doubled[:, None], -1)
        labels, numbers = list[Packed](), np.zeros((total, k), np.uint64)
        for at, expansion in enumerate(self._expansions):
            own, starts = masks[:, at], expansion.starts(nodes.labels[at])
            sites = np.cumsum(own, axis=1, dtype=np.int16) - 1
            taking = np.flatnonzero(own[np.arange(total), places])
            edges = (
                starts[nodes.lines[fathers[taking], at].astype(int)] + sites[taking, places[taking]]
            )
            wanted, found = np.zeros(starts[-1], np.uint8), Labels()
            wanted[edges] = True
            _, sons, survivors, _ = expansion.expand(
                nodes.labels[at], found, left, wanted, self._bar
            )
            labels.append(Packed(*found.since(0)))
            numbers[taking, at] = sons[edges]
            own[taking] &= np.take_along_axis(
                bits_of(survivors[edges], width + 1), sites[taking], 1
            )
            own &= (numbers[:, [at]] != DEAD) & (left > 0)

        living = np.flatnonzero(self._active((numbers != DEAD)[..., None]))
        staying = _gathered(self._active(masks), np.take_along_axis(active[fathers], doubled, 1))
        masks = words_of(_gathered(masks, masks.any(axis=1, keepdims=True)), words)
        kept = np.hstack([numbers, masks.reshape(total, k * words)])[living]
        sons, lines = self._numbered(total, {0: (living, kept)}, kept.shape[1])
        starts = np.append(0, np.cumsum(active.sum(axis=1), dtype=np.int64))
        edges_found = Edges(starts, sons, words_of(staying, words).astype(np.uint64))
        return self._note(edges_found, 32 * cells), Joint(labels, lines)
