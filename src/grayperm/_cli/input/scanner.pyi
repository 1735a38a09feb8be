from enum import IntEnum

from ..._runtime.types import Array

class Fault(IntEnum):
    END = 1
    UNEXPECTED = 2
    NOT_WHOLE = 3
    EMPTY_FIELD = 4
    OUTSIDE = 5
    TOO_LONG = 6
    NO_PERMUTATION = 7
    RAGGED = 8

class Scanner:
    @property
    def line(self) -> int: ...
    @property
    def in_brackets(self) -> bool: ...
    def scan(self, text: bytes) -> tuple[Array, Array, Array, int, Fault, int, int, Array]: ...
