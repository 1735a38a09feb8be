"""Rows drawn uniformly: by ranks, by shuffling or by rejection.

What a seed draws by ranks must not change.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from .._patterns.permutations import piece_rows
from .._patterns.symmetry import Symmetry
from .._runtime import checks, costs, forecasts, memory
from .._runtime.extras import load
from .._runtime.progress import NO_BAR, hiding_bars, progress_bar
from .._runtime.threads import cut
from .._runtime.types import Array, DType
from .constructions.construction import CountedList, rank_dtype
from .ranges import RowsByRank
from .ranks import rows_at
from .shuffles import shuffle

_FEWEST_DRAWS = 16


class Drawer(ABC):
    """A way to draw the rows of one set, exactly uniformly."""

    length: int

    @property
    def nbytes(self) -> int:
        return 0

    @property
    def row_work(self) -> float:
        return costs.SAMPLED_ENTRY * self.length

    @abstractmethod
    def fill(
        self, out: Array, lowest: int, generator: np.random.Generator, replace: bool, bar: Any
    ) -> None: ...


class RankDrawer(Drawer):
    """Draws ranks of a list: from `first` to `end`, or by default all."""

    def __init__(
        self, listed: CountedList, symmetry: Symmetry, first: int = 0, end: int | None = None
    ) -> None:
        self._listed, self._symmetry, self._first, self._end = listed, symmetry, first, end
        self.length = listed.length

    @property
    def nbytes(self) -> int:
        return self._listed.nbytes

    @property
    def count(self) -> int:
        return (self._listed.count_for_rows() if self._end is None else self._end) - self._first

    def fill(
        self, out: Array, lowest: int, generator: np.random.Generator, replace: bool, bar: Any
    ) -> None:
        rows, count = RowsByRank(self._listed, self._symmetry, lowest, out.dtype), self.count
        if not count:
            raise ValueError(
                f"cannot sample: the set is empty, with no permutation of length {self.length}"
            )
        if not replace:
            rows_at(rows, self._moved(_distinct_ranks(generator, count, len(out))), out, bar)
        elif self.length:
            for first, end in cut(0, len(out), (1 << 26) // max(64, count.bit_length())):
                ranks = _random_ranks(generator, count, end - first)
                rows_at(rows, self._moved(ranks), out[first:end], bar)

    def _moved(self, ranks: Array) -> Array:
        if self._end is None:
            return ranks
        dtype = rank_dtype(self._listed.known_count or self._end)
        moved: Array = ranks.astype(dtype) + np.array(self._first, dtype)
        return moved


class Shuffler(Drawer):
    """Draws from all the permutations of a length above 0, with replacement."""

    def __init__(self, n: int) -> None:
        self.length = n

    @property
    def row_work(self) -> float:
        return costs.SHUFFLED_ENTRY * self.length

    def fill(
        self, out: Array, lowest: int, generator: np.random.Generator, replace: bool, bar: Any
    ) -> None:
        assert replace
        rows, done = np.zeros((min(len(out), piece_rows(self.length)), self.length), np.uint16), 0
        while done < len(out):
            wanted = rows[: len(out) - done]
            words = generator.integers(1 << 64, size=wanted.size // 2 + 1, dtype=np.uint64)
            made = shuffle(words, lowest, wanted)
            out[done : done + made], done = rows[:made], done + made
            bar.update(made)


class Draw:
    """The checked arguments of a sample. Calling it with a drawer draws the rows."""

    def __init__(self, size: Any, rng: Any, replace: object) -> None:
        sizes = () if size is None else size if isinstance(size, tuple | list) else (size,)
        self._shape = tuple(checks.integer(extent, "size", least=0) for extent in sizes)
        self._generator, self.replace = as_generator(rng), checks.flag(replace, "replace")
        self.size = math.prod(self._shape)

    def __call__(self, drawer: Drawer, lowest: int, dtype: DType) -> Array:
        out = memory.allocate((self.size, drawer.length), dtype)
        with progress_bar(total=len(out), unit=" rows", unit_scale=True) as bar:
            if len(out):
                drawer.fill(out, lowest, self._generator, self.replace, bar)
        return out.reshape(*self._shape, drawer.length)


def as_generator(rng: Any) -> np.random.Generator:
    load("numpy.random")  # NumPy imports it late, and a fork should wait for that
    if isinstance(rng, np.random.RandomState):  # default_rng accepts one only from NumPy 2.2
        rng = rng.randint(1 << 32, size=4, dtype=np.uint32)
    try:
        return np.random.default_rng(_plain(rng))
    except (TypeError, ValueError) as error:
        message = f"rng must be None, a seed from 0 up or a Generator, not {checks.show(rng)}"
        raise (TypeError if isinstance(error, TypeError) else ValueError)(message) from None


def _plain(seed: Any) -> Any:
    """Convert the integers of Sage or SymPy, which NumPy does not accept as seeds."""
    if isinstance(seed, list | tuple):
        return list(map(_plain, seed))
    return int(seed) if hasattr(seed, "__index__") and not isinstance(seed, np.ndarray) else seed


def _random_ranks(generator: np.random.Generator, count: int, total: int) -> Array:
    if rank_dtype(count) == np.uint64:
        return generator.integers(count, size=total, dtype=np.uint64)
    # Draw just enough bits, and reject what is too large. That happens less than half the time.
    bits = (count - 1).bit_length()
    width, ranks = -(-bits // 8), list[int]()
    while len(ranks) < total:
        drawn = generator.bytes(width * (total - len(ranks)))
        for at in range(0, len(drawn), width):
            rank = int.from_bytes(drawn[at : at + width]) >> (8 * width - bits)
            if rank < count:
                ranks.append(rank)
    return np.array(ranks, object)


def _distinct_ranks(generator: np.random.Generator, count: int, total: int) -> Array:
    if total > count:
        raise ValueError(f"cannot draw {total:,} distinct rows: the class has only {count:,}")
    memory.check_room(total, 64 + count.bit_length() // 4, "the distinct ranks of")
    if 2 * total > count:
        return generator.permutation(count)[:total].astype(np.uint64)
    # The first distinct values among independent draws are a uniform subset, in uniform order.
    ranks = _random_ranks(generator, count, total)
    while len(ranks := ranks[np.sort(np.unique(ranks, return_index=True)[1])]) < total:
        ranks = np.concatenate([ranks, _random_ranks(generator, count, 2 * (total - len(ranks)))])
    return ranks[:total]


class Sieve(Drawer):
    """`test` takes rows and their lowest value, and selects some. `draw_work` includes it.

    It gives up after `patience` of work without a new row, or once its work so far shows that the
    whole sample would take more than `most_work`. Neither depends on which rows have passed, so a
    sample that is finished is still uniform.
    """

    def __init__(
        self,
        larger: Drawer,
        test: Callable[[Array, int], Array],
        draw_work: float,
        patience: float = costs.LONGEST_WAIT_FOR_A_DRAW,
        most_work: float = costs.LONGEST_REJECTION,
    ) -> None:
        self._larger, self._test, self.length = larger, test, larger.length
        self.draw_work, self._patience, self._most_work = draw_work, patience, most_work

    @property
    def nbytes(self) -> int:
        return self._larger.nbytes

    def passing(self, draws: int, lowest: int, generator: np.random.Generator) -> Array:
        rows = np.empty((draws, self.length), checks.dtype_for(None, lowest + self.length - 1))
        with hiding_bars():
            self._larger.fill(rows, lowest, generator, True, NO_BAR)
        kept: Array = rows[self._test(rows, lowest)]
        return kept

    def fill(
        self, out: Array, lowest: int, generator: np.random.Generator, replace: bool, bar: Any
    ) -> None:
        done = drawn = passed = in_vain = 0
        seen: set[bytes] = set()
        memory.check_room(0 if replace else len(out), 2 * self.length + 100, "the distinct rows of")
        while done < len(out):
            wanted = (len(out) - done) * (drawn + 1) // (done + 1)
            draws = max(1, min(wanted + _FEWEST_DRAWS, 3 * drawn + 256, piece_rows(self.length)))
            rows = self.passing(draws, lowest, generator)
            drawn, passed = drawn + draws, passed + len(rows)
            if not replace:
                fresh = {row.tobytes(): at for at, row in reversed(list(enumerate(rows)))}
                rows = rows[sorted(fresh[key] for key in fresh.keys() - seen)]
                seen.update(fresh)
            rows = rows[: len(out) - done]
            out[done : done + len(rows)], done = rows, done + len(rows)
            bar.update(len(rows))
            in_vain = 0 if len(rows) else in_vain + draws
            if done < len(out) and self._is_hopeless(drawn, in_vain, len(out) / (done + 1)):
                distinct = "" if replace else f", and {done:,} of those were distinct"
                raise checks.OutOfReach(
                    f"out of reach: the set is empty, or too rare for a sample of {len(out):,}: "
                    f"{passed:,} of {drawn:,} draws passed{distinct}; {forecasts.WAY_PAST}"
                )

    def _is_hopeless(self, drawn: int, in_vain: int, to_go: float) -> bool:
        if self._patience >= costs.LONGEST_WAIT_FOR_A_DRAW and forecasts.are_ignored():
            return False
        spent = drawn * self.draw_work
        is_too_slow = spent > self._patience and spent * to_go > self._most_work
        return is_too_slow or in_vain * self.draw_work > self._patience
