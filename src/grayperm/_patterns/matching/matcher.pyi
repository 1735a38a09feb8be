from ..._runtime.types import Array
from .row_kernel import RowKernel

class Matcher(RowKernel):
    def __init__(self, placings: Array, one_is_enough: bool) -> None: ...

def extend_chains(rows: Array, weights: Array) -> None: ...
