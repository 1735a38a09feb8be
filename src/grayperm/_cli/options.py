"""The arguments that commands share, as parent parsers, and the basis and input that they name."""

import contextlib
import sys
from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from collections.abc import Callable
from functools import partial
from io import BufferedReader
from typing import Any, NamedTuple, cast

from .._sets.orders import ORDERS
from .._sets.restrictions import NAMED_RESTRICTIONS
from .._sets.statistics.named import STATISTICS
from . import output
from .input.reader import read_matrix

Run = Callable[[Namespace], int | None]

SEPARATORS = {"plain": b" ", "csv": b",", "compact": b""}
WHICH = f"a pattern, or one of {', '.join(STATISTICS)}"
if sys.platform == "linux":
    import fcntl

_PIPE_BYTES = 1 << 20


class Command(NamedTuple):
    name: str
    example: str
    parents: tuple[ArgumentParser, ...]
    run: Run  # its docstring is the command's help


def command(name: str, example: str, *parents: ArgumentParser) -> Callable[[Run], Command]:
    return lambda run: Command(name, example, parents, run)


def option(*flags: str, **settings: Any) -> ArgumentParser:
    """Return a parent parser with one argument."""
    parser = ArgumentParser(add_help=False)
    parser.add_argument(*flags, **settings)
    return parser


def together(*parents: ArgumentParser) -> ArgumentParser:
    return ArgumentParser(add_help=False, parents=parents)


def order(*more: str) -> ArgumentParser:
    names = ", ".join([*ORDERS, *more])
    return option("--order", help=f"one of {names}; see `grayperm info` for the default")


def output_file(*, required: bool) -> ArgumentParser:
    return together(
        option("-o", "--output", required=required, metavar="FILE", help="where to write"),
        option("--overwrite", action="store_true", help="replace the file if it exists"),
    )


LENGTH = option("n", type=int, help="the length of the permutations")
BASIS = option(
    "basis", nargs="+", help="the patterns to avoid, such as 1243 2143 or separable, or [] for none"
)
_MATRICES = {
    "allowed": "position i may hold the value v only where entry [i, v] is 1",
    "before": "a must be left of b wherever entry [a, b] is 1",
    "neighbours": "b may come directly after a only where entry [a, b] is 1",
}
ONLY = together(
    option(
        "--only",
        action="append",
        metavar="PART",
        help=f"one of {', '.join(NAMED_RESTRICTIONS)}, cyclic, or such as 1324=1, p1=3 or "
        "'contains 231'; it may be repeated",
    ),
    *(
        option(
            f"--{kind}",
            dest="only",
            action="append",
            type=partial(read_matrix, kind),
            metavar="FILE",
            help=f"an n x n matrix, as .npy or text: {meaning}",
        )
        for kind, meaning in _MATRICES.items()
    ),
)
SET = together(ONLY, BASIS)
ZERO_BASED = option("--zero-based", action="store_true", help="values run from 0, not from 1")
RANGE_OF_ROWS = together(
    LENGTH,
    SET,
    order(),
    ZERO_BASED,
    option("--start", type=int, default=0, help="the first rank, from 0"),
    option("--stop", type=int, help="the rank after the last"),
)
FORMAT = option("--format", choices=SEPARATORS, default="plain", help="default: plain")
WORKERS = option(
    "--workers", type=int, metavar="K", help="threads; by default, all for a large job"
)
FORCE = option("--force", action="store_true", help="run the work whatever its forecast says")
WITH = option(
    "--with",
    dest="columns",
    action="append",
    default=[],
    metavar="WHICH",
    help=f"a further column: {WHICH}",
)
DTYPE = option("--dtype", help="a NumPy integer type; by default uint8 or uint16")
INPUT = together(
    option("-i", "--input", default="-", metavar="FILE", help="default: standard input"),
    option("--header", action=BooleanOptionalAction, help="the first line is a header"),
)
INPUT_ROWS = together(
    INPUT, option("--take", type=int, metavar="K", help="read each line's K-th list, and no more")
)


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
