"""The classes and listings that many tests run over."""

import random
from itertools import combinations, permutations, product

import numpy as np
from oracle import patterns

import grayperm as gp


def family_a(p):
    def chi(i, k):
        return i if i != 1 else k + 1 if k < p else p

    return ((3, 2, 1), (p + 1, *range(1, p + 1))), chi


def family_b(p):
    def chi(i, k):
        return 2 if i != 1 else k + 1 if k < p else p

    return ((3, 2, 1), (3, 4, 1, 2), (p + 1, *range(1, p + 1))), chi


def family_c(p):
    def chi(i, k):
        return k + 1 if k < p or i > k - p + 1 else i + p - 1

    return tuple((p + 1, *tau, p) for tau in permutations(range(1, p))), chi


# Section 4.1, as printed.
CHI = {
    "321 312": lambda i, k: 2,
    "321 3412 4123": lambda i, k: 3 if i == 1 else 2,
    "321 3412": lambda i, k: k + 1 if i == 1 else 2,
    "321 4123": lambda i, k: 3 if i == 1 else i,
    "312": lambda i, k: i + 1,
    "321": lambda i, k: k + 1 if i == 1 else i,
    "4321 4312": lambda i, k: k + 1 if i == 1 or i == 2 else i,
    "4231 4132": lambda i, k: k + 1 if i == 1 or i == k else i + 1,
    "4123 4213": lambda i, k: k + 1 if i == k - 1 or i == k else i + 2,
    "4321 4231 4312 4132": lambda i, k: k + 1 if i == 1 else 3 if i == 2 else i,
    "4231 4132 4213 4123": lambda i, k: 3 if i == 1 else i + 1,
}
REGULAR = {text: (patterns(text), chi) for text, chi in CHI.items()} | {
    f"{family.__name__}({p})": family(p)
    for family in (family_a, family_b, family_c)
    for p in (2, 3, 4, 5)
}


def odd_chi(i, k):
    """A succession function of no known class."""
    return 2 + (3 * i + k * k) % k if i > 1 else k + 1


# Every order, kernel and symmetry at least once, as (avoid, order, symmetry).
DIRECT = [
    ("231", "catalan", "identity"),
    ("312", "catalan", "reverse-complement"),
    ("1243 2143", "schroder", "identity"),
    ("3412 4312", "schroder", "complement"),
    ("123", "regular", "reverse"),
    ("2341 3241", "regular", "inverse"),
    ("1324 3124", "regular", "inverse-complement"),
    ("4321 4312", "tree", "identity"),
    ("1324 1342", "reflected", "inverse-reverse"),
    ("4123 4132", "reflected", "inverse-reverse-complement"),
    ([], "jump", "identity"),
    ("123", "ulam", "reverse"),
    (gp.Succession(odd_chi), "regular", "identity"),
    (gp.Succession(odd_chi), "reflected", "identity"),
]
WALKED = [
    ("1324", "reflected", "reverse"),
    ("1423 2413", "reflected", "inverse-reverse"),
    ("4213", "regular", "identity"),
    ("2413 3142", "jump", "identity"),
    ("2134 2341", "jump", "inverse-reverse"),
    ("231", "jump", "identity"),
    ("1342 3124", "tree", "identity"),
    ("3412 4231", "ulam", "identity"),
    ("2314 4213 3142", "ulam", "complement"),
]
DERIVED = [
    ("1342 4213", "lex", "identity"),
    ("231", "lex", "identity"),
    ("2-41-3 3-14-2", "jump", "identity"),
    ("mesh(1342, (2,1))", "jump", "identity"),
    ("consecutive(132) 4321", "lex", "identity"),
]
LISTINGS = DIRECT + WALKED + DERIVED


PATHS = ["vector", "vector without pdep", "portable"]


def pairwise(*axes):
    """Some of the cross-product, in which any two values of different axes meet."""

    def pairs(case):
        return set(combinations(enumerate(case), 2))

    cases = {case: pairs(case) for case in product(*(range(len(axis)) for axis in axes))}
    unmet, chosen = set().union(*cases.values()), []
    while unmet:
        chosen.append(max(cases, key=lambda case: len(cases[case] & unmet)))
        unmet -= cases[chosen[-1]]
    return [tuple(axis[at] for axis, at in zip(axes, case, strict=True)) for case in chosen]


def name(case):
    avoid, order, symmetry = case
    return f"{'chi' if isinstance(avoid, gp.Succession) else avoid}-{order}-{symmetry}"


def tuples(matrix):
    return list(map(tuple, matrix.tolist()))


def shuffled(count, n, seed=0):
    """A matrix of random 1-based permutations."""
    return np.argsort(np.random.default_rng(seed).random((count, n)), axis=1) + 1


def distances(matrix):
    return np.count_nonzero(matrix[1:] != matrix[:-1], axis=1)


def random_basis(seed, lengths=(1, 2, 3, 4, 5, 6), weights=(1, 2, 10, 24, 16, 8)):
    rng = random.Random(seed)
    chosen = rng.choices(lengths, weights, k=rng.randint(1, 4))
    return tuple(tuple(rng.sample(range(1, k + 1), k)) for k in chosen)


def random_meshes(seed):
    """As the oracle takes them: scattered cells, or whole columns and rows."""
    rng, meshes = random.Random(seed), []
    for k in rng.choices([1, 2, 3, 4], [1, 3, 6, 5], k=rng.choice([1, 1, 2])):
        density, grid = rng.choice([0.08, 0.2, 0.5, 0.8]), list(product(range(k + 1), repeat=2))
        cells = {cell for cell in grid if rng.random() < density} or {rng.choice(grid)}
        if rng.random() < 0.3:
            column, row = rng.randint(0, k), rng.randint(0, 2 * k)
            cells = {(x, y) for x, y in grid if x == column or y == row}
        meshes.append((tuple(rng.sample(range(1, k + 1), k)), frozenset(cells)))
    return (*meshes, *random_basis(seed, [3, 4], [1, 2])[: seed % 3 == 0])


def as_typed(basis):
    return [gp.Mesh(*p) if isinstance(p[0], tuple) else p for p in basis]
