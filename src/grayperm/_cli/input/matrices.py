"""Reads the matrix of --allowed, --before or --neighbours."""

import io
import re
import warnings
from argparse import ArgumentTypeError

import numpy as np

from ..._runtime.types import Array
from .arrays import MAGIC
from .text import decoded


def read_matrix(kind: str, path: str) -> dict[str, Array]:
    """Return the condition that `only=` takes, from a .npy file or from text."""
    with open(path, "rb") as file:
        head = file.read(len(MAGIC))
        try:
            if head == MAGIC:
                return {kind: np.load(io.BytesIO(head + file.read()), allow_pickle=False)}
            text = re.sub('[,;"\x1a]', " ", "".join(decoded(head, file))).lower()
            lines = text.replace("true", "1").replace("false", "0").splitlines()
            with warnings.catch_warnings(action="ignore"):  # an empty file has the wrong shape
                return {kind: np.loadtxt(lines, ndmin=2)}
        except (ValueError, EOFError) as error:
            raise ArgumentTypeError(f"{path} is not a matrix of 0 and 1: {error}") from None
