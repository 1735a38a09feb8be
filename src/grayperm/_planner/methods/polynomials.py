"""Computes distributions from a rule or a χ, with a polynomial in place of each size."""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from ..._paper.chi_functions import Chi
from ..._paper.chi_tree import ChiTree
from ..._patterns.symmetry import OTHER_DIAGONAL, Symmetry
from ..._runtime import checks, costs
from ..._runtime.progress import hiding_bars, progress_bar
from ..._runtime.threads import Pieces, share, worth_using
from ..._runtime.types import Array
from ..._sets.rule_specs import rule_specs
from ..._sets.statistics.accumulators import position
from ..._sets.statistics.quantities import Quantity
from ..._sets.succession import tabulate
from ..._trees.rules.deriving.rule_spec import RuleSpec
from ..._trees.rules.path_graph import PathGraph, of_rule, of_succession
from ..._trees.rules.trees import INVOLUTION, PREFIX, SLOT
from ..._trees.son_order import PLAIN
from ..._trees.tree_kind import Accumulator, Letter, TreeKind
from ..jobs import Distribution, Heatmap, Job
from ..plans import Plan, Trial

_MOST_CELLS = 1 << 30  # a degree has 32 bits


class _Paths(NamedTuple):
    """One way to see a set's rows as the paths of a graph."""

    subject: str
    key: Hashable
    graph: Callable[[int, int | None], PathGraph]  # builds the graph, from a length and the threads
    accumulators: Sequence[Accumulator | list[int]]  # as the outputs of a RuleSpec
    symmetry: Symmetry
    setup_work: float = 0
    level_work: float = 0
    longest: int = checks.MAX_N


def applies(job: Job[Any]) -> bool:
    return job.n > 0


def _all_paths(job: Job[Array], trees: list[TreeKind], of: Sequence[Quantity]) -> Iterator[_Paths]:
    for symmetry, canonical in () if job.members.only else job.members.preimages():
        if chi := canonical.chi:
            seen = OTHER_DIAGONAL.then(symmetry)  # the paths run from the leaves to the root
            found = (quantity.accumulator(PREFIX, seen) for quantity in of)
            accumulators = [
                accumulator
                for accumulator in found
                if accumulator and accumulator.letter == Letter.CHOICE
            ]
            if len(accumulators) == len(of):
                graph = _from_chi(job.n, chi)
                yield _Paths("a succession function", object(), graph, accumulators, seen)
    for spec in rule_specs(job.members, trees, of, job.n):
        yield _Paths(
            f"the rule of {spec.view}",
            (*spec.key, spec.view, *of),
            partial(_from_rule, spec),
            spec.outputs,
            spec.view.symmetry,
            spec.setup_work,
            spec.level_work,
            spec.view.tree.longest,
        )


def _from_chi(n: int, chi: Chi) -> Callable[[int, int | None], PathGraph]:
    tree = cache(lambda: ChiTree(n, tabulate(chi, n), PLAIN))
    return lambda length, _: of_succession(tree().chi, length, tree().counts()[length])


def _from_rule(spec: RuleSpec, n: int, workers: int | None) -> PathGraph:
    return of_rule(spec.derivation(n, workers).rule())


def _plan(
    job: Job[Array], paths: _Paths, read: Callable[[PathGraph, int | None], Array]
) -> Plan[Array]:
    def at_length(length: int) -> float:
        read(paths.graph(length, 1), 1)
        return 0

    def run() -> Array:
        return read(paths.graph(job.n, job.workers), job.workers)

    level_work = max(costs.POLYNOMIAL_LEVEL, paths.level_work)
    trial = Trial((job.subject, paths.key), at_length, level_work, paths.setup_work)
    return Plan(f"reads it off {paths.subject}", run, trial, longest=paths.longest)


def _distribution(job: Distribution, planner: object) -> Iterator[Plan[Array]]:
    if math.prod(quantity.values(job.n).stop for quantity in job.of) <= _MOST_CELLS:
        for paths in _all_paths(job, [SLOT, PREFIX, INVOLUTION], job.of):
            yield _plan(job, paths, partial(_tally, paths.accumulators, job.of))


def _heatmap(job: Heatmap, planner: object) -> Iterator[Plan[Array]]:
    for paths in _all_paths(job, [PREFIX], ()):
        yield _plan(job, paths, partial(_heat_map, paths.symmetry))


def _tally(
    accumulators: Sequence[Accumulator | list[int]],
    of: Sequence[Quantity],
    graph: PathGraph,
    workers: int | None,
) -> Array:
    """Tally several statistics as the digits of one number. The widest is the last digit."""
    extents = [quantity.values(graph.length).stop for quantity in of]
    digits = np.argsort(extents, kind="stable")
    shape = [extents[axis] for axis in digits]
    weights = [math.prod(shape[place + 1 :]) for place in np.argsort(digits)]
    pairs = list(zip(accumulators, weights, strict=True))
    counted = [
        graph.occurrences[at] * w for each, w in pairs if isinstance(each, list) for at in each
    ]
    read = [(each, weight) for each, weight in pairs if isinstance(each, Accumulator)]
    found = graph.tally(read, ends=np.sum(counted, axis=0) if counted else None)
    cells = np.zeros(math.prod(shape), object)
    cells[: len(found)] = found
    return cells.reshape(shape).transpose(np.argsort(digits))


def _heat_map(symmetry: Symmetry, graph: PathGraph, workers: int | None) -> Array:
    n = graph.length
    heat = np.zeros((n, n), object)

    def follow(values: Pieces) -> None:
        for value, mark in values:
            with hiding_bars():
                places = graph.tally([(position, 1)], mark)
            heat[: len(places), value] = places
            bar.update()

    with progress_bar(total=n, unit=" values") as bar:
        share(follow, n, 1, worth_using(workers, n // 6))
    inverse, reverse, complement = symmetry
    return (heat.T if inverse else heat)[:: -1 if reverse else 1, :: -1 if complement else 1]


PLANS = {Distribution: _distribution, Heatmap: _heatmap}
