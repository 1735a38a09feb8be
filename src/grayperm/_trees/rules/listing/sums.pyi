from ...._runtime.types import Array

def add_sons(starts: Array, sons: Array, below: Array, most_edges: int, sums: Array) -> int: ...
def living_edges(starts: Array, sons: Array, living: Array, living_below: Array) -> list[Array]: ...
def find_odd_sizes(starts: Array, sons: Array, below: Array, odd: Array) -> None: ...
def find_degrees(
    fathers: Array, choices: Array, sons: Array, next_marks: Array, gains: Array,
    degrees: Array, next_degrees: Array,
) -> int: ...  # fmt: skip
def add_terms(
    fathers: Array, choices: Array, sons: Array, next_marks: Array, gains: Array,
    degrees: Array, origins: Array, terms: Array, next_origins: Array, next_terms: Array,
) -> None: ...  # fmt: skip
