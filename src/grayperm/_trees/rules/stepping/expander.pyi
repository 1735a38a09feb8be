from ...._runtime.types import Array
from .labels import Labels
from .threats import Threats

class Expander:
    work: int
    def __init__(self, threats: Threats) -> None: ...
    def root(self, n: int) -> Array: ...
    def find_sons(
        self,
        words: Array,
        starts: Array,
        left: int,
        wanted: Array,
        survivors: Array,
        most_work: int,
    ) -> None: ...
    def number_sons(self, labels: Labels, numbers: Array) -> None: ...
