"""Searches, which build rows from the left and skip all below a prefix that fails."""
