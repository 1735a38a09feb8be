from ...._runtime.types import Array

def find_degrees(
    fathers: Array, choices: Array, sons: Array, next_marks: Array, gains: Array,
    degrees: Array, next_degrees: Array,
) -> int: ...  # fmt: skip
def add_terms(
    fathers: Array, choices: Array, sons: Array, next_marks: Array, gains: Array,
    degrees: Array, origins: Array, terms: Array, next_origins: Array, next_terms: Array,
) -> None: ...  # fmt: skip
