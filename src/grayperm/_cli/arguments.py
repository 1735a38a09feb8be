"""The basis and the input that a command's arguments name."""

import contextlib
import sys
from argparse import Namespace
from io import BufferedReader
from typing import cast

from . import output

if sys.platform == "linux":
    import fcntl

_PIPE_BYTES = 1 << 20


def basis_of(arguments: Namespace) -> list[str] | str:
    words: list[str] = arguments.basis
    # Each word is a pattern, unless the shell has split one spelling, such as [2, 3, 1].
    whole = len(words) > 1 and all(word.replace(" ", "").isdigit() for word in words)
    return words if whole else "\n".join(words)


def warn_if_swapped(arguments: Namespace) -> None:
    """Warn if the length looks like a pattern, and the basis like a length."""
    if "n" not in arguments or len(getattr(arguments, "basis", ())) != 1:
        return
    n, (word,) = str(arguments.n), arguments.basis
    is_a_pattern = len(n) > 2 and sorted(n) == list("123456789"[: len(n)])
    if is_a_pattern and word.isdigit() and len(word) < len(n):
        output.say(
            f"warning: {n} is read as the length and {word} as the basis; if they are swapped, "
            f"write {word} {n}"
        )


def opened_input(arguments: Namespace) -> contextlib.AbstractContextManager[BufferedReader]:
    if arguments.input != "-":
        return open(arguments.input, "rb")
    if sys.stdin is None:
        raise ValueError("standard input is closed; name a file with -i")
    if output.is_a_terminal(sys.stdin):
        output.say("reading from the terminal; name a file with -i")
    elif sys.platform == "linux":
        with contextlib.suppress(OSError):  # a wider pipe gives fewer and larger batches
            fcntl.fcntl(sys.stdin, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
    return contextlib.nullcontext(cast(BufferedReader, sys.stdin.buffer))
