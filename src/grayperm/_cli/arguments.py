"""Joins again what the shell has split."""

from argparse import Namespace


def basis_of(arguments: Namespace) -> object:
    words = arguments.basis
    # Each word is a pattern, unless the shell has split one spelling, such as [2, 3, 1].
    whole = len(words) > 1 and all(word.replace(" ", "").isdigit() for word in words)
    return words if whole else "\n".join(words)
