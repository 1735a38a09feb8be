"""Searches rows for patterns, one row at a time or many side by side."""
