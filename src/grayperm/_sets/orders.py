"""The table of orders, which of them fit a set, and which sets the paper lists."""

import re
from collections.abc import Callable, Iterator
from itertools import tee
from operator import attrgetter
from typing import NamedTuple, TypeAlias

from .._paper.chi_tree import ChiTree
from .._paper.product import Product, catalan, schroder_permutations
from .._patterns.basis import format_basis, is_appendable, is_right_justified
from .._patterns.mesh import Mesh
from .._patterns.symmetry import COMPLEMENT, IDENTITY, REVERSE, TURN, Symmetry
from .._runtime.checks import show
from .._runtime.types import Order, Pattern
from .._trees.branching import IN_PLAIN_ORDER, Branching
from .._trees.son_order import (
    JUSTIFIED_TREE,
    PLAIN,
    SonOrder,
    TreeFacts,
    Turning,
    out_and_back,
    right_to_left,
)
from .members import Members
from .succession import tabulate

# How to describe a pattern whose image under each symmetry ends with its maximum.
_ENDS = {
    IDENTITY: "ends with its maximum",
    REVERSE: "begins with its maximum",
    COMPLEMENT: "ends with its minimum",
    TURN: "begins with its minimum",
}
Test: TypeAlias = Callable[[Members], bool]


def needing(what: str) -> Callable[[Members], str]:
    return lambda members: f"it needs {what}"


def why_not_appendable(members: Members) -> str:
    if members.basis is None or any(isinstance(p, Mesh) or not p for p in members.basis):
        return "it needs a basis of classical patterns that are not empty"
    obstacles = dict.fromkeys(_obstacle(members, symmetry) for symmetry in _ENDS)
    return (
        "it needs an end at which a new maximum, or a new minimum, can always be added, but "
        + ", and ".join(obstacles)
    )


def _obstacle(members: Members, symmetry: Symmetry) -> str:
    for pattern in members.basis or ():
        if not is_appendable(*symmetry.of_basis((pattern,))):
            return f"{show(format_basis((pattern,)))} {_ENDS[symmetry]}"
    broken = (
        bound
        for restriction in members.only
        for bound, image in zip(restriction.bounds, restriction.image(symmetry).bounds, strict=True)
        if not image.is_appendable
    )
    return f"{show(str(next(broken)))} is not an upper bound that allows it"


class NoGrayCodeWarning(UserWarning):
    """No order was asked for, and the default one is no Gray code.

    Asking for an order silences it. The message names ``"ulam"`` if that Gray code applies.

    See Also
    --------
    Listing.order : The order that was taken.

    Examples
    --------
    >>> import grayperm as gp
    >>> import warnings
    >>> with warnings.catch_warnings(action="ignore", category=gp.NoGrayCodeWarning):
    ...     gp.Listing(5, "123 321").order
    'tree'
    """


class OrderSpec(NamedTuple):
    name: Order
    # Tests of whether it fits a canonical set. Each is tried under every symmetry before the next.
    fits: tuple[Test, ...]
    misfit: Callable[[Members], str]  # says why it does not fit a set
    # Either makes its own list for each n >= 1, or orders the sons in the generating tree.
    source: Callable[[int], Product] | SonOrder
    max_distance: int | None
    circular: bool = False
    max_moves: int | None = None  # the most moves of single entries between neighbours
    prefix: bool = False  # it uses the prefix tree, not the insertion tree

    def branching(self, members: Members, n: int) -> Branching:
        assert isinstance(self.source, SonOrder)
        if self.source == PLAIN:  # such a set may have no insertion tree to ask about
            return IN_PLAIN_ORDER
        return Branching(self.source, _tree_facts(members), n)


class Fit(NamedTuple):
    order: OrderSpec
    symmetry: Symmetry  # takes the canonical list to the set's
    canonical: Members

    @property
    def max_distance(self) -> int | None:
        # With nothing to avoid, every jump is an adjacent transposition.
        is_plain = self.order.name == "jump" and _is_everything(self.canonical)
        return 2 if is_plain else self.order.max_distance

    def from_the_paper(self, n: int) -> Product | ChiTree | None:
        if not isinstance(source := self.order.source, SonOrder):
            return source(n) if n else catalan(0)
        chi = self.canonical.at_length(n).chi
        is_in_order = not self.order.prefix or n == 0
        return ChiTree(n, tabulate(chi, n), source) if chi and is_in_order else None


def _is_the_class(*basis: Pattern) -> Test:
    return lambda members: members.plain_basis == basis


def _has_chi(members: Members) -> bool:
    return members.chi is not None


def _is_justified(members: Members) -> bool:
    return members.plain_basis is not None and is_right_justified(members.plain_basis)


def _is_a_tree(members: Members) -> bool:
    return members.classical_basis is not None or members.basis is None


def _has_patterns(members: Members) -> bool:
    return members.basis is not None


def _tree_facts(members: Members) -> TreeFacts:
    """Return the facts of the set's insertion tree, which hold for any order."""
    if _is_justified(members):
        return JUSTIFIED_TREE
    return TreeFacts(
        has_rightmost_sites=False, has_no_dead_ends=members.is_tame or members.is_appendable
    )


_is_231 = _is_the_class((2, 3, 1))
_is_schroder = _is_the_class((1, 2, 4, 3), (2, 1, 4, 3))
_is_everything = _is_the_class()
_is_tame: Test = attrgetter("is_tame")
_JUSTIFIED = (_has_chi, _is_justified)
_NOT_JUSTIFIED = needing("a right-justified basis or a Succession, without `only`")
ORDERS: dict[str, OrderSpec] = {
    order.name: order
    for order in [
        OrderSpec(
            "catalan",
            (_is_231,),
            needing("231 or an image, without `only`"),
            catalan,
            4,
        ),
        OrderSpec(
            "schroder",
            (_is_schroder,),
            needing("{1243, 2143} or an image, without `only`"),
            schroder_permutations,
            3,
        ),
        OrderSpec(
            "regular",
            _JUSTIFIED,
            _NOT_JUSTIFIED,
            SonOrder(out_and_back, Turning.BY_PATH),
            5,
            circular=True,
        ),
        OrderSpec(
            "reflected", _JUSTIFIED, _NOT_JUSTIFIED, SonOrder(out_and_back, Turning.BY_PARITY), 3
        ),
        OrderSpec(
            "jump",
            (_is_tame,),
            needing("a tame basis, and in `only` just upper bounds on tame patterns"),
            SonOrder(right_to_left, Turning.BY_PARITY),
            None,
        ),
        OrderSpec(
            "ulam",
            (attrgetter("is_appendable"),),
            why_not_appendable,
            SonOrder(right_to_left, Turning.BY_PATH),
            None,
            circular=True,
            max_moves=2,
        ),
        OrderSpec(
            "tree",
            (_is_a_tree,),
            needing("a Succession, or a classical basis without `only`"),
            PLAIN,
            None,
        ),
        OrderSpec(
            "lex", (_has_patterns,), needing("a basis of patterns"), PLAIN, None, prefix=True
        ),
    ]
}
_OTHER_NAMES = {"sjt", "plain_changes", "steinhaus_johnson_trotter", "johnson_trotter"}
# With order=None the first of these that fits is taken.
_IN_THE_PAPER: list[tuple[str, Test]] = [
    ("catalan", _is_231),
    ("schroder", _is_schroder),
    ("jump", _is_everything),
    ("regular", _has_chi),
]
_DEFAULTS = [*_IN_THE_PAPER, ("reflected", _is_justified), ("jump", _is_tame), ("tree", _is_a_tree)]


def _first_fit(members: Members, tests: list[tuple[str, Test]]) -> Fit | None:
    for (name, test), preimages in zip(tests, tee(members.preimages(), len(tests)), strict=True):
        for symmetry, canonical in preimages:
            if test(canonical):
                return Fit(ORDERS[name], symmetry, canonical)
    return None


def _fit(members: Members, name: str) -> Fit | None:
    return _first_fit(members, [(name, test) for test in ORDERS[name].fits])


def orders_of(members: Members) -> Iterator[Fit]:
    return filter(None, (_fit(members, name) for name in ORDERS))


def fit_order(members: Members, name: str | None) -> Fit:
    if name is None:
        fit = _first_fit(members, _DEFAULTS) or _fit(members, name := "lex")
    else:
        fit = _fit(members, name) if name in ORDERS else None
    if fit is None:
        names = ", ".join(each.order.name for each in orders_of(members))
        offer = f"the orders {names}" if names else "no order"
        raise ValueError(f"order {show(name)} {_fault(members, str(name))}; {members} has {offer}")
    return fit


def _fault(members: Members, name: str) -> str:
    if name in ORDERS:
        return f"does not apply: {ORDERS[name].misfit(members)}"
    if re.sub(r"[\s–-]+", "_", name.lower()) in _OTHER_NAMES:
        return "is unknown, but 'jump' is plain changes where the basis is empty"
    return "is unknown"


def no_gray_code(members: Members, fit: Fit) -> str:
    """Return the text of a NoGrayCodeWarning."""
    name = fit.order.name
    if _fit(members, "ulam"):
        return (
            f"by default grayperm has no Gray code for {members}, so its rows come in {name} "
            f"order; ask for the order 'ulam', a Gray code of two moves, or for {name!r} to "
            "silence this"
        )
    return (
        f"grayperm has no Gray code for {members}, so its rows come in {name} order; ask for the "
        f"order {name!r} to silence this"
    )


def in_the_paper(members: Members) -> Fit | None:
    """Return the default order, if the paper constructs it."""
    return None if members.only else _first_fit(members, _IN_THE_PAPER)
