"""The value that describes a set of permutations, with its orders and its rules."""
