"""The command line's arguments, and how it ends."""

import argparse
import os
import signal
import sys
import warnings
from collections.abc import Callable, Sequence
from typing import NoReturn

from .. import __version__
from .._runtime.progress import listening, showing_bars
from .._sets.orders import ORDERS
from .._sets.restrictions import PARTS
from .._statistics.named import STATISTICS
from . import commands, output, statistics, surveys, tables
from .advice import Adviser

_EXAMPLES = {
    "list": "grayperm list 6 231",
    "count": "grayperm count 100 1243 2143",
    "counts": "grayperm counts 16 1324",
    "export": "grayperm export 18 231 -o av18.npy",
    "table": "grayperm table 12 231 --with descents --with 21 -o av12.parquet",
    "sample": "grayperm sample 500 321 --size 3 --seed 1",
    "rank": "grayperm rank 231 --of 612345",
    "info": "grayperm info 1324 --at 20",
    "plot": "grayperm plot 5 231 -o d5.png",
    "filter": "grayperm filter 1324 -i rows.csv",
    "stat": "grayperm list 6 231 | grayperm stat descents",
    "distribution": "grayperm distribution 15 1324 --of inversions",
    "heatmap": "grayperm heatmap 15 1324 -o heat.png",
    "estimate": "grayperm estimate 50 1324 --seed 1",
    "formula": "grayperm formula 1342 --terms 30",
    "classify": "printf '123\\n132\\n1234\\n' | grayperm classify 10",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see {self.prog} --help)")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="grayperm",
        description="List pattern-avoiding permutations in Gray-code order.",
        epilog="\n  ".join(["examples:", *_EXAMPLES.values()]),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"grayperm {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    which = f"a pattern, or one of {', '.join(STATISTICS)}"
    parts = f"one of {', '.join(PARTS)}, or such as 1324=1 or 'contains 231'"

    def command(
        name: str, run: Callable[[argparse.Namespace], int | None], options: str
    ) -> _Parser:
        sub = subparsers.add_parser(
            name,
            help=run.__doc__,
            description=run.__doc__,
            epilog=f"example: {_EXAMPLES[name]}",
            allow_abbrev=False,  # an abbreviation would break when an option is added
        )
        add, wanted = sub.add_argument, options.split()
        sub.set_defaults(run=run, order=None, zero_based=False, has_order="order" in wanted)
        if "n" in wanted:
            add("n", type=int, help="the length of the permutations")
        if "which" in wanted:
            add("which", nargs="+", help=which)
        elif "whole" not in wanted:
            add("--only", action="append", metavar="PART", help=f"{parts}; it may be repeated")
        if not {"which", "bases"}.intersection(wanted):
            add("basis", nargs="+", help="the patterns to avoid, such as 1243 2143, or [] for none")
        if "order" in wanted:
            orders = ", ".join([*ORDERS, "any"] if name == "sample" else ORDERS)
            add("--order", help=f"one of {orders}; see `grayperm info` for the default")
        if "base" in wanted:
            add("--zero-based", action="store_true", help="values run from 0, not from 1")
        if "range" in wanted:
            add("--start", type=int, default=0, help="the first rank, from 0")
            add("--stop", type=int, help="the rank after the last")
        if "text" in wanted:
            add("--format", choices=commands.SEPARATORS, default="plain", help="default: plain")
        if "input" in wanted or "bases" in wanted:
            add("-i", "--input", default="-", metavar="FILE", help="default: standard input")
            add(
                "--header", action=argparse.BooleanOptionalAction, help="the first line is a header"
            )
        if "input" in wanted:
            add("--take", type=int, metavar="K", help="read each line's K-th list, and no more")
        if "dtype" in wanted:
            add("--dtype", help="a NumPy integer type; by default uint8 or uint16")
        if "file" in wanted or "file?" in wanted:
            add("-o", "--output", required="file" in wanted, metavar="FILE", help="where to write")
            add("--overwrite", action="store_true", help="replace the file if it exists")
        return sub

    command("list", commands.list_rows, "n order base range text")
    command("count", commands.count, "n")
    command("counts", commands.counts, "n")
    command("export", commands.export, "n order base range file dtype")
    add = command("table", tables.table, "n order base range file? dtype").add_argument
    more = {"dest": "columns", "action": "append", "default": [], "metavar": "WHICH"}
    add("--with", **more, help=f"a further column: {which}")  # type: ignore[arg-type]
    add("--rank", action="store_true", help="add a first column of ranks")
    add("--list", action="store_true", help="one column of lists, in place of p1 to pn")
    add("--part-rows", type=int, metavar="K", help="write a folder, with a file for each K ranks")
    sample = command("sample", commands.sample, "n order base text")
    sample.add_argument("--size", type=int, default=1, help="the number of rows; default: 1")
    sample.add_argument("--seed", type=int, help="for a repeatable sample")
    sample.add_argument("--distinct", action="store_true", help="draw no row twice")
    rank = command("rank", commands.rank, "order")
    rank.add_argument("--of", nargs="+", required=True, metavar="PERM", help="in either base")
    info = command("info", commands.info, "")
    info.add_argument("--at", type=int, metavar="N", help="say how the work would go at a length")
    command("plot", commands.plot, "n order base range file")
    sift = command("filter", statistics.filter_rows, "input text")
    sift.add_argument("--invert", action="store_true", help="print the other rows instead")
    command("stat", statistics.stat, "which input")
    distribution = command("distribution", statistics.distribution, "n file?")
    distribution.add_argument("--of", nargs="+", required=True, metavar="WHICH", help=which)
    distribution.add_argument(
        "--by", nargs="+", action="append", default=[], metavar="WHICH", help="a further one"
    )
    heatmap = command("heatmap", statistics.heatmap, "n file")
    heatmap.add_argument("--samples", type=int, help="count among so many uniform rows")
    heatmap.add_argument("--seed", type=int, help="for repeatable samples")
    estimate = command("estimate", statistics.estimate, "n whole file?")
    estimate.add_argument("--size", type=int, help="the number of members to grow")
    estimate.add_argument("--seed", type=int, help="for a repeatable estimate")
    formula = command("formula", surveys.formula, "")
    formula.add_argument("--up-to", type=int, metavar="N", help="count to this length at most")
    formula.add_argument("--terms", type=int, metavar="N", help="print its terms to this length")
    command("classify", surveys.classify, "n bases")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return the exit code.

    With `argv`, Ctrl-C returns 130 and raises no signal.
    """
    output.open_if_closed()
    showwarning = warnings.showwarning  # not every Python's catch_warnings restores it
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", UserWarning)
            # Another library's may be a UserWarning too.
            warnings.simplefilter("ignore", DeprecationWarning)
            warnings.showwarning = lambda message, *_, **__: output.say(f"warning: {message}")
            arguments = _parser().parse_args(argv)
            bars = showing_bars(output.is_a_terminal(sys.stderr), delay=0.2, leave=False)
            with bars, listening(Adviser(arguments)):
                return arguments.run(arguments) or 0
    except BrokenPipeError:  # the reader, such as head, has what it wants
        output.discard()
    except KeyboardInterrupt:
        output.discard()
        if argv is None and os.name == "posix":
            # A shell leaves its loop only if the signal itself ended the process.
            signal.signal(signal.SIGINT, signal.SIG_DFL)
            signal.raise_signal(signal.SIGINT)
        return 130
    except (ValueError, TypeError, IndexError, MemoryError, OSError, ImportError) as error:
        if isinstance(error, OSError) and error.strerror:
            output.say(f"error: {error.strerror}" + f": {error.filename}" * bool(error.filename))
        else:
            output.say(f"error: {error}")
        try:
            sys.stdout.flush()
        except OSError:
            output.discard()
        return 2
    finally:
        warnings.showwarning = showwarning
    return 0
