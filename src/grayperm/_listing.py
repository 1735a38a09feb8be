"""Pickles of a Listing name this module."""

from ._api.listing import _restore

__all__ = ["_restore"]
