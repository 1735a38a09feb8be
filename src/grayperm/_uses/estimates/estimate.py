"""An estimate of a class, from the spread of independent populations."""

import math
from dataclasses import dataclass, fields
from decimal import ROUND_HALF_EVEN, Context, Decimal, localcontext

import numpy as np

from ..._patterns.permutations import piece_rows
from ..._patterns.pieces import Permutations
from ..._runtime.pickling import PublicName
from ..._runtime.threads import cut
from ..._runtime.types import Array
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

    `rows` are members of length n, near uniform and not independent, and `weights` add up to 1.
    """

    _title: str
    _logs: Array  # the log of each population's estimate, by length and population
    _populations: Array  # the population of each row
    rows: Array

    def __post_init__(self) -> None:
        for array in (self._logs, self._populations, self.rows):
            array.flags.writeable = False

    @property
    def n(self) -> int:
        return len(self._logs) - 1

    def _relative(self) -> tuple[Array, Array]:
        """Return each length's largest log, and each population's estimate relative to it."""
        top = self._logs.max(axis=1, keepdims=True)
        return top[:, 0], np.exp(self._logs - np.where(np.isfinite(top), top, 0))

    @property
    def counts(self) -> list[Decimal]:
        """For the lengths 0 to n."""
        with localcontext(_DIGITS):
            return [
                Decimal(top + math.log(each.mean())).exp() if each.any() else Decimal(0)
                for top, each in zip(*self._relative(), strict=True)
            ]

    @property
    def errors(self) -> list[float]:
        """For each length, the standard error as a fraction of the count; for 0, infinite."""
        return [
            max(_ROUNDING, float(each.std(ddof=1) / each.mean()) / math.sqrt(len(each)))
            if each.any()
            else math.inf
            for each in self._relative()[1]
        ]

    @property
    def weights(self) -> Array:
        shares, members = self._relative()[1][-1], np.bincount(self._populations)
        weights: Array = (
            shares[self._populations] / members[self._populations] / (shares.sum() or 1)
        )
        return weights

    def mean(self, of: object) -> tuple[float, float]:
        """The mean over the class of a statistic, a pattern or a function, and its standard error.

        The function is as for `distribution`, but may give any real numbers.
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

    def heatmap(self) -> Array:
        """Entry [i, j] is the share of the members with the value j + 1 at position i."""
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
