"""Formulas: of given terms, or of a class that is counted further and further until one fits."""

import dataclasses
from collections.abc import Iterable, Iterator, Mapping, Set
from contextlib import suppress
from itertools import islice
from typing import SupportsIndex

from .._patterns.notation.frames import items_of
from .._planner.jobs import Count, Counts, Job
from .._planner.methods import PLANNER
from .._runtime import checks, costs
from .._runtime.progress import hiding_bars, progress_bar, showing_bars
from .._runtime.types import ArrayLike, BasisLike, Flag, OnlyLike, T
from .._runtime.work import Meter
from .._sets.members import Members, members_of
from .._sets.rule_specs import rule_specs
from .._trees.rules.listing.derived import root_size, sizes_upward
from .._trees.rules.trees import SLOT
from .._uses.formulas.expansions import MOST_TERMS, load_flint
from .._uses.formulas.formula import Formula
from .._uses.formulas.guessing import HELD_OUT, MARGIN, MOST_FITTED, simplest

_FIRST_LENGTH = 16
_FORESEEN = 160  # terms of a recurrence to expand, to see if a simpler kind would fit


def guess(terms: Iterable[SupportsIndex] | ArrayLike) -> Formula | None:
    """Guess an equation for a sequence of integers.

    The result is a conjecture. This needs the ``formula`` extra.

    Parameters
    ----------
    terms : sequence of int
        The terms a(0), a(1), and so on.

    Returns
    -------
    Formula or None
        The simplest kind of formula that fits, or None if none does.

    See Also
    --------
    formula : Count a class, and guess from its counts.

    Examples
    --------
    >>> import grayperm as gp
    >>> gp.guess([2**n for n in range(12)]).terms(13)[-1]
    8192
    """
    load_flint()
    terms = items_of(terms, "terms")
    if isinstance(terms, str | bytes | Set | Mapping) or not isinstance(terms, Iterable):
        raise TypeError(f"terms must be a sequence of integers, not {checks.show(terms)}")
    given = [
        checks.integer(term, f"term {n}") for n, term in enumerate(islice(terms, MOST_TERMS + 1))
    ]
    if len(given) > MOST_TERMS:
        raise ValueError(f"there may be {MOST_TERMS:,} terms at most")
    return simplest(given)


def formula(
    avoid: BasisLike,
    *,
    only: OnlyLike | None = None,
    up_to: SupportsIndex | None = None,
    progress: Flag = False,
) -> Formula | None:
    """Find an equation that fits the counts of a class.

    Unless the result is `Formula.proved`, it is a conjecture. This needs the ``formula`` extra.

    Parameters
    ----------
    avoid : basis
        The patterns to avoid, such as ``"231"``, ``"2413 3142"``, ``"separable"`` or ``[]`` for
        none; or a `Succession`.
    only : str, list or dict, optional
        Conditions that every row must meet, such as ``"involution"``, ``"inversions<=5"``, ``"3
        before 7"`` or ``{"allowed": M}``.
    up_to : int, optional
        The greatest length to count. By default it is as far as some seconds of work give.
    progress : bool, default False
        Whether to show a bar for long work.

    Returns
    -------
    Formula or None
        The simplest kind of formula that fits, or None if none does.

    See Also
    --------
    guess : Start from terms of your own.

    Examples
    --------
    >>> import grayperm as gp
    >>> gp.formula("231").equation
    'x*F**2 - F + 1'
    """
    load_flint()
    last = MOST_FITTED - 1 if up_to is None else checks.integer(up_to, "up_to", least=0)
    members = members_of(avoid, only)
    members.check_every_length()
    if last > checks.MAX_N:
        raise ValueError(f"up_to must be at most {checks.MAX_N}, not {checks.show(last)}")
    found = None
    with showing_bars(progress), progress_bar(desc="counting", unit=" terms") as bar:
        counter = _Terms(members, costs.FORMULA_SEARCH if up_to is None else costs.LONGEST_WORK)
        for terms in counter.more_and_more(last):
            bar.update(len(terms) - bar.n)
            found, before = simplest(terms), found
            if found is None:
                continue
            is_confirmed = before is not None and before.coefficients == found.coefficients
            if not is_confirmed and (proof := _proved(found, members)):
                return proof
            if not _has_a_simpler_kind(found):
                if is_confirmed:
                    break
                counter.spend_little_more()
    return found


class _Terms:
    def __init__(self, members: Members, most_work: float) -> None:
        self._members, self._left, self._spent = members, most_work, 0.0
        self._terms: list[int] = []

    def spend_little_more(self) -> None:
        self._left = min(self._left, 2 * self._spent + costs.FORMULA_SEARCH / 50)

    def more_and_more(self, last: int) -> Iterator[list[int]]:
        """Yield ever longer lists of counts.

        Even the first is long enough for every pattern and bound to act.
        """
        bounds = [bound for each in self._members.only for bound in each.bounds]
        witnesses = (bound.quantity.witnesses(1) or ((), 0) for bound in bounds)
        bases = [self._members.basis or (), *(patterns for patterns, _ in witnesses)]
        lengths = [len(pattern) for basis in bases for pattern in basis]
        lengths += [condition.shortest for condition in self._members.entry_conditions]
        least = max([0, *lengths, *(bound.high for bound in bounds)]) + MARGIN + HELD_OUT
        n, too_far = min(last, max(_FIRST_LENGTH, least)), last + 1
        while len(self._terms) <= n < too_far:
            if not self._count_to(n):
                too_far = n
            elif n >= min(least, last):
                yield self._terms
            done = len(self._terms) - 1
            stride = min(2 + done // 5, (too_far - done) // 2 if too_far <= last else last)
            n = max(done + 1, min(done + stride, last))

    def _count_to(self, n: int) -> bool:
        members = self._members
        if not (members.only or members.is_empty_at(n)):
            counts = self._answer(Counts(members, n))
            self._terms = counts or self._terms
            return counts is not None
        for length in range(len(self._terms), n + 1):
            if (count := self._answer(Count(members, length))) is None:
                return False
            self._terms = [*self._terms, count]
        return True

    def _answer(self, job: Job[T]) -> T | None:
        answer = None
        with hiding_bars(), Meter(self._left) as meter:
            answer = PLANNER.solve_within(job, self._left)
        spent = meter.work + job.n * costs.MARKED_LEVEL
        self._left, self._spent = max(1, self._left - spent), self._spent + spent
        return answer


def _has_a_simpler_kind(found: Formula) -> bool:
    """Return whether more terms may give a simpler kind, since a recurrence often shows first.

    This rests on a conjecture, so it only steers the search.
    """
    try:
        foreseen = found.terms(_FORESEEN) if found.kind == "recurrence" else []
    except ValueError:
        return True  # the recurrence is wrong, so the search must go on
    return bool(foreseen) and simplest(foreseen, ["rational", "algebraic"]) is not None


def _proved(found: Formula, members: Members) -> Formula | None:
    """Try to prove a rational formula.

    A finite rule of L labels gives a quotient of polynomials of degree at most L. Two quotients of
    degrees L and d are equal if their first L + d + 1 terms are.
    """
    if found.kind != "rational" or members.is_empty_at(0):
        return None
    for spec in rule_specs(members, [SLOT]):
        if not spec.is_plain:
            continue
        rule = None
        with suppress(MemoryError), hiding_bars(), Meter(costs.FINITE_RULE):
            rule = spec.derivation(checks.MAX_N).rule()
        if not (rule and rule.finite):
            continue
        if (needed := len(rule.leaves) + len(found.coefficients[0])) < MOST_TERMS:
            with Meter(costs.FORMULA_SEARCH / 4):
                sizes = sizes_upward(rule._replace(levels=rule.levels[-1:] * needed))
                if list(map(root_size, sizes))[1:] == found.terms(needed)[1:]:
                    return dataclasses.replace(found, proved=True)
    return None
