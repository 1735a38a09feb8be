"""Pickles of a Listing name this function, so it keeps its place and its arguments."""

from ._api.listing import Listing
from ._sets.succession import unpack


def _restore(
    n: int, source: object, order: str, dtype: str, zero_based: bool, only: tuple[str, ...] = ()
) -> Listing:
    avoid = unpack(source) if isinstance(source, bytes) else source
    return Listing(n, avoid, only=only, order=order, dtype=dtype, zero_based=zero_based)
