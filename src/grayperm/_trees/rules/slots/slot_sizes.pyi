from collections.abc import Callable

from ..stepping.threats import Threats

class SlotSizes:
    words: int
    nbytes: int
    def __init__(self, insertion_threats: Threats, slot_threats: Threats, words: int) -> None: ...
    def begin(self, report: Callable[[int, int], None]) -> None: ...
    def end(self) -> None: ...
