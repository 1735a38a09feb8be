"""Masks of sites, as words and as lines of booleans. All work along the last axis."""

from typing import Any

import numpy as np

from ...._runtime.types import Array


def bits_of(words: Array, count: int) -> Array:
    octets = words.astype("<u8", order="C").view(np.uint8)
    return np.unpackbits(octets, -1, count, bitorder="little").view(np.bool_)


def words_of(bits: Array, count: int) -> Array:
    octets = np.zeros((*bits.shape[:-1], 8 * count), np.uint8)
    octets[..., : -(-bits.shape[-1] // 8)] = np.packbits(bits, -1, bitorder="little")
    return octets.view("<u8")


def gathered(entries: Array, mask: Any) -> Array:
    """Move the entries that a mask selects to the front."""
    return np.take_along_axis(entries, np.argsort(~mask, -1, kind="stable"), -1)
