from ..._runtime.types import Array
from .row_kernel import RowKernel

class Search(RowKernel):
    def __init__(self, steps: Array) -> None: ...

class OnePass(RowKernel):
    def __init__(self, rising: int, symmetry: tuple[bool, bool, bool]) -> None: ...
