"""Rows of bases beyond the paper, mesh patterns among them, against the speed of memory."""

import random
import statistics
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count, permutations
from unittest import mock

import numpy as np

import grayperm as gp
from grayperm._patterns.basis import format_basis, parse_basis
from grayperm._patterns.mesh import Basis
from grayperm._planner import growth
from grayperm._planner.jobs import FindRows, Job
from grayperm._planner.planned_list import PlannedList
from grayperm._planner.planner import Planner
from grayperm._planner.plans import Plan
from grayperm._runtime import caches
from grayperm._sets.members import Members, members_of
from grayperm._sets.orders import fit_order, in_the_paper

from . import rivals
from .timing import FillRatio, against_fill, cold, heading, line, medians, take_turns

BAXTER = "2-41-3 3-14-2"
CLASSES = [
    ("1324", 12),
    ("2413", 12),
    ("1234", 12),
    ("2143", 12),
    ("1342", 12),
    ("2413 4213", 13),
    ("1423 4123", 13),
    ("2413 3142", 13),
    ("25314", 11),
    ("1234 1324 1342 2413", 16),
    ("1342 2143 3412", 15),
    ("321 2143", 24),
    (BAXTER, 12),
]
FROM_THE_START = [
    *[("2413", n, None, 300) for n in (17, 20, 30)],
    *[(basis, 24, None, 300) for basis in ("1324", "1342", "2413 3142")],
    ("1324", 24, "lex", 300),
    ("2413", 30, "lex", 300),
    ("1234", 120, None, 30),
]
FIRST_CALLS = [("2413", 12), ("1234", 12), ("1423 4123", 13), ("1324", 12)]
RANDOM_BASES = 60
LEAST_BYTES, MOST_BYTES = 100_000_000, 400_000_000


def run() -> None:
    heading("Class", "Default order", "One thread / `fill`", "In `lex`", "Permuta / default order")
    for basis, n in CLASSES:
        order = default_order(basis)
        listing = gp.Listing(n, basis, order=order)
        out = listing.rows()
        (seconds,) = medians(partial(listing.rows, out=out, workers=1))
        rival = rivals.permuta(8 if basis == BAXTER else 10, basis)
        del out
        ratios = [with_rule_built(n, basis, each, 21) for each in (order, "lex")]
        line(f"{basis}, n = {n}", order, *ratios, rival / (seconds / listing.count))

    heading("From rank 0", "Order", "MB", "One thread / `fill`")
    for basis, n, order, megabytes in FROM_THE_START:
        listing = gp.Listing(n, basis, order=order)
        out = np.ones((megabytes * 10**6 // n, n), np.uint8)
        ratio = against_fill(partial(listing.rows, 0, len(out), out=out, workers=1), out, 11)
        line(f"{basis}, n = {n}", listing.order, megabytes, ratio)

    heading("The first `generate` in a new process", "ms", "Against `np.full`")
    for basis, n in FIRST_CALLS:
        line(f"{basis}, n = {n}", *first_call(n, basis))

    heading(f"{RANDOM_BASES} random bases, one thread / `fill`", "Median", "Worst", "At")
    cases = random_cases()
    gray = [case for case in cases if default_order(case[0]) not in ("tree", "lex")]
    for title, chosen, ratio_of in [
        (f"the {len(gray)} with a Gray order", gray, in_order(None)),
        ("the same, a listing's first `rows`", gray, first_rows),
        ("the others, in `tree`", [case for case in cases if case not in gray], in_order(None)),
        ("all in `lex`", cases, in_order("lex")),
        ("the chosen plan / the best plan, for a first `rows`", cases, chosen_over_best),
    ]:
        ratios = {(basis, n): ratio_of(n, basis) for basis, n in chosen}
        basis, n = max(ratios, key=ratios.get)
        line(title, statistics.median(ratios.values()), ratios[basis, n], f"{basis}, n = {n}")

    heading("`avoids` at n = 1,000", "ms")
    rng = random.Random(0)
    perms = [range(1000), range(1000)[::-1], rng.sample(range(1000), 1000)]
    for basis in ("231", "321", "1243 2143", "4321 4312", "4231 4132"):
        row = gp.Listing(1000, basis).sample(rng=0)
        perms += [row, row[::-1], np.argsort(row)]
    calls = [partial(gp.avoids, perm, p) for perm in perms for p in permutations(range(4))]
    line(
        f"slowest of {len(calls)} pairs of a permutation and a pattern of length 4",
        max(medians(*calls, rounds=3)) * 1e3,
    )


def default_order(basis: str) -> str:
    return fit_order(members_of(basis), None).order.name


def with_rule_built(n: int, basis: str, order: str, rounds: int) -> FillRatio:
    listing = gp.Listing(n, basis, order=order)
    out = matrix_for(n, basis)
    if isinstance(planned := listing._rows.construction, PlannedList):
        planned.make_direct()  # as a listing does once it has been used enough
    return against_fill(partial(listing.rows, 0, len(out), out=out, workers=1), out, rounds)


def in_order(order: str | None) -> Callable[[int, str], float]:
    return lambda n, basis: with_rule_built(n, basis, order or default_order(basis), 5).fastest


def first_call(n: int, basis: str, rounds: int = 9) -> tuple[float, float]:
    """After one tiny call. Memory is touched and freed first, for a host may have taken it back."""
    setup = f"gp.generate(6, {basis!r}); np.ones({MOST_BYTES}, 'u1')"
    works = [f"gp.generate({n}, {basis!r})", f"np.full(({gp.count(n, basis)}, {n}), 1, 'u1')"]
    times = [[cold(f"rows = {work}", setup).seconds for work in works] for _ in range(rounds)]
    ours, mark = map(min, zip(*times, strict=True))
    return ours * 1e3, ours / mark


def write_afresh(n: int, basis: str, out: np.ndarray) -> None:
    """With no listing, rule or trial left from an earlier call."""
    caches.forget()
    growth.forget()
    gp.Listing(n, basis, order=default_order(basis)).rows(0, len(out), out=out, workers=1)


def matrix_for(n: int, basis: str) -> np.ndarray:
    return np.ones((min(gp.count(n, basis), MOST_BYTES // n), n), np.uint8)


def first_rows(n: int, basis: str) -> float:
    out = matrix_for(n, basis)
    return against_fill(partial(write_afresh, n, basis, out), out, 3).fastest


def chosen_over_best(n: int, basis: str) -> float:
    """The best is the walk or the rule, when it alone is offered the rows."""
    out, offer = matrix_for(n, basis), Planner.candidates

    def only_by(method: str) -> None:
        def narrowed(planner: Planner, job: Job) -> Iterator[Plan]:
            free = not isinstance(job, FindRows)
            return (plan for plan in offer(planner, job) if free or plan.method == method)

        with mock.patch.object(Planner, "candidates", narrowed):
            write_afresh(n, basis, out)

    calls = partial(write_afresh, n, basis, out), partial(only_by, "walk"), partial(only_by, "rule")
    chosen, *forced = map(min, take_turns(*calls, rounds=3))
    return chosen / min(forced)


def random_basis(seed: int, fewest: int, most: int) -> Basis:
    rng = random.Random(seed)
    lengths = rng.choices([3, 4, 5], [1, 6, 3], k=rng.randint(fewest, most))
    return parse_basis([rng.sample(range(k), k) for k in lengths])


def random_cases() -> list[tuple[str, int]]:
    """One to four patterns of lengths 3 to 5, each basis at its first n with enough bytes."""
    cases = []
    for seed in count():
        basis = random_basis(seed, 1, 4)
        large = (n for n in range(9, 33) if gp.count(n, basis) * n >= LEAST_BYTES)
        if not in_the_paper(Members(basis)) and (n := next(large, None)):
            cases.append((format_basis(basis), n))
        if len(cases) == RANDOM_BASES:
            break
    return cases
