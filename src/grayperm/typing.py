"""Type aliases for the arguments and results of grayperm, to annotate your own code with.

===================  =================================================================
``BasisLike``        What ``avoid`` takes: patterns in any spelling, or a Succession.
``PatternsLike``     The same, without a Succession.
``OnlyLike``         What ``only`` takes: text, a dict, or a list of those.
``Order``            The name of an order.
``StatisticName``    The name of a statistic.
``Measured``         What ``of`` takes: a statistic, a pattern or a function.
``PermutationLike``  One permutation that you pass in.
``RowsLike``         Many permutations that you pass in.
``RowsFunction``     A function of a matrix of rows, such as a scan takes.
``Seed``             What ``rng`` takes.
``Row``              An array of one dimension.
``Matrix``           An array of two dimensions.
===================  =================================================================

Examples
--------
>>> import grayperm as gp
>>> def last_row(n: int, avoid: gp.typing.BasisLike) -> gp.typing.Row:
...     return gp.Listing(n, avoid)[-1]
>>> last_row(3, "231").tolist()
[1, 2, 3]
"""

from ._runtime.types import (
    BasisLike,
    Matrix,
    Measured,
    OnlyLike,
    Order,
    PatternsLike,
    PermutationLike,
    Row,
    RowsFunction,
    RowsLike,
    Seed,
    StatisticName,
)

__all__ = [
    "BasisLike",
    "Matrix",
    "Measured",
    "OnlyLike",
    "Order",
    "PatternsLike",
    "PermutationLike",
    "Row",
    "RowsFunction",
    "RowsLike",
    "Seed",
    "StatisticName",
]
