"""Sets of permutations as values: a basis and restrictions, with their orders and rules."""
