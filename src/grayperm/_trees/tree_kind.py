"""The kinds of generating tree."""

from enum import IntEnum


class TreeKind(IntEnum):
    """docs/rules.md defines them, and kinds.pxd has the same numbers."""

    PREFIX = 0
    INSERTION = 1
    SLOT = 2
    INVOLUTION = 3
