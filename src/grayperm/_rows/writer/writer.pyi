from ..._runtime.types import Array
from .walker import Walker

STREAMING_PAYS: bool

def fill(walker: Walker, out: Array, streaming: bool) -> int: ...
def fill_columns(walker: Walker, out: Array) -> int: ...
