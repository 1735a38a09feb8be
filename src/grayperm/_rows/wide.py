"""Converts integers and lines of booleans to and from 64-bit words, as words.pxd has them."""

from typing import Any

import numpy as np

from .._runtime.types import Array


def words_for(largest: int) -> int:
    return max(1, -(-largest.bit_length() // 64))


def to_words(numbers: Array, words: int) -> Array:
    """Convert a vector of uint64, or of Python ints, to rows of words."""
    if numbers.dtype == object and words > 1:
        packed = b"".join([number.to_bytes(8 * words, "little") for number in numbers.tolist()])
        return np.frombuffer(packed, "<u8").astype(np.uint64, copy=False).reshape(-1, words)
    if words == 1:
        return np.ascontiguousarray(numbers, np.uint64)[:, None]
    lines = np.zeros((len(numbers), words), np.uint64)
    lines[:, 0] = numbers
    return lines


def from_words(lines: Array) -> Array:
    """Convert rows of words to uint64 if they have one word, and otherwise to Python ints."""
    if lines.shape[1] == 1:
        return lines[:, 0]
    packed, size = lines.astype("<u8", copy=False).tobytes(), 8 * lines.shape[1]
    starts = range(0, len(packed), size)
    return np.array([int.from_bytes(packed[at : at + size], "little") for at in starts], object)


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
