"""Seconds for a row in Permuta and in Sage, at lengths that they can manage."""

from .timing import python

# Each in a process of its own: Permuta remembers a class, and Sage changes signal handlers.
_TIMED = """
import time
{setup}
began = time.perf_counter()
rows = sum(1 for _ in {rows})
print((time.perf_counter() - began) / rows)
"""


def permuta(n: int, basis: str) -> float:
    rows = f"Av.from_string({basis.replace(' ', '_')!r}).of_length({n})"
    return float(python(_TIMED.format(setup="from permuta import Av", rows=rows)))


def sage(n: int, basis: str) -> float:
    setup = "import passagemath_combinat\nfrom sage.combinat.permutation import Permutations"
    patterns = [list(map(int, word)) for word in basis.split()]
    rows = f"Permutations({n}, avoiding={patterns[0] if len(patterns) == 1 else patterns})"
    return float(python(_TIMED.format(setup=setup, rows=rows)))
