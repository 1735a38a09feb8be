"""An estimate of a class, from the spread of independent populations."""

import math
from dataclasses import dataclass, fields
from decimal import ROUND_HALF_EVEN, Context, Decimal, localcontext

import numpy as np

from ..._patterns.permutations import Permutations, piece_rows
from ..._runtime.threads import cut
from ..._runtime.types import Array, Matrix, Measured, PublicName, Vector
from ..._sets.statistics.functions import Function
from ..._sets.statistics.parser import quantity_of

# Every field is given, since a missing one would come from the user's own defaults.
_DIGITS = Context(5, ROUND_HALF_EVEN, -999_999, 999_999, 1, 0, [], [])
_ROUNDING = 5e-5  # no error is reported as less than the rounding to five digits


def format_count(count: Decimal, decimals: int) -> str:
    with localcontext(_DIGITS):
        return f"{count:.{decimals}e}"


@dataclass(frozen=True, slots=True, repr=False, eq=False)
class Estimate:
    """What `estimate` found. Nothing in it is exact.

    It is immutable, and prints with its error.

    Parameters
    ----------
    _title, _logs, _populations : object
        For internal use.
    rows : ndarray of shape (size, n)
        Members of the class. With their `weights` they are near uniform, but not independent.

    See Also
    --------
    estimate : Makes one.

    Examples
    --------
    >>> import grayperm as gp
    >>> found = gp.estimate(10, "231", rng=0)
    >>> 16_000 < found.counts[10] < 18_000
    True
    """

    _title: str
    _logs: Array  # the log of each population's estimate, by length and population
    _populations: Array  # the population of each row
    rows: Matrix

    def __post_init__(self) -> None:
        for array in (self._logs, self._populations, self.rows):
            array.flags.writeable = False

    @property
    def n(self) -> int:
        """The greatest length.

        See Also
        --------
        Estimate.counts : The estimate at each length.

        Examples
        --------
        >>> found = gp.estimate(10, "231", rng=0)
        >>> found.n
        10
        """
        return len(self._logs) - 1

    def _relative(self) -> tuple[Array, Array]:
        """Return each length's largest log, and each population's estimate relative to it."""
        top = self._logs.max(axis=1, keepdims=True)
        return top[:, 0], np.exp(self._logs - np.where(np.isfinite(top), top, 0))

    @property
    def counts(self) -> list[Decimal]:
        """The estimated counts for the lengths 0 to n, as decimals of five digits.

        See Also
        --------
        Estimate.errors : Their errors.

        Examples
        --------
        >>> found = gp.estimate(10, "231", rng=0)
        >>> round(found.counts[3])
        5
        """
        with localcontext(_DIGITS):
            return [
                Decimal(top + math.log(each.mean())).exp() if each.any() else Decimal(0)
                for top, each in zip(*self._relative(), strict=True)
            ]

    @property
    def errors(self) -> list[float]:
        """The standard error at each length, as a fraction of the count.

        For a count of 0 it is infinite.

        See Also
        --------
        Estimate.counts : The counts.

        Examples
        --------
        >>> found = gp.estimate(10, "231", rng=0)
        >>> found.errors[10] < 0.05
        True
        """
        return [
            max(_ROUNDING, float(each.std(ddof=1) / each.mean()) / math.sqrt(len(each)))
            if each.any()
            else math.inf
            for each in self._relative()[1]
        ]

    @property
    def weights(self) -> Vector:
        """The weight of each of the rows. They add up to 1.

        See Also
        --------
        Estimate.mean : A mean under these weights.

        Examples
        --------
        >>> found = gp.estimate(10, "231", rng=0)
        >>> round(float(found.weights.sum()), 6)
        1.0
        """
        shares, members = self._relative()[1][-1], np.bincount(self._populations)
        weights: Array = (
            shares[self._populations] / members[self._populations] / (shares.sum() or 1)
        )
        return weights

    def mean(self, of: Measured) -> tuple[float, float]:
        """Estimate the mean of a statistic over the class.

        Parameters
        ----------
        of : str or callable
            The name of a statistic, a pattern, or a function that gives a real number for each row
            of an int64 matrix.

        Returns
        -------
        mean : float
            The estimate.
        error : float
            Its standard error.

        See Also
        --------
        distribution : The exact values.

        Examples
        --------
        >>> found = gp.estimate(10, "231", rng=0)
        >>> mean, error = found.mean("descents")
        >>> abs(mean - 4.5) < 4 * error
        True
        """
        quantity, weights, count = quantity_of(of), self._living_weights(), self._logs.shape[1]
        measured = quantity.numbers if isinstance(quantity, Function) else quantity.measured
        pieces = cut(0, len(weights), piece_rows(self.n))
        values = np.concatenate([measured(Permutations(self.rows, *piece)) for piece in pieces])
        if values.dtype.kind == "c" or not np.isfinite(values := values.astype(float)).all():
            raise ValueError("for a mean, the function must give real numbers, and no NaN or inf")
        # Shifted, so that a constant comes out exactly.
        mean = float(values[0] + weights @ (values - values[0]))
        pulls = np.bincount(self._populations, weights * (values - mean))
        return mean, math.sqrt(count / (count - 1) * (pulls @ pulls))

    def heatmap(self) -> Matrix:
        """Estimate how often each value stands at each position.

        Returns
        -------
        ndarray of shape (n, n)
            Entry [i, j] is the share of the members with the value j + 1 at position i.

        See Also
        --------
        grayperm.heatmap : The exact counts.

        Examples
        --------
        >>> found = gp.estimate(10, "231", rng=0)
        >>> found.heatmap().shape
        (10, 10)
        """
        weights, heat = self._living_weights(), np.zeros((self.n, self.n))
        for line, column in zip(heat, self.rows.T, strict=True):
            line[:] = np.bincount(column - 1, weights, self.n)
        return heat

    def _living_weights(self) -> Array:
        if not len(self.rows):
            raise ValueError(f"no member of {self._title} of length {self.n} was found")
        return self.weights

    def __str__(self) -> str:
        if not len(self.rows):
            return (
                f"Estimate: no member of {self._title} found at n = {self.n}, which proves nothing"
            )
        count, error = format_count(self.counts[-1], 3), 100 * self.errors[-1]
        return f"Estimate of {self._title} at n = {self.n}: {count} +- {round(error, 3):.3g}%"

    def __repr__(self) -> str:
        return f"<{self}>"

    def __reduce__(self) -> tuple[object, ...]:
        return PublicName("Estimate"), tuple(getattr(self, field.name) for field in fields(self))
