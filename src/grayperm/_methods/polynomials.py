"""Reads statistics off a rule or a χ, with a polynomial for each label in place of its size."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from typing import TypeAlias

import numpy as np

from .._paper.chi_functions import Chi, every_site, paper_chi
from .._paper.chi_tree import ChiTree
from .._patterns.symmetry import INVERSE, SYMMETRIES, TURN, Symmetry
from .._planner.jobs import Job, Plan, Trial, Want
from .._planner.planner import Planner
from .._rules.marks import Reader
from .._rules.views import TreeKind
from .._runtime import costs
from .._runtime.progress import hiding_bars, progress_bar
from .._runtime.threads import Pieces, share, worth_using
from .._runtime.types import Array
from .._statistics.codes import Codes, of_rule, of_succession
from .._statistics.names import largest_value
from .._statistics.readers import POSITION, reader_of
from .._statistics.sources import Source, sources
from .._succession import Succession, tabulate
from .._trees.son_order import SonOrder
from .rule import longest_for

_FROM_THE_LEAVES = INVERSE.then(TURN)
_MOST_CELLS = 1 << 30  # a degree has 32 bits
_MakeCodes: TypeAlias = Callable[[int, int | None], Codes]  # from a length and the threads


def plans(job: Job, planner: Planner) -> Iterator[Plan]:
    names = [quantity.name for quantity in job.of]
    if job.n == 0:
        return
    if math.prod(largest_value(name, job.n) + 1 for name in names) > _MOST_CELLS:
        return
    for chi, symmetry in [] if job.only else _succession_functions(job):
        found = (reader_of(name, TreeKind.PREFIX, symmetry) for name in names)
        readers = [reader for reader in found if reader and not reader.by_side]
        if len(readers) == len(names):
            yield _plan(
                job, "a succession function", object(), _from_chi(job.n, chi), readers, symmetry
            )
    if isinstance(job.avoid, Succession) or (job.want == Want.HEATMAP and "involution" in job.only):
        return
    trees = [TreeKind.PREFIX] if job.want == Want.HEATMAP else [TreeKind.SLOT, TreeKind.PREFIX]
    for source in sources(job.avoid, job.only, trees, names):
        key, codes = (*source.key, source.view, *names), partial(_from_rule, source)
        plan = _plan(
            job, f"the rule of {source.view}", key, codes, source.readers, source.view.symmetry
        )
        trial = plan.trial and plan.trial._replace(setup_work=source.setup_work)
        yield plan._replace(trial=trial, longest=longest_for(source))


def _succession_functions(job: Job) -> Iterator[tuple[Chi, Symmetry]]:
    if isinstance(job.avoid, Succession):
        yield job.avoid.chi, _FROM_THE_LEAVES
        return
    for symmetry in SYMMETRIES:
        canonical = symmetry.undone().of_basis(job.avoid)
        if chi := paper_chi(canonical) if canonical else every_site:
            yield chi, _FROM_THE_LEAVES.then(symmetry)


def _from_chi(n: int, chi: Chi) -> _MakeCodes:
    tree = cache(lambda: ChiTree(n, tabulate(chi, n), SonOrder()))
    return lambda length, _: of_succession(tree().chi, length, tree().counts()[length])


def _from_rule(source: Source, n: int, workers: int | None) -> Codes:
    return of_rule(source.derivation(n, workers).rule())


def _plan(
    job: Job,
    subject: str,
    key: object,
    codes: _MakeCodes,
    readers: Sequence[Reader],
    symmetry: Symmetry,
) -> Plan:
    def answer(n: int, workers: int | None) -> Array:
        if job.want == Want.HEATMAP:
            return _heat_map(codes(n, workers), symmetry, workers)
        return _distribution(codes(n, workers), readers, [quantity.name for quantity in job.of])

    def trial(length: int) -> float:
        answer(length, 1)
        return 0

    return Plan(
        f"reads it off {subject}",
        partial(answer, job.n, job.workers),
        Trial((job.want, key), trial, costs.POLYNOMIAL_LEVEL),
    )


def _distribution(codes: Codes, readers: Sequence[Reader], names: list[str]) -> Array:
    """Several statistics are the digits of one, and the widest is the last digit."""
    extents = [largest_value(name, codes.length) + 1 for name in names]
    digits = np.argsort(extents, kind="stable")
    shape = [extents[axis] for axis in digits]
    weights = [math.prod(shape[place + 1 :]) for place in np.argsort(digits)]
    found = codes.tally(readers, weights)
    cells = np.zeros(math.prod(shape), object)
    cells[: len(found)] = found
    return cells.reshape(shape).transpose(np.argsort(digits))


def _heat_map(codes: Codes, symmetry: Symmetry, workers: int | None) -> Array:
    n = codes.length
    heat = np.zeros((n, n), object)

    def follow(values: Pieces) -> None:
        for value, mark in values:
            with hiding_bars():
                places = codes.tally([POSITION], [1], mark)
            heat[: len(places), value] = places
            if bar is not None:
                bar.update()

    with progress_bar(total=n, unit=" values") as bar:
        share(follow, n, 1, worth_using(workers, n // 6))
    inverse, reverse, complement = symmetry
    return (heat.T if inverse else heat)[:: -1 if reverse else 1, :: -1 if complement else 1]
