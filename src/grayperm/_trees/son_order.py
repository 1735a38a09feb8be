"""The orders of sons.pxd, for Python."""

from typing import NamedTuple


class SonOrder(NamedTuple):
    """The order of the sons in a generating tree."""

    unimodal: bool = False
    directed: bool = False
    alternating: bool = False

    def sites(self, k: int, backward: bool) -> list[int]:
        forward = [*range(0, k, 2), *range(1, k, 2)[::-1]] if self.unimodal else [*range(k)]
        return forward[::-1] if backward else forward
