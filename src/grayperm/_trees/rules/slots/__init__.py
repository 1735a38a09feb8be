"""Ranks in an insertion tree without its rule, from the labels of the slot tree."""
