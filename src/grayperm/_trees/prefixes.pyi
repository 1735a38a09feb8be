from .._runtime.types import Array

LONGEST: int
SLACK: int

class SonFinder:
    def __init__(
        self, lowest: int, steps: Array, cells: Array, may_follow: Array, involutions: bool
    ) -> None: ...
    def expand(
        self,
        rows: Array,
        chosen: Array,
        fathers: Array,
        old_states: Array,
        states: Array,
        sons: Array,
        sons_fathers: Array,
    ) -> tuple[int, int]: ...

def extend(prefixes: Array, lowest: int, rising: bool, out: Array) -> None: ...
