"""Members, the one value that describes a set of permutations."""

import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, Self, TypeAlias, cast

import numpy as np

from .._paper.chi_functions import Chi, every_site, paper_chi
from .._paper.chi_tree import ChiTree
from .._patterns.basis import (
    format_basis,
    is_appendable,
    is_classical,
    is_empty_at,
    is_tame,
    parse_basis,
    up_to_length,
)
from .._patterns.mesh import Basis, Mesh, format_cells
from .._patterns.notation.notations import EmptyPattern
from .._patterns.notation.partial_orders import SETS
from .._patterns.permutations import Permutations
from .._patterns.symmetry import IDENTITY, SYMMETRIES, Symmetry
from .._rows.constructions.construction import Construction
from .._runtime import checks, costs
from .._runtime.checks import show
from .._runtime.threads import check_workers
from .._runtime.types import Array, Classical, Pattern
from .._trees.son_order import PLAIN
from .bounds import Bound, Restriction
from .entries import EntryCondition
from .restrictions import parse_only
from .statistics.membership import Membership
from .statistics.occurrences import Occurrences
from .statistics.parser import unexpanded
from .succession import Succession, from_table, tabulate

Only: TypeAlias = tuple[Restriction, ...]  # sorted by their text
Tester: TypeAlias = Callable[[Permutations], Array]  # returns which rows belong


def members_of(avoid: object, only: object = None) -> "Members":
    if isinstance(avoid, Succession):
        return Generated(avoid, restrictions_of(only))
    return Members(parse_basis(avoid), restrictions_of(only))


def members_to_test(avoid: object, only: object = None) -> "Members":
    """Parse a set for testing rows, which needs no pop(...) or steps(...) to be expanded."""
    orders = list[Restriction]()

    def set_aside(found: re.Match[str]) -> str:
        if not (whole := unexpanded(found[0])):
            return found[0]
        orders.append(Restriction((Bound(whole, 0, 0),)))
        return ";"

    def rest_of(typed: object) -> object:
        rest = re.sub(SETS, set_aside, typed) if isinstance(typed, str) else typed
        return rest if rest == typed or re.search(r"[^\W_]", str(rest)) else None

    if isinstance(avoid, str) or (type(avoid) is list and all(type(p) is str for p in avoid)):
        rests = [*filter(None, map(rest_of, [avoid] if isinstance(avoid, str) else avoid))]
        avoid = rests if orders else avoid
    members = members_of(avoid, only)
    return members.restricted_to((*members.only, *orders))


def restrictions_of(only: object) -> Only:
    if only is None:
        return ()
    return parse_only(only)


def all_of(tests: list[Tester]) -> Tester:
    def pass_all(perms: Permutations) -> Array:
        verdicts = tests[0](perms)
        for test in tests[1:]:
            verdicts = perms.among(verdicts, test)
        return verdicts

    return pass_all


class _Description(NamedTuple):
    source: Any
    only: Only = ()


class Members(_Description):
    """The permutations, of every length, that avoid a basis and meet some restrictions."""

    __slots__ = ()

    @property
    def basis(self) -> Basis | None:
        return cast(Basis, self.source)

    @property
    def plain_basis(self) -> Basis | None:
        """The basis, if the set has no restrictions."""
        return None if self.only else self.basis

    @property
    def classical_basis(self) -> Classical | None:
        """The basis, if the set is a class of classical patterns."""
        basis = self.plain_basis
        return basis if basis is not None and is_classical(basis) else None

    @property
    def single_pattern(self) -> Pattern | None:
        """The pattern, if the set is the class of one classical pattern."""
        basis = self.classical_basis
        return basis[0] if basis and len(basis) == 1 else None

    @property
    def chi(self) -> Chi | None:
        """The succession function of the set, without any symmetry, if one is known."""
        return None if self.only else paper_chi(self.source) if self.source else every_site

    @property
    def is_tame(self) -> bool:
        bounds = (bound for restriction in self.only for bound in restriction.bounds)
        return is_tame(self.source) and all(bound.is_tame for bound in bounds)

    @property
    def is_appendable(self) -> bool:
        """Whether the set is closed under deleting an entry, and under a new maximum at the end."""
        bounds = (bound for restriction in self.only for bound in restriction.bounds)
        if self.basis is None or not all(map(is_appendable, self.basis)):
            return False
        return all(bound.is_appendable for bound in bounds)

    @property
    def are_involutions(self) -> bool:
        return any(restriction.is_involution for restriction in self.only)

    @property
    def entry_conditions(self) -> list[EntryCondition]:
        each = (bound.quantity for restriction in self.only for bound in restriction.bounds)
        return [quantity for quantity in each if isinstance(quantity, EntryCondition)]

    @property
    def has_one_length(self) -> bool:
        return any(condition.is_a_matrix for condition in self.entry_conditions)

    def check_rows(self, n: int, zero_based: bool = False) -> None:
        """Refuse conditions on entries that do not suit rows of this length and base."""
        for condition in self.entry_conditions if self.only else ():
            condition.check_length(n)
            if zero_based and condition.names_a_value:
                raise ValueError(
                    f"beside rows that count from 0, {show(condition.name)} could count its values "
                    "from 0 or from 1; give a matrix such as {'allowed': M} or {'before': M}, "
                    "which counts from 0"
                )

    def check_every_length(self) -> None:
        if self.has_one_length:
            raise ValueError(
                "a matrix in only= fits one length, and this call counts every length; use count"
            )

    def _is_too_short(self, n: int) -> bool:
        return bool(self.only) and any(n < each.shortest for each in self.entry_conditions)

    def is_worth_keeping(self, n: int) -> bool:
        """Return whether its answers are small enough to cache."""
        return n <= costs.LONGEST_DERIVED and sum(map(len, self.source)) <= 20_000

    def image(self, symmetry: Symmetry) -> "Members":
        only = self.only and tuple(restriction.image(symmetry) for restriction in self.only)
        return Members(symmetry.of_basis(self.source), only)

    def preimages(self) -> Iterator[tuple[Symmetry, "Members"]]:
        """Yield each symmetry, with the set that it maps to this one."""
        return ((symmetry, self.image(symmetry.undone())) for symmetry in SYMMETRIES)

    def restricted_to(self, only: Only) -> Self:
        return type(self)(self.source, only)

    def at_length(self, n: int) -> "Members":
        """Drop the patterns and restrictions that cannot matter at the length n."""
        if self._is_too_short(n):
            return Members((EmptyPattern(),))
        basis, only = up_to_length(self.source, n), self._open_restrictions(n)
        if avoided := [p for each in only for p in up_to_length(each.avoided, n)]:
            basis = basis if () in basis else parse_basis([*basis, *avoided])
            only = tuple(each for each in only if not each.avoided)
        return Members(basis, only)

    def _open_restrictions(self, n: int) -> Only:
        """Drop the restrictions that every row of length n meets. One that no row meets is kept."""
        found = ((each, each.at_length(n)) for each in self.only)
        return self.only and tuple(left or each for each, left in found if left is not True)

    def is_empty_at(self, n: int) -> bool:
        """Return True if the set plainly has no member of length n. False proves nothing."""
        if self._is_too_short(n):
            return True
        left = [each.at_length(n) for each in self.only]
        if is_empty_at(self.basis or (), n) or not all(left):
            return True
        facts = {fact for each in left if not isinstance(each, bool) for fact in each.facts(n)}
        return len(dict(facts)) < len(facts)

    def tester(self) -> Tester:
        tests: list[Tester] = [restriction.holds for restriction in self.only]
        return all_of([*tests, Membership(self.source)] if self.source or not tests else tests)

    def test_work(self, perms: Permutations) -> float:
        """Return the work of testing a row, as some typical rows show it."""
        total = Membership(self.source).row_work(perms) if self.source else 0.0
        for quantity, _, high, *_ in (bound for each in self.only for bound in each.bounds):
            is_sought = isinstance(quantity, Occurrences) and high == 0
            sought = cast(Occurrences, quantity).sought if is_sought else ()
            total += Membership(sought).row_work(perms) if sought else quantity.work(perms.n)
        return total

    def tester_at(self, n: int) -> Tester:
        """Return a test that leaves out what cannot matter at the length n."""
        return Members(up_to_length(self.source, n), self._open_restrictions(n)).tester()

    def tester_of_given(self, n: int) -> Tester:
        """Return a test for a user's own rows, whose base is known only from what they hold."""
        self.check_rows(n)
        test = self.tester() if self.basis is None else self.tester_at(n)
        if not any(condition.names_a_value for condition in self.entry_conditions):
            return test

        def test_from_1(perms: Permutations) -> Array:
            perms.check()
            self.check_rows(n, zero_based=not perms.given.all())
            return test(perms)

        return test_from_1

    def membership(self) -> Membership | None:
        """Return the test of its patterns, if it has no other condition."""
        bounds = [each.bounds[0] for each in self.only if len(each.bounds) == 1]
        avoided = [b.quantity for b in bounds if b.high == 0 and not b.negated]
        sought = [each.sought for each in avoided if isinstance(each, Occurrences)]
        if self.basis is None or len(sought) < len(self.only):
            return None
        return Membership(sum(sought, self.source))

    def frozen(self, n: int) -> Self:
        """Return a copy for a listing, which must not change if a user's function does."""
        return self

    @property
    def text(self) -> str:
        """The basis, as it would be typed as an argument."""
        return repr(format_basis(self.source))

    @property
    def title(self) -> str:
        return f"Av({format_basis(self.source)})"

    def _name(self) -> str:
        return show(format_basis(self.source))

    def __str__(self) -> str:
        """Describe the set for a message."""
        return self._name() + f" with only {', '.join(self.abridged_only)}" * bool(self.only)

    @property
    def abridged_only(self) -> list[str]:
        """The restrictions for a message or a title, without the entries of their matrices."""
        return [re.sub(r"=\[[01 ]{30,}\]", "=[...]", each.brief_text) for each in self.only]

    def stored(self, construction: Construction) -> object:
        """Return the basis as a listing's pickle and partial file store it. It must not change."""
        if self.source == ((),):  # as a plain tuple, the empty pattern would not be read back
            return format_basis(self.source)
        return tuple(format_cells(p) if isinstance(p, Mesh) else p for p in self.source)


class Generated(Members):
    """The nodes of a user's Succession that meet some restrictions. It has no known patterns."""

    __slots__ = ()

    @property
    def basis(self) -> None:
        return None

    @property
    def chi(self) -> Chi | None:
        return None if self.only else cast(Chi, self.source.chi)

    @property
    def is_tame(self) -> bool:
        return False

    def is_worth_keeping(self, n: int) -> bool:
        return False  # a user's function may change

    def image(self, symmetry: Symmetry) -> Members:
        raise TypeError(f"{self.source!r} has no images")

    def preimages(self) -> Iterator[tuple[Symmetry, Members]]:
        yield IDENTITY, self

    def at_length(self, n: int) -> Members:
        if self._is_too_short(n):
            return Members((EmptyPattern(),))
        return self.restricted_to(self._open_restrictions(n))

    def tester(self) -> Tester:
        raise TypeError(
            f"{self.source!r} has no patterns to avoid; use `perm in Listing(n, avoid)`"
        )

    def tree(self, n: int) -> ChiTree:
        """Return the whole tree, ignoring the restrictions."""
        return ChiTree(n, tabulate(self.source.chi, n), PLAIN)

    def tester_at(self, n: int) -> Tester:
        def are_nodes(perms: Permutations) -> Array:
            if len(tree.rank(perms.rows)) == len(perms):
                return np.ones(len(perms), np.bool_)
            return np.array([tree.contains(row[None]) for row in perms.rows])

        tree = self.tree(n)
        return all_of([*(restriction.holds for restriction in self.only), are_nodes])

    def frozen(self, n: int) -> Self:
        if not self.only:  # the construction already holds a table of χ
            return self
        return type(self)(from_table(tabulate(self.source.chi, n)), self.only)

    @property
    def text(self) -> str:
        return "Succession(...)"

    @property
    def title(self) -> str:
        return "a Succession"

    def _name(self) -> str:
        return self.title

    def stored(self, construction: Construction) -> object:
        tree = self.tree(construction.length) if self.only else cast(ChiTree, construction)
        return tree.chi.astype("<u2").tobytes()


def checked(
    n: object, avoid: object, only: object, workers: object = None, zero_based: bool = False
) -> tuple[Members, int, int | None]:
    """Check the arguments that every job takes. Return the set, the length and the workers."""
    length, threads = checks.length(n), check_workers(workers)
    members = members_of(avoid, only)
    members.check_rows(length, zero_based)
    return members, length, threads
