"""What can be asked of the planner: a type for each job, with the type of its answer."""

import copy
from collections.abc import Callable
from typing import Any, Generic, NamedTuple, Self, TypeVar

from .._patterns.symmetry import IDENTITY, Symmetry
from .._rows.constructions.construction import Construction, CountedList
from .._rows.constructions.incremental import SHORT_WALK
from .._rows.ranges import Rows, RowsByRank
from .._rows.samples import Drawer
from .._runtime import costs
from .._runtime.caches import lazy
from .._runtime.types import Array, DType, T
from .._sets.members import Members
from .._sets.orders import OrderSpec
from .._sets.statistics.quantities import Quantity
from .._trees.branching import Branching

C = TypeVar("C", bound=Construction)
L = TypeVar("L", bound=CountedList, covariant=True)
_FIRST_ROWS = "finding the first rows of this order"


class Listed(NamedTuple, Generic[L]):
    """A counted list of all the members, in any order."""

    construction: L
    symmetry: Symmetry = IDENTITY  # takes the list's rows to the set's

    @property
    def nbytes(self) -> int:
        return self.construction.nbytes

    def rows_by_rank(self, lowest: int, dtype: DType) -> RowsByRank:
        return RowsByRank(self.construction, self.symmetry, lowest, dtype)


def rows_of(listed: Listed[Construction], lowest: int, dtype: DType) -> Rows:
    return Rows(listed.construction, listed.symmetry, lowest, dtype)


class Job(Generic[T]):
    subject: str  # names the job in a refusal
    is_repeatable = False  # the same plan must be chosen on every machine
    has_other_lengths = True  # a refusal may suggest the same call at another length
    can_be_estimated = False  # `estimate` can answer, if the basis is classical
    can_be_guessed = False  # `formula` may guess the answer
    limit = costs.LONGEST_WALK
    remark = ""  # what a method has found out, for a refusal
    started: Construction | None = None  # a list that the job may continue

    def __init__(self, members: Members, n: int, workers: int | None = None) -> None:
        self.members, self.n, self.workers = members.at_length(n), n, workers
        self.given = members  # the set before it was simplified for n

    def of_set(self, members: Members, n: int) -> Self:
        job = copy.copy(self)
        Job.__init__(job, members, n, self.workers)
        return job

    def started_as(self, kind: type[C]) -> C | None:
        """Return the started list if it is of a kind, since a method can continue only its own."""
        return self.started if isinstance(self.started, kind) else None

    def at_length(self, n: int, begin: "Callable[[BeginListing], Construction]") -> "Job[T]":
        """Return the job that the same call would ask at the length n."""
        return self.of_set(self.given, n)


class Count(Job[int]):
    subject, can_be_estimated = "a count", True
    can_be_guessed = True


class Counts(Job[list[int]]):
    """The counts for the lengths 0 to n, of the set as it is simplified for n."""

    subject, can_be_estimated = "the counts", True
    can_be_guessed = True


class Sample(Job[Listed[CountedList]]):
    """A list that is ready for any rank."""

    subject, is_repeatable, can_be_estimated = "a sample", True, True


class Draws(Job[Drawer]):
    """A way to draw about `size` rows. Sizes are rounded up, so that few ways need be kept."""

    subject, is_repeatable, can_be_estimated = Sample.subject, True, True

    def __init__(self, members: Members, n: int, size: int = 1, replace: bool = True) -> None:
        super().__init__(members, n)
        self.size, self.replace = 32 ** max(2, -(-(size - 1).bit_length() // 5)), replace

    def at_length(self, n: int, begin: object) -> Job[Any]:
        return Sample(self.given, n)  # only a list's reach can be forecast


class ListAll(Job[Listed[Construction]]):
    """A list that is ready to write all its rows, in runs."""

    subject = "a pass over the rows"


class Heatmap(Job[Array]):
    subject, can_be_estimated = "an exact heat map", True


class Distribution(Job[Array]):
    """An array with an axis for each quantity."""

    subject = "this distribution"

    def __init__(
        self, members: Members, n: int, workers: int | None, of: tuple[Quantity, ...]
    ) -> None:
        super().__init__(members, n, workers)
        self.of = of


class BeginListing(Job[Construction]):
    """A list in one order, which need not have found any rows yet."""

    subject, has_other_lengths = "a listing", False

    def __init__(self, members: Members, n: int, order: OrderSpec) -> None:
        super().__init__(members, n)
        self.order = order

    def shortened(self, n: int) -> "BeginListing":
        return BeginListing(self.given, n, self.order)

    @lazy
    def branching(self) -> Branching:
        return self.order.branching(self.members, self.n)


class CountListing(Count):
    """The count of a started list. The answer may be `stop` if the count is at least that."""

    def __init__(
        self, listing: BeginListing, started: Construction, stop: int | None, workers: int | None
    ) -> None:
        self.members, self.n, self.workers = listing.members, listing.n, workers
        self.listing, self.started, self.stop, self.given = listing, started, stop, listing.given
        if stop is not None:
            self.subject = _FIRST_ROWS if stop <= SHORT_WALK else FindRows.subject
            self.has_other_lengths = self.can_be_estimated = self.can_be_guessed = False

    def at_length(self, n: int, begin: Callable[[BeginListing], Construction]) -> Job[int]:
        listing = self.listing.shortened(n)
        return CountListing(listing, begin(listing), None, self.workers)


class FindRows(Job[Construction]):
    """A list in one order that has found its rows up to `stop`, or all of them.

    `started` has found some already. Afterwards `written` rows will be wanted, from `starts`
    different ranks.
    """

    subject = "a rank this far into this order"

    def __init__(
        self,
        listing: BeginListing,
        started: Construction | None = None,
        *,
        stop: int | None = None,
        written: int = 0,
        starts: int = 0,
        workers: int | None = None,
    ) -> None:
        self.members, self.n, self.workers = listing.members, listing.n, workers
        self.listing, self.order, self.started = listing, listing.order, started
        self.stop, self.written, self.starts, self.given = stop, written, starts, listing.given
        self.has_other_lengths = self.can_be_estimated = stop is None
        if stop is not None and stop <= SHORT_WALK:
            self.subject = _FIRST_ROWS
        if stop == 0 and written <= SHORT_WALK:
            self.limit = costs.LONGEST_OPENING

    def at_length(self, n: int, begin: Callable[[BeginListing], Construction]) -> Job[Construction]:
        listing = self.listing.shortened(n)
        return FindRows(listing, begin(listing), written=self.written, starts=self.starts)


class FindRanks(FindRows):
    """A list in one order that has gone far enough to rank some given rows."""

    def __init__(self, listing: BeginListing, started: Construction, rows: Array) -> None:
        super().__init__(listing, started, starts=len(rows))
        self.rows, self.has_other_lengths, self.can_be_estimated = rows, False, False
