"""The statistics and kinds of a 1-based permutation, as a textbook has them."""

from itertools import combinations


def _descents(p):
    return [i for i in range(1, len(p)) if p[i - 1] > p[i]]


def _cycles(p):
    def orbit(start):
        members = [start]
        while p[members[-1] - 1] != start:
            members.append(p[members[-1] - 1])
        return frozenset(members)

    return len({orbit(start) for start in p})


def _longest_increasing(p):
    ending_at = []
    for j, value in enumerate(p):
        ending_at.append(1 + max((ending_at[i] for i in range(j) if p[i] < value), default=0))
    return max(ending_at, default=0)


STATISTICS = {
    "inversions": lambda p: sum(a > b for a, b in combinations(p, 2)),
    "descents": lambda p: len(_descents(p)),
    "ascents": lambda p: sum(p[i - 1] < p[i] for i in range(1, len(p))),
    "inverse_descents": lambda p: sum(p.index(v) > p.index(v + 1) for v in range(1, len(p))),
    "max_displacement": lambda p: max((abs(v - i) for i, v in enumerate(p, 1)), default=0),
    "major_index": lambda p: sum(_descents(p)),
    "peaks": lambda p: sum(p[i - 1] < p[i] > p[i + 1] for i in range(1, len(p) - 1)),
    "valleys": lambda p: sum(p[i - 1] > p[i] < p[i + 1] for i in range(1, len(p) - 1)),
    "fixed_points": lambda p: sum(value == i for i, value in enumerate(p, 1)),
    "excedances": lambda p: sum(value > i for i, value in enumerate(p, 1)),
    "cycles": _cycles,
    "left_to_right_maxima": lambda p: sum(p[i] == max(p[: i + 1]) for i in range(len(p))),
    "left_to_right_minima": lambda p: sum(p[i] == min(p[: i + 1]) for i in range(len(p))),
    "right_to_left_maxima": lambda p: sum(p[i] == max(p[i:]) for i in range(len(p))),
    "right_to_left_minima": lambda p: sum(p[i] == min(p[i:]) for i in range(len(p))),
    "longest_increasing": _longest_increasing,
    "longest_decreasing": lambda p: _longest_increasing([-value for value in p]),
}


def _has_interval(p):
    windows = (p[i:j] for i in range(len(p)) for j in range(i + 2, len(p) + 1))
    return any(max(part) - min(part) == len(part) - 1 < len(p) - 1 for part in windows)


RESTRICTIONS = {
    "involution": lambda p: all(p[value - 1] == i for i, value in enumerate(p, 1)),
    "derangement": lambda p: all(value != i for i, value in enumerate(p, 1)),
    "up_down": lambda p: _descents(p) == list(range(2, len(p), 2)),
    "down_up": lambda p: _descents(p) == list(range(1, len(p), 2)),
    "even": lambda p: STATISTICS["inversions"](p) % 2 == 0,
    "odd": lambda p: STATISTICS["inversions"](p) % 2 == 1,
    "sum_indecomposable": lambda p: not any(max(p[:i]) < min(p[i:]) for i in range(1, len(p))),
    "skew_indecomposable": lambda p: not any(min(p[:i]) > max(p[i:]) for i in range(1, len(p))),
    "simple": lambda p: not _has_interval(p),
}


def meets(p, restriction):
    if restriction.startswith("not "):
        return not meets(p, restriction[4:])
    name, _, value = restriction.partition("=")
    return STATISTICS[name](p) == int(value) if value else RESTRICTIONS[name](p)
