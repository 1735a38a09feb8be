"""Random conditions, each as its text and as a plain test of a permutation."""

import operator
import random
from functools import cache

import oracle
from cases import as_typed, random_basis, random_meshes
from definitions import RESTRICTIONS, STATISTICS

SIGNS = {"=": "eq", "!=": "ne", "<": "lt", "<=": "le", ">": "gt", ">=": "ge"}


@cache
def occurrences(perm, pattern):
    return sum(1 for _ in oracle.occurrences(perm, pattern))


def spell(pattern):
    (typed,) = as_typed([pattern])
    return "".join(map(str, typed)) if typed is pattern else str(typed)


def random_pattern(rng):
    seed = rng.random()
    return random_meshes(seed)[0] if seed < 0.35 else random_basis(seed, [2, 3, 4], [1, 5, 5])[0]


def random_condition(rng):
    kind, (sign, name), value = rng.random(), rng.choice([*SIGNS.items()]), rng.randrange(4)
    compare, pattern, other = getattr(operator, name), random_pattern(rng), random_pattern(rng)
    if kind < 0.45:
        return f"{spell(pattern)}{sign}{value}", lambda p: compare(occurrences(p, pattern), value)
    if kind < 0.55:
        return f"contains {spell(pattern)}", lambda p: occurrences(p, pattern) > 0
    if kind < 0.65:
        text = f"avoids {spell(pattern)} {spell(other)}"
        return text, lambda p: occurrences(p, pattern) + occurrences(p, other) == 0
    if kind < 0.85:
        name = rng.choice([*STATISTICS, "longest_increasing", "longest_decreasing"])
        return f"{name} {sign} {value}", lambda p: compare(STATISTICS[name](p), value)
    return rng.choice([*RESTRICTIONS.items()])


def random_clauses(seed):
    rng, clauses = random.Random(seed), []
    for _ in range(rng.choice([1, 1, 2])):
        width = rng.choice([1, 1, 2, 3])
        clauses.append([(rng.random() < 0.3, *random_condition(rng)) for _ in range(width)])
    text = ", ".join(" or ".join("not " * no + each for no, each, _ in c) for c in clauses)
    return text, lambda p: all(any(bool(holds(p)) != no for no, _, holds in c) for c in clauses)
