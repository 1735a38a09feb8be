"""Patterns, bases and permutations as values, with their symmetries."""
