"""Reads the patterns and permutations that users type."""
