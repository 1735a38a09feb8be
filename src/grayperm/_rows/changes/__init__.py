"""The steps of a list, as the positions that change and their new values."""
