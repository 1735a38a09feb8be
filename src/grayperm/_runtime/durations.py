"""Says how long some work will take."""

import math

_UNITS = [("years", 31_557_600), ("days", 86_400), ("hours", 3600), ("minutes", 60)]


class LongWorkWarning(UserWarning):
    """The warning of a call that goes ahead, but is expected to take very long.

    See Also
    --------
    OutOfReach : The error of a call that does not go ahead.

    Examples
    --------
    >>> import warnings
    >>> import grayperm as gp
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", gp.LongWorkWarning)  # stop instead
    ...     gp.count(10, "1324")
    591950
    """


def format_duration(seconds: float) -> str:
    unit, size = next((each for each in _UNITS if seconds >= 2 * each[1]), ("seconds", 1))
    if seconds > 1e6 * size:
        return f"10^{math.log10(seconds) - math.log10(size):.0f} {unit}"
    return f"{seconds / size:,.0f} {unit}"
