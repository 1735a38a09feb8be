"""Walkers, and what turns their blocks into bytes."""
