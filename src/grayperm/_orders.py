"""The table of orders, and which of them fit a basis."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from ._paper import product
from ._paper.chi_functions import every_site, paper_chi
from ._paper.chi_tree import ChiTree
from ._patterns.basis import (
    is_classical,
    is_empty_at,
    is_right_justified,
    is_tame,
    spell_basis,
    up_to_length,
)
from ._patterns.mesh import Basis
from ._patterns.symmetry import IDENTITY, SYMMETRIES, Symmetry
from ._runtime.checks import show
from ._succession import Succession, tabulate
from ._trees.son_order import SonOrder


class NoGrayCodeWarning(UserWarning):
    """No Gray code is known for the basis, so it is listed in tree or lexicographic order."""


class Order(NamedTuple):
    name: str
    # Tests of a canonical basis. Each is tried under every symmetry before the next.
    fits: tuple[Callable[[Basis], bool], ...]
    # A list of its own for each n >= 1, or the order of the sons in the generating tree.
    source: Callable[[int], product.Product] | SonOrder
    max_distance: int | None
    circular: bool = False
    prefix: bool = False  # the tree is that of prefixes, not that of inserted maxima

    @property
    def sons(self) -> SonOrder:
        assert isinstance(self.source, SonOrder)
        return self.source


def _is_231(basis: Basis) -> bool:
    return basis == ((2, 3, 1),)


def _is_schroder(basis: Basis) -> bool:
    return basis == ((1, 2, 4, 3), (2, 1, 4, 3))


def _in_paper(basis: Basis) -> bool:
    return paper_chi(basis) is not None


_JUSTIFIED = (_in_paper, is_right_justified)
ORDERS = {
    order.name: order
    for order in [
        Order("catalan", (_is_231,), product.catalan, 4),
        Order("schroder", (_is_schroder,), product.schroder_permutations, 3),
        Order("regular", _JUSTIFIED, SonOrder(unimodal=True, directed=True), 5, circular=True),
        Order("reflected", _JUSTIFIED, SonOrder(unimodal=True, alternating=True), 3),
        Order("jump", (is_tame,), SonOrder(alternating=True), None),
        Order("tree", (is_classical,), SonOrder(), None),
        Order("lex", (lambda basis: True,), SonOrder(), None, prefix=True),
    ]
}
_SUCCESSION_ORDERS = ("regular", "reflected", "tree")
# With order=None the first of these that fits is taken. The first four have formulas.
_WITH_FORMULA = (
    ("catalan", _is_231),
    ("schroder", _is_schroder),
    ("regular", _in_paper),
    ("jump", lambda basis: not basis),
)
_DEFAULTS = (*_WITH_FORMULA, ("reflected", is_right_justified), ("jump", is_tame))


def _fit(basis: Basis, *tests: Callable[[Basis], bool]) -> Symmetry | None:
    fitting = (s for test in tests for s in SYMMETRIES if test(s.undone().of_basis(basis)))
    return next(fitting, None)


def default_order(basis: Basis) -> str:
    fallback = "tree" if is_classical(basis) else "lex"
    return next((name for name, test in _DEFAULTS if _fit(basis, test)), fallback)


def orders_of(basis: Basis) -> Iterator[tuple[Order, Symmetry]]:
    for order in ORDERS.values():
        if symmetry := _fit(basis, *order.fits):
            yield order, symmetry


def max_distance(order: Order, basis: Basis | None) -> int | None:
    # With nothing to avoid, every jump is an adjacent transposition.
    return 2 if order.name == "jump" and basis == () else order.max_distance


def fit_order(
    avoid: Basis | Succession, name: str | None
) -> tuple[Order, Symmetry, Basis | Succession]:
    """The order, the symmetry from its canonical list, and what that list avoids."""
    if isinstance(avoid, Succession):
        if name not in (None, *_SUCCESSION_ORDERS):
            raise _misfit(name, "a Succession", list(_SUCCESSION_ORDERS))
        return ORDERS[name or "regular"], IDENTITY, avoid
    order = ORDERS.get(default_order(avoid) if name is None else name)
    symmetry = _fit(avoid, *order.fits) if order else None
    if order is None or symmetry is None:
        raise _misfit(name, show(spell_basis(avoid)), [order.name for order, _ in orders_of(avoid)])
    return order, symmetry, symmetry.undone().of_basis(avoid)


def _misfit(name: str | None, subject: str, names: list[str]) -> ValueError:
    fault = "does not apply" if name in ORDERS else "is unknown"
    return ValueError(f"order {show(name)} {fault}; {subject} has the orders {', '.join(names)}")


def from_the_paper(
    n: int, canonical: Basis | Succession, order: Order
) -> product.Product | ChiTree | None:
    if isinstance(canonical, Succession):
        return ChiTree(n, tabulate(canonical.chi, n), order.sons)
    if n == 0:
        return None if is_empty_at(canonical, n) else product.catalan(0)
    if not isinstance(order.source, SonOrder):
        return order.source(n)
    basis = up_to_length(canonical, n)
    chi = paper_chi(basis) if basis else every_site
    return ChiTree(n, tabulate(chi, n), order.sons) if chi and not order.prefix else None


def with_formula(
    n: int, avoid: Basis | Succession
) -> tuple[Symmetry, product.Product | ChiTree] | None:
    """The default list, if it is one of the paper's."""
    if not (isinstance(avoid, Succession) or _fit(avoid, *(test for _, test in _WITH_FORMULA))):
        return None
    order, symmetry, canonical = fit_order(avoid, None)
    construction = from_the_paper(n, canonical, order)
    return (symmetry, construction) if construction else None
