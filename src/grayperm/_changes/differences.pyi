from .._runtime.types import Array
from .log import ChangeLog

def compare(log: ChangeLog, rows: Array) -> None: ...
