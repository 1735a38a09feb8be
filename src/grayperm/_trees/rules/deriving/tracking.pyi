from ...._runtime.types import Array

def advance_sides(masks: Array, choices: Array, sides: Array) -> None: ...
def advance_paths(marks: Array, choices: Array, left: int, closes: Array) -> None: ...

class ConstrainedStep:
    def __init__(
        self,
        n: int,
        m: int,
        masks: tuple[Array, Array],
        allowed: Array,
        groups: Array,
        stranded: Array,
        needed: Array,
        own_interval: int,
        intervals: Array,
    ) -> None: ...
    def advance(self, marks: Array, choices: Array, broken: Array) -> None: ...
