"""The tree of a search, which is walked depth first, a batch of prefixes at a time.

The batches depend only on the set and the user's function. So a batch is named by its path from the
root, and any worker can find it again.
"""

import time
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..._patterns.mesh import Basis
from ..._runtime.checks import show
from ..._runtime.threads import raise_if_cancelled
from ..._runtime.types import Array
from ..._sets.members import Members, restrictions_of
from ..._sets.prefix_tests import PrefixTests
from ..._trees.prefixes import LONGEST, SLACK
from ..scans.turns import Turns
from ..scans.values import Chunk, in_plain_python, verdicts_of

Function: TypeAlias = Callable[[Array], Any]
# These decide the batches, to which checkpoints refer. So they must not change.
_BATCH_ENTRIES = 1 << 18
_MOST_SONS, _IN_PLAIN_PYTHON = 1 << 14, 2 * LONGEST
FIRST_SECONDS = 0.01  # the first tasks are short, since the other workers wait for them to end


@dataclass(slots=True)
class Prefixes:
    """A batch of prefixes of one length."""

    rows: Array
    fathers: Array  # for each row, the index of its father's state
    states: Array
    alive: Array  # the indices of the rows that have passed
    path: tuple[int, ...] = ()  # for each shorter length, the cursor from which its fathers came
    digest: int = 0  # of which prefixes have passed, along the whole path
    cursor: int = 0  # how many of the living rows have had their sons
    bounds: Array | None = None  # for `minimize`: one for each living row
    rivals: object = None  # and the best rows, as they were when these were last compared

    @property
    def length(self) -> int:
        return len(self.path)

    def living_rows(self) -> Array:
        return self.rows if len(self.alive) == len(self.rows) else self.rows.take(self.alive, 0)


Stack: TypeAlias = list[Prefixes]  # batches along one path that have rows left, the shortest first


class Place(NamedTuple):
    """Names a stack."""

    path: tuple[int, ...] = ()
    cursor: int = 0
    digest: int = 0
    shortest: int = 0

    @classmethod
    def of(cls, stack: Stack) -> "Place":
        return cls(stack[-1].path, stack[-1].cursor, stack[-1].digest, stack[0].length)


class SearchTask:
    """A stack to work on for some seconds. Subtrees are very uneven, so none is cut in advance."""

    def __init__(self, place: Place, seconds: float = 0, stack: Stack | None = None) -> None:
        self.place, self.seconds = place, seconds or FIRST_SECONDS
        self.stack = stack  # within one process, this saves finding the place again

    def __reduce__(self) -> tuple[object, ...]:
        return SearchTask, (self.place, self.seconds)


class OtherVerdicts(ValueError):
    """A place cannot be found again, since other prefixes pass now."""


@lru_cache(maxsize=8)
def _tests(basis: Basis, only: tuple[str, ...], n: int, lowest: int) -> PrefixTests:
    return PrefixTests(Members(basis, restrictions_of(only)), n, lowest)


class SearchTree:
    """The prefixes of a set's members that pass `keep`. It pickles, and threads share it."""

    def __init__(
        self, members: Members, n: int, lowest: int, keep: Function | None, *others: Function
    ) -> None:
        if members.basis is None:
            raise TypeError("a search needs patterns; for a Succession, use Listing.scan")
        if n > LONGEST:
            raise ValueError(f"n must be at most {LONGEST} in a search, not {n}")
        self.basis, self.only = members.basis, tuple(map(str, members.only))
        self.n, self.lowest, self.keep = n, lowest, keep
        self.functions = others if keep is None else (keep, *others)
        self.is_plain_python = in_plain_python(*self.functions)

    @property
    def members(self) -> Members:
        return Members(self.basis, restrictions_of(self.only))


class TreeWalk:
    """One call's walk of a tree. Its threads share it, each with a stack of its own."""

    def __init__(self, tree: SearchTree) -> None:
        self.tree, self._turns = tree, Turns(tree.functions)
        self._tests = _tests(tree.basis, tree.only, tree.n, tree.lowest)

    def stack_at(self, place: Place) -> Stack:
        only_father, alive = np.zeros(1, np.int32), np.zeros(1 - self._tests.is_empty, np.intp)
        stack = [Prefixes(np.empty((1, 0), np.uint8), only_father, self._tests.root_state, alive)]
        for cursor in place.path:
            stack[-1].cursor = cursor
            stack.append(self._sons(stack[-1]))
        if stack[-1].digest != place.digest:
            raise OtherVerdicts("keep must give the same verdict each time that it sees a prefix")
        stack[-1].cursor = place.cursor
        return [each for each in stack[place.shortest :] if each.cursor < len(each.alive)]

    def steps(self, stack: Stack) -> Iterator[tuple[int, Prefixes | None]]:
        """Use a stack up. Yield how many prefixes each step has tried, and any whole rows."""
        while stack:
            raise_if_cancelled()
            batch = fathers = stack[-1]
            if fathers.length < self.tree.n:
                batch = self._sons(fathers)
            if batch is fathers or fathers.cursor >= len(fathers.alive):
                stack.pop()
            has_rows = len(batch.alive) > 0 and batch.length == self.tree.n
            if len(batch.alive) and not has_rows:
                stack.append(batch)
            yield len(batch.rows), batch if has_rows else None

    def work_on(
        self, task: SearchTask, use: Callable[[Prefixes], bool | None], longest: float = 0
    ) -> tuple[int, list[SearchTask]]:
        """Hand whole rows to `use`, until it returns True or the time is up.

        Return how many prefixes were tried, and tasks of up to `longest` seconds for the rest.
        """
        stack, task.stack, tried = task.stack or self.stack_at(task.place), None, 0
        deadline = time.perf_counter() + task.seconds
        for count, whole in self.steps(stack):
            tried += count
            if (whole and use(whole)) or time.perf_counter() > deadline:
                break
        # The shortest prefixes have the most below them, so they make a task of their own.
        parts, seconds = filter(None, [stack[1:], stack[:1]]), min(1.5 * task.seconds, longest)
        return tried, [SearchTask(Place.of(part), seconds, part) for part in parts]

    def _sons(self, fathers: Prefixes) -> Prefixes:
        """Take a batch's next fathers, and return their sons with those that pass."""
        m, chosen = fathers.length + 1, fathers.alive[fathers.cursor :]
        left = self.tree.n - fathers.length
        most = _IN_PLAIN_PYTHON if self.tree.is_plain_python else _BATCH_ENTRIES // m
        most = min(most, _MOST_SONS)
        room = min(most, len(chosen) * left)
        width = 1 + left * (fathers.states.shape[1] > 1)
        states = np.empty((min(len(chosen), most, _BATCH_ENTRIES // 4 // width), width), "u8")
        entries, origins = np.empty(room * m + SLACK, np.uint8), np.empty(room, np.int32)
        taken, count = self._tests.finder.expand(
            fathers.rows, chosen, fathers.fathers, fathers.states, states, entries, origins
        )
        rows = entries[: count * m].reshape(count, m)
        verdicts = self._verdicts(rows) if count else None
        alive = np.arange(count) if verdicts is None else np.flatnonzero(verdicts)
        digest = fathers.digest
        if verdicts is not None:
            digest = zlib.crc32(np.packbits(verdicts).data, digest)
        path = (*fathers.path, fathers.cursor)
        fathers.cursor += taken
        return Prefixes(rows, origins, states, alive, path, digest)

    def _verdicts(self, rows: Array) -> Array | None:
        verdicts = self._tests.verdicts(rows)
        if self.tree.keep is None:
            return verdicts
        if verdicts is None:
            return self.kept(rows)
        if verdicts.any():
            verdicts[verdicts.copy()] = self.kept(rows[verdicts])
        return verdicts

    def kept(self, rows: Array) -> Array:
        keep = self.tree.keep
        assert keep
        return self.ask("keep", lambda chunk: verdicts_of(keep, chunk).copy(), rows)

    def ask(self, name: str, call: Callable[[Chunk], Array], rows: Array) -> Array:
        """Call one of the user's functions. An error gets its name, and that of a prefix."""
        chunk = Chunk.alone(rows, 0, self.tree.lowest, np.dtype(np.int64))
        try:
            values: Array = self._turns.call(call, chunk)
        except Exception as error:
            first = show(tuple(rows[0].tolist()))
            where = f"in {name}, on a batch of {len(rows):,} that starts with the prefix {first}"
            if type(error) in (TypeError, ValueError) and _is_ours(error):
                raise type(error)(f"{where}: {error}") from error.__cause__
            error.add_note(where)
            raise
        return values


def _is_ours(error: Exception) -> bool:
    """Return whether our check of a function's result raised an error, and not the function."""
    trace = error.__traceback__
    while trace and trace.tb_next:
        trace = trace.tb_next
    module = trace.tb_frame.f_globals.get("__name__", "") if trace else ""
    return bool(module.startswith("grayperm.")) and not module.endswith(".compiling")
