"""Distributions from a rule, with a polynomial for each label in place of its size."""
