"""Older pickles of a Succession name this module."""

from ._sets.succession import Succession

__all__ = ["Succession"]
