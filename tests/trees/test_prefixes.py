"""The masks of prefixes in long rows, where every bit of a word is used."""

import random

import numpy as np
import pytest
from definitions import RESTRICTIONS, STATISTICS

import grayperm as gp

BASES = ["231", "321", "1342", "2413 3142", "25314", "3142 4321", "135246", "Baxter", "2[31]4"]


def rows_near_one_another(n, pick):
    """Return rows that differ from a rising, falling or random one in a few places."""
    model = pick.choice([range(1, n + 1), range(n, 0, -1), pick.sample(range(1, n + 1), n)])
    places = [0, n - 4, *pick.sample(range(n - 4), 2)]
    rows = set()
    for _ in range(60):
        row = list(model)
        for at in pick.sample(places, 2):
            row[at : at + 4] = pick.sample(row[at : at + 4], 4)
        rows.add(tuple(row))
    return sorted(rows)


def conditions_met_by(row, pick):
    """Return conditions that a row meets, each with its plain definition."""
    n, rng = len(row), np.random.default_rng(pick.getrandbits(32))
    i, j = pick.sample([*range(4), *range(n - 4, n)], 2)
    i, j = sorted((i, j), key=row.__getitem__)
    a, b = row[min(i, j)], row[max(i, j)]
    entries = np.array(row) - 1
    allowed, neighbours = rng.random((2, n, n)) < 0.9
    allowed[np.arange(n), entries] = neighbours[entries[:-1], entries[1:]] = True
    before = np.triu(rng.random((n, n)) < 0.1, 1)[np.ix_(*[np.argsort(entries)] * 2)]
    name, measure = pick.choice(list(STATISTICS.items()))

    def descent_set(p):
        return [at for at in range(1, n) if p[at - 1] > p[at]]

    return [
        (f"p{i + 1}={row[i]}", lambda p: p[i] == row[i]),
        (f"p{i + 1}<p{j + 1}", lambda p: p[i] < p[j]),
        (f"{a} before {b}", lambda p: p.index(a) < p.index(b)),
        ({"descent_set": descent_set(row)}, lambda p: descent_set(p) == descent_set(row)),
        ({"allowed": allowed}, lambda p: all(allowed[at, p[at] - 1] for at in range(n))),
        (
            {"neighbours": neighbours},
            lambda p: all(neighbours[p[at - 1] - 1, p[at] - 1] for at in range(1, n)),
        ),
        (
            {"before": before},
            lambda p: all(p.index(x + 1) < p.index(y + 1) for x, y in np.argwhere(before).tolist()),
        ),
        (f"{name}<={measure(row)}", lambda p: measure(p) <= measure(row)),
        *((kind, holds) for kind, holds in RESTRICTIONS.items() if holds(row)),
    ]


@pytest.mark.parametrize("seed", range(60))
def test_a_search_among_some_long_rows_finds_the_members(seed):
    pick = random.Random(seed)
    n = pick.choice([15, 16, 17, 31, 32, 33, 47, 63, 64])
    rows = rows_near_one_another(n, pick)
    member = pick.choice(rows)
    basis = pick.choice([[], *(each for each in BASES if gp.avoids(member, each))])
    chosen = pick.sample(conditions_met_by(member, pick), pick.randint(0, 2))
    prefixes = {row[:m] for row in rows for m in range(n + 1)}

    def keep(p):
        return np.array([tuple(prefix) in prefixes for prefix in p.tolist()])

    found = gp.search(n, basis, keep, only=[condition for condition, _ in chosen]).rows()
    expected = [p for p in rows if gp.avoids(p, basis) and all(holds(p) for _, holds in chosen)]
    assert member in expected
    assert list(map(tuple, found.tolist())) == expected
