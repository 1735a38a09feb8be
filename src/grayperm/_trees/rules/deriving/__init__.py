"""Derives a whole rule, level by level."""
