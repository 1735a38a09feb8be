"""Labels merge when their subtrees are the same, and only then."""

from collections import defaultdict
from math import comb

import numpy as np
import oracle
import pytest
from cases import random_basis

import grayperm as gp
from grayperm._patterns.basis import parse_basis
from grayperm._sets.members import Members
from grayperm._sets.rule_specs import rule_spec_of
from grayperm._trees.rules.listing.derived import root_size, sizes_upward
from grayperm._trees.rules.trees import INSERTION, PREFIX, SLOT
from grayperm._trees.tree_kind import View


def rule_of(basis, tree, n):
    return rule_spec_of(Members(parse_basis(basis)), View(tree)).derivation(n, sites=True).rule()


def prefix_path(row):
    return [sum(later < value for later in row[at:]) for at, value in enumerate(row)]


def slot_path(row):
    """Each entry fills part of a run of larger ones."""
    path = []
    for value in range(1, len(row) + 1):
        at, is_open = row.index(value), [False, *(entry >= value for entry in row), False]
        slot = sum(is_open[j + 1] > is_open[j] for j in range(at + 1)) - 1
        path.append(4 * slot + is_open[at] + 2 * is_open[at + 2])
    return path


def insertion_path(row, members):
    path = []
    for value in range(1, len(row) + 1):
        father = tuple(entry for entry in row if entry < value)
        sons = [oracle.insert(father, site) for site in range(1, value + 1)]
        active = [son for son in sons if son in members[value]]
        path.append(active.index(tuple(entry for entry in row if entry <= value)))
    return path


@pytest.mark.parametrize("tree", [PREFIX, INSERTION, SLOT])
@pytest.mark.parametrize("seed", range(16))
@pytest.mark.sampled
def test_labels_whose_subtrees_differ_never_merge(seed, tree):
    basis, n = random_basis(seed, [3, 4, 5], [1, 5, 3]), 7
    members = [set(oracle.brute_force(m, basis)) for m in range(n + 1)]
    path_of = {PREFIX: prefix_path, SLOT: slot_path}.get(tree, lambda r: insertion_path(r, members))
    rule, subtrees, labels = rule_of(basis, tree, n), defaultdict(set), {}
    for path in map(tuple, map(path_of, members[n])):
        label = 1
        for m, (starts, sons, *_) in enumerate(rule.levels):
            subtrees[path[:m]].add(path[m:])
            labels[path[:m]] = m, label
            assert path[m] < starts[label + 1] - starts[label]
            label = sons[starts[label] + path[m]]
        assert rule.leaves[label]
    of_label = {}
    for node, subtree in subtrees.items():
        assert of_label.setdefault(labels[node], subtree) == subtree
    assert root_size(list(sizes_upward(rule))[-1]) == len(members[n])


@pytest.mark.parametrize(
    ("basis", "n"), [("2413 4213", 13), ("1423 4123", 13), ("4231", 11), ("4213", 12), ("2413", 12)]
)
def test_an_insertion_tree_has_about_the_fewest_labels(basis, n):
    rule = rule_of(basis, INSERTION, n)
    shapes = range(len(rule.leaves))
    for height, (starts, sons, survivors, _) in enumerate(reversed(rule.levels)):
        known, below, shapes = {}, shapes, []
        for first, end in zip(starts.tolist(), starts[1:].tolist(), strict=False):
            sites = survivors[first:end, 0] & np.uint64((2 << end - first) - 1 if height else 0)
            shape = *(below[son] for son in sons[first:end]), *sites.tolist()
            shapes.append(known.setdefault(shape, len(known)))
        assert len(shapes) <= len(known) + 3


@pytest.mark.parametrize(("oriented", "n", "most"), [("1324", 20, 31_000), ("23145", 20, 2100)])
def test_masks_and_widening_keep_a_slot_tree_small(oriented, n, most):
    assert len(rule_of(oriented, SLOT, n).leaves) < most


def schroder(n):
    return sum(comb(n - 1 + k, 2 * k) * comb(2 * k, k) // (k + 1) for k in range(n))


@pytest.mark.parametrize(
    ("basis", "tree", "n", "count"),
    [
        ("132 312", PREFIX, 130, lambda n: 2 ** (n - 1)),
        ("312", PREFIX, 70, lambda n: comb(2 * n, n) // (n + 1)),
        ("2413 2431", INSERTION, 70, schroder),
        ("2134 2143", INSERTION, 70, schroder),
        ("1234 1243", INSERTION, 130, schroder),
        ("1234 1243", SLOT, 140, schroder),
        ("2314 2413", SLOT, 140, schroder),
    ],
)
@pytest.mark.sampled
def test_masks_of_several_words(basis, tree, n, count):
    rule = rule_of(basis, tree, n)
    choices = max(np.diff(level.starts).max() for level in rule.levels)
    assert choices > 64 * (4 if tree == SLOT else 1)
    assert root_size(list(sizes_upward(rule))[-1]) == count(n)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("basis", "n", "published"),
    [
        ("1324", 26, 49339914891701589053),  # OEIS A061552
        ("1342", 35, 856432228884170647229448502),  # Bóna's formula
        ("25314", 20, 15499968503875136),  # A256195
        ("12453", 30, 991616845084163682606574690),  # A116485
    ],
)
def test_published_counts(basis, n, published):
    assert gp.count(n, basis) == published


def test_a_deep_rank_where_the_true_rule_is_tiny():
    listing = gp.Listing(60, "2413 4213")
    rank = listing.count * 5 // 8
    rows = listing.rows(rank, rank + 2)
    assert listing.ranks(rows).tolist() == [rank, rank + 1]
    assert gp.avoids(rows, "2413 4213").all()
    assert np.count_nonzero(rows[0] != rows[1]) <= 3
