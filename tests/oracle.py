"""The definitions, written as plainly as they are printed. Nothing here imports grayperm."""

from bisect import bisect_left
from functools import cache, lru_cache
from itertools import combinations, permutations
from math import comb

SYMMETRIES = [
    "identity",
    "reverse",
    "complement",
    "reverse-complement",
    "inverse",
    "inverse-reverse",
    "inverse-complement",
    "inverse-reverse-complement",
]


def patterns(text):
    return tuple(sorted(tuple(map(int, word)) for word in text.split()))


def apply(symmetry, perm):
    for step in symmetry.split("-"):
        if step == "inverse":
            perm = tuple(place for _, place in sorted((v, i + 1) for i, v in enumerate(perm)))
        elif step == "reverse":
            perm = perm[::-1]
        elif step == "complement":
            perm = tuple(len(perm) + 1 - value for value in perm)
    return perm


def image(symmetry, basis):
    return tuple(sorted(apply(symmetry, pattern) for pattern in basis))


def standardise(values):
    ascending = sorted(values)
    return tuple(ascending.index(value) + 1 for value in values)


@lru_cache(maxsize=30_000)
def _places_by_pattern(perm, k):
    found = {}
    for places, part in zip(combinations(range(len(perm)), k), combinations(perm, k), strict=True):
        found.setdefault(_standardised(part), []).append(places)
    return found


_standardised = lru_cache(maxsize=100_000)(standardise)


def occurrences(perm, pattern):
    """The places of each. A mesh pattern is a pair: a pattern, and its cells (column, row)."""
    pattern, cells = pattern if isinstance(pattern[0], tuple) else (pattern, ())
    for places in _places_by_pattern(tuple(perm), len(pattern)).get(pattern, ()):
        part = [perm[place] for place in places]
        if not cells or not any(
            (sum(other < place for other in places), sum(other < value for other in part)) in cells
            for place, value in enumerate(perm)
            if place not in places
        ):
            yield places


def avoids(perm, basis):
    return not any(any(occurrences(perm, pattern)) for pattern in basis)


@cache
def brute_force(n, basis):
    return {perm for perm in permutations(range(1, n + 1)) if avoids(perm, basis)}


# Sections 2 and 3. Entries count from 1, as in the paper.


@cache
def c(n):
    return comb(2 * n, n) // (n + 1)


@cache
def r(n):
    for m in range(n):  # from below, so that the recursion stays shallow
        r(m)
    return r(n - 1) + sum(r(k - 1) * r(n - k) for k in range(1, n + 1)) if n else 1


def power(entries, exponent):
    return entries if exponent % 2 else entries[::-1]


@cache
def D(n):
    if n == 0:
        return [()]
    return [
        (*tau, n, *(value + i - 1 for value in sigma))
        for i in range(1, n + 1)
        for j, tau in enumerate(power(D(i - 1), n + i - 1), 1)
        for sigma in power(D(n - i), j + sum(map(c, range(i - 1))) + 1)
    ]


@cache
def S(n):
    if n == 0:
        return [""]
    return ["e" + path for path in S(n - 1)] + [
        f"u{alpha}d{beta}"
        for i in range(1, n + 1)
        for j, alpha in enumerate(power(S(i - 1), n + i), 1)
        for beta in power(S(n - i), j + sum(map(r, range(i - 1))) + 1)
    ]


def _term(counts, n, entry):
    """The i, j and k of an entry of the triple sum, and A(i) or B(i)."""
    i = 1
    while entry > counts(i - 1) * counts(n - i):
        entry -= counts(i - 1) * counts(n - i)
        i += 1
    j, k = divmod(entry - 1, counts(n - i))
    return i, j + 1, k + 1, sum(map(counts, range(i - 1)))


def D_entry(n, entry, exponent=1):
    if n == 0:
        return ()
    i, j, k, A = _term(c, n, entry if exponent % 2 else c(n) + 1 - entry)
    sigma = D_entry(n - i, k, j + A + 1)
    return (*D_entry(i - 1, j, n + i - 1), n, *(value + i - 1 for value in sigma))


def S_entry(n, entry, exponent=1):
    if n == 0:
        return ""
    entry = entry if exponent % 2 else r(n) + 1 - entry
    if entry <= r(n - 1):
        return "e" + S_entry(n - 1, entry)
    i, j, k, B = _term(r, n, entry - r(n - 1))
    return f"u{S_entry(i - 1, j, n + i)}d{S_entry(n - i, k, j + B + 1)}"


def steps(path):
    return [step for letter in path for step in {"u": [1], "d": [-1], "e": [0, 0]}[letter]]


def phi(path):
    """Egge and Mansour's dots and lines, with every coordinate times 4."""
    heights = [0]
    for step in steps(path):
        heights += [heights[-1] + step * quarter for quarter in range(1, 5)]
    n = len(heights) // 8
    lines = []
    for y in range(1, max(heights), 4):
        line = []
        for x in range(8 * n + 1):
            if heights[x] <= y and line:
                lines.append(line)
                line = []
            elif heights[x] > y and (x % 8, y % 8) in [(1, 5), (5, 1)]:
                line.append((x, (4 + x - y) // 8))
    perm = list(range(n + 1, 0, -1))
    for line in sorted(lines, key=lambda line: line[-1], reverse=True):
        for _, i in line:
            perm[i - 1], perm[i] = perm[i], perm[i - 1]
    return tuple(perm)


# Section 4, and the orders beyond it. Site i is the i-th from the right.


def L(k):
    return [*range(1, k + 1, 2), *reversed(range(2, k + 1, 2))]


def insert(perm, site):
    at = len(perm) + 1 - site
    return (*perm[:at], len(perm) + 1, *perm[at:])


def sons(order, sites, up, q):
    """The (site, direction) of each son of the q-th node of a level, from 0."""
    if order in ("regular", "reflected"):
        sites = [sites[i - 1] for i in L(len(sites))]
    directed = [(site, j == 0) for j, site in enumerate(sites)]
    if order in ("regular", "ulam"):
        return directed if up else [(site, not up) for site, up in reversed(directed)]
    return directed[::-1] if order != "tree" and q % 2 else directed


def directed_list(n, order, basis=None, chi=None):
    """Level n as (permutation, up) pairs, with active sites found by trial or given by χ."""
    level = [((), True, 1)]
    for m in range(n):
        below = []
        for q, (perm, up, k) in enumerate(level):
            if chi is None:
                sites = [i for i in range(1, m + 2) if allowed(insert(perm, i), basis)]
            else:
                sites = list(range(1, k + 1))
            for site, son_up in sons(order, sites, up, q):
                below.append((insert(perm, site), son_up, chi(site, k) if chi and m else 2))
        level = below
    return [(perm, up) for perm, up, _ in level]


allowed = cache(avoids)


def tree_list(n, order, basis=None, chi=None):
    return [perm for perm, _ in directed_list(n, order, basis, chi)]


def ulam_list(n, belongs, perm=()):
    """The rows below a node: those below its end son, and then the other sons' in reverse."""
    if len(perm) == n:
        return [perm]
    end_son, *others = filter(belongs, (insert(perm, i) for i in range(1, len(perm) + 2)))
    rows = ulam_list(n, belongs, end_son)
    for son in others:
        rows += reversed(ulam_list(n, belongs, son))
    return rows


def moves_between(perm, other):
    """Ulam's distance: the entries outside a longest common subsequence."""
    place, tails = {value: at for at, value in enumerate(other)}, []
    for at in map(place.get, perm):
        pile = bisect_left(tails, at)
        tails[pile : pile + 1] = [at]
    return len(perm) - len(tails)


def tree_entry(n, order, chi, size, rank):
    """One row of tree_list, from 0. size(d, k) counts the descendants d levels below a node."""
    perm, up, k, passed = (1,), True, 2, []
    for m in range(1, n):
        q = sum(size(m - level, k) for level, k in passed) if order == "reflected" else 0
        for site, son_up in sons(order, list(range(1, k + 1)), up, q):
            if rank < size(n - m - 1, chi(site, k)):
                perm, up, k = insert(perm, site), son_up, chi(site, k)
                break
            rank -= size(n - m - 1, chi(site, k))
            passed.append((m + 1, chi(site, k)))
    return perm


def sizes(chi):
    known = {}  # functools.cache recurses through C, which Python 3.12 stops far short of n = 1,000

    def size(d, k):
        if (d, k) not in known:
            known[d, k] = sum([size(d - 1, chi(i, k)) for i in range(1, k + 1)]) if d else 1
        return known[d, k]

    return size


def algorithm_j(n, basis):
    """Greedily take the minimal jump of the largest value that gives a new member."""

    def minimal_jump(perm, value, direction):
        perm, at = list(perm), perm.index(value)
        while 0 <= at + direction < n and perm[at + direction] < value:
            perm[at], perm[at + direction] = perm[at + direction], value
            at += direction
            if allowed(tuple(perm), basis):
                return tuple(perm)
        return None

    visited = {tuple(range(1, n + 1)): None}
    while True:
        current = next(reversed(visited))
        for value in range(n, 1, -1):
            jumps = [minimal_jump(current, value, direction) for direction in (-1, 1)]
            new = [perm for perm in jumps if perm and perm not in visited]
            if new:
                break
        else:
            return list(visited)
        if len(new) > 1:
            return list(visited)
        visited[new[0]] = None
