"""Ranks of several words, where runs of sons with one label are passed at once."""

import random
from math import factorial

import pytest

import grayperm as gp


@pytest.mark.parametrize("n", [45, 120])
def test_the_ranks_of_all_permutations_are_their_lehmer_codes(n):
    listing, rng = gp.Listing(n, [], order="lex"), random.Random(n)
    edges = [k * factorial(n - 1) + step for k in (1, 7, n - 1) for step in (-1, 0, 1)]
    for rank in [*edges, factorial(n) - 1, *(rng.randrange(factorial(n)) for _ in range(20))]:
        unused = list(range(1, n + 1))
        row = [unused.pop(rank // factorial(m) % (m + 1)) for m in reversed(range(n))]
        assert listing[rank].tolist() == row
        assert listing.index(row) == rank


def test_the_directions_follow_when_sons_are_passed():
    listing = gp.Listing(60, [])
    for start in (listing.count // 7, listing.count * 2 // 3):
        assert (listing.rows(start, start + 200) == listing[list(range(start, start + 200))]).all()
