"""The user's say on forecasts."""

from contextlib import AbstractContextManager
from contextvars import ContextVar

from .scopes import Scope

WAY_PAST = "to try it anyway, use `with grayperm.ignore_forecasts():` or --force"
_ignored = ContextVar("ignored", default=False)


def ignore_forecasts() -> AbstractContextManager[object]:
    """Run the calls in a block whatever their forecasts say.

    A call that would be refused runs its cheapest plan instead. The limits on length stay, and work
    that runs out of memory still stops with an error.

    Returns
    -------
    context manager
        For a ``with`` statement. It holds in this thread, and in the threads that grayperm starts
        from it.

    See Also
    --------
    OutOfReach : The error that it avoids.

    Examples
    --------
    >>> import grayperm as gp
    >>> with gp.ignore_forecasts():
    ...     gp.count(10, "1324")
    591950
    """
    return Scope(_ignored, True)


def are_ignored() -> bool:
    return _ignored.get()
