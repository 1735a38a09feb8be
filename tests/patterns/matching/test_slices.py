"""The search in bit slices against brute force, and against the search of one row."""

import random
from itertools import combinations, pairwise

import numpy as np
import oracle
import pytest
from cases import as_typed, random_meshes, tuples

import grayperm as gp
from grayperm._patterns.matching import slices
from grayperm._patterns.matching.matcher import Matcher
from grayperm._patterns.notation import partial_orders
from grayperm._patterns.permutations import Permutations
from grayperm._patterns.placings import placings_of


def shuffled(count, n):
    return np.random.default_rng(n).permuted(np.tile(np.arange(1, n + 1), (count, 1)), axis=1)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.usefixtures("both_paths")
def test_meshes_against_brute_force(seed):
    basis, rows = random_meshes(seed), shuffled(300, 7)
    expected = [oracle.avoids(row, basis) for row in tuples(rows)]
    assert gp.avoids(rows, as_typed(basis)).tolist() == expected
    assert [gp.avoids(row, as_typed(basis)) for row in rows[:40]] == expected[:40]


@pytest.mark.parametrize(("n", "count"), [(9, 513), (30, 65), (129, 3), (255, 2)])
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.usefixtures("both_paths")
@pytest.mark.sampled
def test_slices_agree_with_the_matcher(n, count, seed):
    meshes = [p for p in as_typed(random_meshes(seed)) if len(p) <= (4 if n < 100 else 3)]
    perms, others = Permutations(shuffled(count, n)), [gp.Mesh("132", [(0, 3), (3, 0)])]
    for pattern in [*meshes, *others, (2, 3, 1), gp.consecutive("1342")]:
        placings, (found, expected) = placings_of([pattern]), np.empty((2, count), np.int64)
        Matcher(placings.code, False).of_rows(perms.rows, expected)
        slices.search(perms.batches, placings, found, 23, np.inf)
        assert found.tolist() == expected.tolist()
        slices.search(perms.batches, placings, avoid := np.empty(count, np.uint8), 0, np.inf)
        assert avoid.tolist() == (expected == 0).tolist()


@pytest.mark.usefixtures("both_paths")
def test_a_group_is_given_up_only_where_rows_alone_are_quicker():
    perms, verdicts = Permutations(gp.sample(60, "231", 2000, rng=0)), np.empty(2000, np.uint8)
    slices.search(perms.batches, placings_of([(1, 3, 5, 7, 2, 4, 6)]), verdicts, 0, 10)
    assert set(verdicts) == {slices.UNDECIDED}
    slices.search(perms.batches, placings_of([(2, 3, 1)]), verdicts, 0, 10**4)
    assert set(verdicts) == {1}


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.usefixtures("both_paths")
def test_partial_orders_against_their_definition(seed):
    rng = random.Random(seed)
    k = rng.randint(4, 6)
    hidden = rng.sample(range(k), k)
    pairs = rng.sample(list(combinations(range(k), 2)), rng.randint(1, k))
    falls = [(a, b) if hidden[a] > hidden[b] else (b, a) for a, b in pairs]
    text, rows = f"pop({k}; {', '.join(f'{a + 1}>{b + 1}' for a, b in falls)})", shuffled(99, 7)
    expected = [
        sum(all(part[a] > part[b] for a, b in falls) for part in combinations(row, k))
        for row in tuples(rows)
    ]
    assert gp.occurrences(rows, text).tolist() == expected
    assert [gp.occurrences(row, text) for row in rows] == expected
    assert gp.avoids(rows, text).tolist() == [not count for count in expected]
    assert [gp.avoids(row, [text]) for row in rows] == [not count for count in expected]


def test_sets_of_patterns_are_not_expanded(monkeypatch):
    monkeypatch.setattr(partial_orders.PartialOrder, "extensions", None)
    assert gp.Listing(9, []).scan().where("contains steps(DUDDUUDU)").count() == 3526
    steps, rows = "UDUDUDUDUDUD", shuffled(3000, 60)
    words = ["".join("UD"[a > b] for a, b in pairwise(row)) for row in tuples(rows)]
    assert gp.avoids(rows, f"steps({steps})").tolist() == [steps not in word for word in words]
    assert gp.avoids(range(1, 500), "321, pop(12; 1>12)")


def test_what_is_stored_of_a_partial_order_is_its_patterns():
    listing = gp.Listing(5, [], only="contains steps(UUD)", order="lex")
    patterns = "consecutive(1243) consecutive(1342) consecutive(2341)"
    assert listing.only == (f"not avoids {patterns}",)
