"""Each call of a scan, against a plain loop over the rows."""

import pickle
from collections import Counter
from fractions import Fraction
from itertools import pairwise

import numpy as np
import processes
import pytest
from cases import tuples
from definitions import STATISTICS
from numpy.testing import assert_array_equal
from oracle import occurrences
from scan_functions import CALLS, descents, plain, rises_overall, weight

import grayperm as gp

LISTING = gp.Listing(9, "1342")


def test_every_order(case):
    listing = gp.Listing(7, case[0], order=case[1], dtype="int16", zero_based=True)
    kept = [(rank, row) for rank, row in enumerate(listing) if row[0] < row[-1]][3:]
    scan = listing.scan(kept[0][0]).where(rises_overall)
    values = [3 * row[1] - 5 * row[4] for _, row in kept]

    def value(p):
        return 3 * p[:, 1] - 5 * p[:, 4]

    assert scan.count() == len(kept)
    assert plain(scan.first()) == plain([kept[0][0], list(kept[0][1])])
    assert_array_equal(scan.rows(), np.array([row for _, row in kept], "int16"), strict=True)
    assert scan.ranks().tolist() == [rank for rank, _ in kept]
    assert scan.map(value).tolist() == values
    assert list(scan.tally(value).items()) == sorted(Counter(values).items())
    assert scan.reduce(lambda p: int(value(p).sum())) == sum(values)
    ranked = [[v, rank, list(row)] for v, (rank, row) in zip(values, kept, strict=True)]
    assert plain(scan.min(value)) == min(ranked)
    assert plain(scan.min(value, k=9)) == sorted(ranked)[:9]
    assert plain(scan.max(value, k=9)) == sorted(ranked, key=lambda each: -each[0])[:9]


def test_a_restricted_listing():
    listing = gp.Listing(10, "2413", only="involution", order="lex")
    assert listing.scan().tally(descents) == Counter(map(STATISTICS["descents"], listing))


@pytest.mark.parametrize(("n", "start"), [(36, 2**63 - 500), (37, 2**64 - 500), (300, 10**100)])
def test_ranks_past_64_bits(n, start):
    listing = gp.Listing(n, "321")
    rows, scan = listing.rows(start, start + 1000), listing.scan(start, start + 1000)
    values = descents(rows)
    wanted = np.flatnonzero(values == values.max()).tolist()
    assert scan.max(descents)[:2] == (values.max(), start + wanted[0])
    kept = scan.where(f"descents={values.max()}")
    assert kept.ranks().tolist() == [start + offset for offset in wanted]
    assert kept.first().rank == start + wanted[0]


@pytest.mark.parametrize("call", CALLS)
def test_no_result_depends_on_the_threads(call):
    assert CALLS[call](LISTING.scan(workers=1)) == CALLS[call](LISTING.scan(workers=3))


def test_names_patterns_and_functions_mix():
    listing, scan = gp.Listing(6, "2413"), gp.Listing(6, "2413").scan()
    lines = [
        (STATISTICS["cycles"](p), len([*occurrences(p, (1, 3, 2))]), p[0] / 2) for p in listing
    ]
    of = ["cycles", "132", lambda p: p[:, 0] / 2]
    assert tuples(scan.map(of)) == lines
    assert scan.tally(of) == Counter(lines)
    assert [type(value) for value in scan.max(of).value] == [int, int, float]
    assert scan.max(of).value == max(lines)
    assert scan.tally([1, 3, 2]) == scan.tally("132")
    assert scan.tally(["cycles"]) == Counter(line[:1] for line in lines)
    assert scan.tally(lambda p: p[:, :2]) == Counter(p[:2] for p in listing)


@pytest.mark.parametrize(
    "value",
    [lambda x: -x, lambda x: x * 10**30, lambda x: x / 3, lambda x: x > 2, lambda x: Fraction(1, x),
     lambda x: 2**63 + x, lambda x: 2**63 + x if x > 2 else -x, lambda x: x << 40],
)  # fmt: skip
def test_values_of_any_kind_stay_exact(value):
    listing = gp.Listing(7, "231")
    expected = [value(row[0]) for row in listing]

    def function(p):
        return [value(x) for x in p[:, 0].tolist()]

    found = listing.scan().tally(function)
    assert list(found.items()) == sorted(Counter(expected).items())
    assert {type(key) for key in found} == {type(expected[0])}
    assert listing.scan().map(function).tolist() == expected
    assert listing.scan().min(function)[:2] == (min(expected), expected.index(min(expected)))


def test_many_best_rows():
    values = weight(LISTING.rows().astype(int))
    best = LISTING.scan().min(weight, k=5000)
    assert [each.rank for each in best] == np.argsort(values, kind="stable")[:5000].tolist()
    assert len(gp.Listing(3, "231").scan().max("descents", k=99)) == 5


def test_with_no_rows():
    nothing = [LISTING.scan(5, 5), LISTING.scan(10**9), LISTING.scan().where("descents=9")]
    for scan in [*nothing, gp.Listing(9, "123 321", order="tree").scan()]:
        assert (scan.count(), scan.first(), scan.tally(descents)) == (0, None, {})
        assert (scan.min(descents), scan.max(descents, k=2), scan.reduce(len)) == (None, [], None)
        assert (scan.rows().shape, scan.ranks().shape) == ((0, 9), (0,))
        assert scan.map(["cycles", "peaks"]).shape == (0, 2)


def test_the_shortest_lengths():
    assert gp.Listing(0, "231").scan().tally(descents) == {0: 1}
    assert gp.Listing(1, "231").scan().map(lambda p: p[:, 0]).tolist() == [1]


def test_bounds_are_those_of_a_slice():
    assert LISTING.scan(-50, -20).ranks().tolist() == list(range(LISTING.count))[-50:-20]
    assert LISTING.scan(-5).first().rank == LISTING.count - 5


def test_what_a_function_is_given():
    seen = []

    def look(p):
        seen.append((p.dtype.name, p.flags.f_contiguous, p.flags.writeable, len(p) not in (0, 9)))
        assert rises_overall(p).all()
        return p[:, 0]  # a view, which later chunks must not change

    rows = LISTING.rows()
    found = LISTING.scan(dtype="int8").where(rises_overall).map(look)
    assert_array_equal(found, rows[rises_overall(rows), 0])
    assert set(seen) == {("int8", True, False, True)}


def test_a_function_may_keep_its_matrices():
    kept = LISTING.scan().reduce(lambda p: [p])
    assert_array_equal(np.concatenate(kept), LISTING.rows())


def test_reduce_goes_from_left_to_right():
    found = LISTING.scan(workers=2).reduce(lambda p: p[0].tolist(), lambda *pair: pair)
    firsts = []
    while isinstance(found, tuple):
        found, last = found
        firsts.append(LISTING.index(last))
    assert len(firsts) > 5
    assert all(later > earlier for later, earlier in pairwise([*firsts, LISTING.index(found)]))


def test_the_first_row_waits_for_no_count():
    listing = gp.Listing(40, "1324")
    wanted = listing[300_000]
    rank, row = listing.scan().where(lambda p: (p == wanted).all(axis=1)).first()
    assert rank == 300_000
    assert_array_equal(row, wanted, strict=True)


def test_a_scan_is_lazy_and_immutable():
    scan = gp.Listing(200, "231").scan()
    narrowed = scan.where(lambda p: 1 / 0)
    assert scan.count() == gp.count(200, "231")
    assert "where a function" in repr(narrowed)
    twin = pickle.loads(pickle.dumps(LISTING.scan().where(rises_overall)))
    assert twin.count() == rises_overall(LISTING.rows()).sum()


def stack_sorted(perm):
    stack, out = [], []
    for value in perm:
        while stack and stack[-1] < value:
            out.append(stack.pop())
        stack.append(value)
    return out + stack[::-1]


def test_two_passes_through_a_stack():
    """OEIS A000139."""
    test = gp.rowwise(lambda p: stack_sorted(stack_sorted(p)) == sorted(p), jit=False)
    counts = [gp.Listing(n, []).scan().where(test).count() for n in range(1, 9)]
    assert counts == [1, 2, 6, 22, 91, 408, 1938, 9614]


def test_progress_shows_rows_rate_and_time_left(capsys):
    LISTING.scan(progress=True).tally(descents)
    shown = capsys.readouterr().err
    assert all(part in shown for part in ("/91.2k", "rows/s", "<"))


@processes.measures_memory
def test_memory_is_constant():
    code = """
        scan = gp.Listing(17, "231").scan(dtype="int8").where(lambda p: p[:, 0] < p[:, -1])
        print(scan.count() > 10**7, megabytes("VmHWM") < 80)
    """
    assert processes.run(code) == "True True"
